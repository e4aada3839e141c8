#include "shapes/outline/places.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "base/numerics/legendre.hpp"

namespace szego {
namespace {

constexpr int cells_across = 24;
constexpr Index most_edges_tried = 64;
constexpr int depths_tried = 30;
constexpr int climbing_steps = 60;
constexpr double share_of_deepest = 0.5;

Complex centroid_of(const Path& path) {
  const Complex origin = path.edges[0].start();
  Complex moment = 0;
  for (const Edge& edge : path.edges) {
    for (int j = 0; j < order; ++j) {
      const double s = (1 + gauss().nodes[j]) / 2;
      const Complex arm = edge.point(s) - origin;
      moment += gauss().weights[j] / 2 * cross(arm, edge.velocity(s)) * arm / 3.0;
    }
  }
  return origin + moment / path.area();
}

/// To a power of ten that is far below `length`.
Complex rounded_beside(Complex z, double length) {
  const double exponent = std::floor(std::log10(length)) - 3;
  const double power = std::pow(10.0, std::abs(exponent));
  const auto rounded = [&](double x) {
    return (exponent < 0 ? std::round(x * power) / power : std::round(x / power) * power) + 0.0;
  };
  return {rounded(z.real()), rounded(z.imag())};
}

}  // namespace

PathPlace nearest_place(const Path& path, Complex z) {
  PathPlace best{0, 0};
  double least = infinity;
  for (Index number = 0; number < std::ssize(path.edges); ++number) {
    const Edge& edge = path.edges[number];
    if (distance_to_segment(z, edge.start(), edge.end()) - edge.bulge(0, 1) > least) continue;
    const double s = edge.foot_of(z);
    const double distance = modulus(z - edge.point(s));
    if (!(distance < least)) continue;
    least = distance;
    best = {number, s};
  }
  return best;
}

double first_parameter(const Path& path) {
  const TableRows* rows = path.edges[0].rows.get();
  return rows == nullptr || rows->first == 0 ? 0 : rows->places[rows->places.size() - 1 - rows->first];
}

Complex first_point(const Path& path) {
  const double t = first_parameter(path);
  for (const Edge& edge : path.edges) {
    if (std::min(edge.t0, edge.t1) <= t && t <= std::max(edge.t0, edge.t1))
      return edge.point((t - edge.t0) / (edge.t1 - edge.t0));
  }
  return path.edges[0].start();
}

Interior::Interior(std::vector<const Path*> paths)
    : paths_(std::move(paths)), arrangement_(paths_), box_(paths_[0]->box()) {}

double Interior::depth(Complex z) const {
  if (arrangement_.paths_around(z) != std::vector<Index>{0}) return 0;
  return arrangement_.clearance(z, Arrangement::no_path, box_.extent());
}

Complex Interior::point_well_inside() const {
  Complex best;
  double deepest = 0;
  const auto consider = [&](Complex z) {
    // The margin keeps rounding from choosing among equals.
    const double found = depth(z);
    if (found <= 1.001 * deepest) return false;
    deepest = found;
    best = z;
    return true;
  };
  const Complex cell = (box_.high - box_.low) / static_cast<double>(cells_across);
  for (int row = 0; row < cells_across; ++row) {
    for (int column = 0; column < cells_across; ++column)
      consider(box_.low + Complex((column + 0.5) * cell.real(), (row + 0.5) * cell.imag()));
  }
  // A thin domain may slip through the grid.
  const std::vector<Edge>& edges = paths_[0]->edges;
  const Complex inwards(0, paths_[0]->area() > 0 ? 1 : -1);
  for (Index j = 0; j < std::ssize(edges); j += 1 + std::ssize(edges) / most_edges_tried) {
    for (int k = 1; k <= depths_tried && std::ldexp(edges[j].length(), -k) > deepest; ++k)
      consider(edges[j].point(0.5) + std::ldexp(1.0, -k) * inwards * edges[j].velocity(0.5));
  }
  if (deepest == 0) throw InputError("the domain is too thin to find a point inside it");
  Complex step = deepest / 2;
  for (int count = 0; count < climbing_steps; ++count) {
    if (!consider(best + step)) step *= std::polar(0.95, 2.4);
  }
  const Complex centroid = centroid_of(*paths_[0]);
  return rounded_beside(depth(centroid) >= share_of_deepest * deepest ? centroid : best, deepest);
}

}  // namespace szego
