#include "szego/outline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <iterator>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "shapes/outline/curve_path.hpp"

namespace szego {
namespace {

constexpr double widest_sweep = pi / 2;
// Fourth powers of distances, down to those beside a corner, must stay within the range of doubles.
constexpr double smallest_size = 1e-30;
constexpr double largest_size = 1e30;

void require_finite(Complex z) {
  if (!is_finite(z)) throw InputError("a point is not finite");
}

void require_size(double size, Complex place) {
  if (size > smallest_size && size < largest_size && size > least_relative_length * std::abs(place)) return;
  throw InputError(
      fmt::format("the shape at z = {} has the size {}, which double precision cannot resolve there; "
                  "choose other units or another origin",
                  brief(place), brief(size)));
}

double sweep_through(Complex start, Complex through, Complex end, Index side) {
  const double turn = through == start || through == end ? pi : std::arg((end - through) / (through - start));
  if (pi - std::abs(turn) > 1e-6) return 2 * turn;
  throw InputError(fmt::format("no arc leads from {} through {} to {}, for side {}", brief(start),
                               brief(through), brief(end), side));
}

/// Adds an arc in parts that turn little enough for one panel each.
void add_side(const Edge& whole, Path& path) {
  const double parts = std::max(1.0, std::ceil(std::abs(whole.sweep()) / widest_sweep - 1e-9));
  for (int j = 0; j < parts; ++j) {
    Edge& edge = path.edges.emplace_back(whole.part(j / parts, (j + 1) / parts));
    edge.smooth_start = j > 0;
    edge.smooth_end = j + 1 < parts;
  }
}

Path path_through(std::vector<Vertex> vertices, bool is_slit) {
  if (std::ssize(vertices) > limits::vertices)
    throw InputError(fmt::format("it has more vertices than the limit of {}", limits::vertices));
  Box box;
  for (const Vertex& vertex : vertices) {
    for (const Complex z : {vertex.z, vertex.through.value_or(vertex.z)}) {
      require_finite(z);
      box.include(z);
    }
  }
  const auto is_closed = [&] { return vertices.back().z == vertices[0].z && !vertices.back().through; };
  if (!is_slit && vertices.size() > 2 && is_closed()) vertices.pop_back();
  const bool has_arc =
      std::any_of(vertices.begin(), vertices.end(), [](const Vertex& v) { return v.through; });
  if (vertices.size() < (is_slit || has_arc ? 2 : 3)) {
    throw InputError(is_slit ? "a slit needs at least 2 vertices"
                             : "a polygon needs at least 3 vertices, or 2 and an arc");
  }
  if (is_slit && vertices.back().through) throw InputError("an arc needs a vertex after it to end on");
  const Index sides = std::ssize(vertices) - (is_slit ? 1 : 0);
  Path path{{}, is_slit, std::ranges::all_of(vertices, [](const Vertex& v) {
              return looks_exact(v.z) && looks_exact(v.through.value_or(0));
            })};
  for (Index side = 0; side < sides; ++side) {
    const auto& [start, through] = vertices[side];
    const Complex end = vertices[(side + 1) % std::ssize(vertices)].z;
    if (std::abs(end - start) <= least_relative_length * box.extent())
      throw InputError(
          fmt::format("side {} has no length: it starts and ends at z = {}", side, brief(start)));
    require_size(std::abs(end - start), start);
    Edge edge(start, end, through ? sweep_through(start, *through, end, side) : 0);
    edge.t0 = grid_angle(side, sides);
    edge.t1 = grid_angle(side + 1, sides);
    edge.side = side;
    add_side(edge, path);
  }
  return path;
}

}  // namespace

Outline::Outline(Path path) : path_(std::make_shared<const Path>(std::move(path))) {
  require_size(path_->box().extent(), path_->edges.at(0).start());
}

Outline Outline::circle(Complex centre, double radius) {
  require_finite(centre);
  if (!(radius > 0)) throw InputError("the radius must be positive, but it is " + brief(radius));
  for (const double size : {radius, 3 * radius}) require_size(size, centre);
  Outline outline(std::shared_ptr<const Path>{});
  outline.centre_ = centre;
  outline.radius_ = radius;
  return outline;
}

bool Outline::is_layer() const { return path_ && path_->layer; }

Index Outline::edge_count() const { return path_ ? std::ssize(path_->edges) : 4; }

const Path& Outline::path() const {
  if (!path_) path_ = passing_path();
  return *path_;
}

std::shared_ptr<const Path> Outline::passing_path() const {
  if (path_) return path_;
  Path path{.edges = {}, .is_exact = looks_exact(centre_)};
  path.edges.reserve(4);
  Complex arm = radius_;
  for (Index quarter = 0; quarter < 4; ++quarter, arm = times_i(arm)) {
    Edge& edge = path.edges.emplace_back(ExtendedPoint::sum(centre_, arm),
                                         ExtendedPoint::sum(centre_, times_i(arm)), pi / 2);
    edge.t0 = grid_angle(quarter, 4);
    edge.t1 = grid_angle(quarter + 1, 4);
    edge.smooth_start = edge.smooth_end = true;
  }
  return std::make_shared<const Path>(std::move(path));
}

Outline Outline::polygon(const std::vector<Vertex>& vertices) {
  return Outline(path_through(vertices, false));
}

Outline Outline::rectangle(Complex corner, Complex opposite) {
  require_finite(corner);
  require_finite(opposite);
  if (corner.real() == opposite.real() || corner.imag() == opposite.imag())
    throw InputError(fmt::format("{} and {} are not opposite corners; a line of no thickness is a slit",
                                 brief(corner), brief(opposite)));
  Box box{corner, corner};
  box.include(opposite);
  return polygon({box.low, Complex(box.high.real(), box.low.imag()), box.high,
                  Complex(box.low.real(), box.high.imag())});
}

Outline Outline::layer(double above, double below) {
  if (!std::isfinite(above) && !std::isfinite(below)) throw InputError("a layer needs above, below or both");
  if (!(above < below))
    throw InputError(fmt::format("no point lies above y = {} and below y = {}", brief(above), brief(below)));
  return Outline(std::make_shared<const Path>(Path{.edges = {}, .layer = Layer{above, below}}));
}

Outline Outline::slit(const std::vector<Vertex>& vertices) { return Outline(path_through(vertices, true)); }

Outline Outline::curve(const std::function<Complex(double)>& z) {
  return Outline(path_of_curve([&](std::span<const double> t, std::span<Complex> points) {
    std::transform(t.begin(), t.end(), points.begin(), z);
  }));
}

}  // namespace szego
