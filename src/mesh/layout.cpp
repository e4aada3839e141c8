#include "mesh/layout.hpp"

namespace szego {
namespace {

// Closer to an end than this, t might round to the neighbouring face's.
constexpr double margin_of_t = 16 * epsilon * two_pi;
constexpr Index fewest_holes = 4;
// Each one's model takes its own messages in every iteration.
constexpr std::size_t most_perforated_cells = 16;

}  // namespace

WallPoint Face::point(bool from_end, double depth) const {
  depth = within_margins(from_end, depth);
  const double s = from_end ? 1 - depth : depth;
  const Complex z =
      std::isnan(edge.sweep()) && !is_distant ? edge.point(s) : edge.place(from_end, depth).high;
  const Complex velocity = edge.velocity(from_end, depth);
  const double t_margin = std::min(0.5, margin_of_t / std::abs(edge.t1 - edge.t0));
  const auto [t, side] = edge.label(std::lerp(edge.t0, edge.t1, std::clamp(s, t_margin, 1 - t_margin)));
  return {z - shift, -times_i(velocity) / modulus(velocity), t, side};
}

void Face::evaluate(const RealFunctionOfPoints& function, bool from_end, std::span<const double> depths,
                    std::span<double> values) const {
  std::vector<WallPoint> points(depths.size());
  std::ranges::transform(depths, points.begin(), [&](double depth) { return point(from_end, depth); });
  function(points, values);
  if (!is_distant) return;
  // Each point lies between doubles, and the function is interpolated between its values at those.
  const std::vector<double> plain(values.begin(), values.end());
  std::vector<double> beside(points.size());
  std::vector<Complex> rests(points.size());
  for (std::size_t j = 0; j < points.size(); ++j)
    rests[j] = edge.place(from_end, within_margins(from_end, depths[j])).moved(-shift) - points[j].z;
  for (const Complex axis : {Complex(1), imaginary_unit}) {
    std::vector<WallPoint> moved = points;
    for (std::size_t j = 0; j < points.size(); ++j) {
      const double rest = dot(rests[j], axis);
      const double part = dot(points[j].z, axis);
      if (std::abs(rest) > epsilon * length)
        moved[j].z += axis * (std::nextafter(part, rest * infinity) - part);
    }
    function(moved, beside);
    for (std::size_t j = 0; j < points.size(); ++j) {
      if (moved[j].z != points[j].z)
        values[j] += dot(rests[j], axis) / dot(moved[j].z - points[j].z, axis) * (beside[j] - plain[j]);
    }
  }
}

std::vector<Index> Layout::perforated_cells() const {
  const auto holes_in = [&](Index cell) {
    return cells[cell].end_loop - cells[cell].first_loop - (cells[cell].is_unbounded ? 0 : 1);
  };
  std::vector<Index> found;
  for (const Cell& cell : cells) {
    if (holes_in(cell.number) >= fewest_holes) found.push_back(cell.number);
  }
  std::ranges::stable_sort(found, std::greater(), holes_in);
  found.resize(std::min(found.size(), most_perforated_cells));
  return found;
}

const std::string& Layout::name_of(const Cell& cell) const {
  static const std::string uncovered = "domain";
  return cell.region >= 0 ? problem->regions[cell.region].name : uncovered;
}

const std::string& Layout::name_of(const Face& face) const {
  if (face.wall >= 0) return problem->walls[face.wall].name;
  return name_of(face.twin >= 0 && cell_of(faces[face.twin]).region > cell_of(face).region
                     ? cell_of(faces[face.twin])
                     : cell_of(face));
}

Box Layout::box_of(const Loop& loop) const {
  const Medium& medium = cell_of(faces[loop.first]).medium;
  Box all;
  for (const Face& face : faces_of(loop)) {
    const auto [low, high] = face.edge.box();
    for (const Complex z : {low, high, Complex(low.real(), high.imag()), Complex(high.real(), low.imag())})
      all.include(medium.to_plane(z));
  }
  return all;
}

}  // namespace szego
