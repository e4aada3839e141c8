#include "panels/quantities/vertex_image.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/angles.hpp"
#include "szego/solution.hpp"

namespace szego {
namespace {

// The error of a panel's polynomial at its end, over its last coefficient.
constexpr double end_error_of_tail = 10;
constexpr double error_of_change = 3;
// The map may be further off the nearer the corner is, but the mean of the two sides keeps this share of
// that.
constexpr double share_of_bound = 0.03;
constexpr int most_distances = 48;
constexpr int steps_to_distance = 8;

/// One of the two sides of a corner.
class CornerSide {
 public:
  /// `step` leads away from the corner.
  CornerSide(const RimFunction& image, const Mesh& mesh, Index panel, Index step)
      : image_(image),
        mesh_(mesh),
        panel_(panel),
        step_(step),
        vertex_(mesh.face(panel).edge.vertex(step < 0)) {}

  [[nodiscard]] double first_length() const { return distance(panel_, 1); }
  [[nodiscard]] Complex at_vertex() const { return image_(panel_, -direction()); }
  [[nodiscard]] double resolution() const {
    AtNodes<Complex> w;
    for (int j = 0; j < order; ++j) w[j] = image_(panel_, gauss().nodes[j]);
    return legendre_tail(w.data());
  }

  /// w at a distance from the vertex; NaN if the side's first face ends sooner.
  [[nodiscard]] Complex at(double wanted) const {
    Index panel = panel_;
    while (distance(panel, 1) < wanted) {
      panel += step_;
      if (panel < 0 || panel == mesh_.size() || mesh_.spans[panel].face != mesh_.spans[panel_].face)
        return Value{}.f;
    }
    const PanelMap map(mesh_.panels[panel]);
    double t = 0;
    for (int count = 0; count < steps_to_distance; ++count) {
      const Complex arm = (mesh_.panels[panel].middle - vertex_) + map.point(t);
      t += (wanted - modulus(arm)) * modulus(arm) / dot(arm, map.velocity(t));
    }
    return std::abs(t) < 1.001 ? image_(panel, t) : Value{}.f;
  }

 private:
  [[nodiscard]] double direction() const { return static_cast<double>(step_); }
  [[nodiscard]] double distance(Index panel, double t) const {
    return modulus((mesh_.panels[panel].middle - vertex_) +
                   PanelMap(mesh_.panels[panel]).point(direction() * t));
  }

  const RimFunction& image_;
  const Mesh& mesh_;
  Index panel_, step_;
  ExtendedPoint vertex_;
};

/// The panels at a corner are rough. But on its two sides w − w₀ has opposite signs to leading order, so
/// their mean at the same distance differs from w₀ by known higher powers, which Richardson's method removes.
VertexImage between_sides(const CornerSide& before, const CornerSide& after, const Corner& corner,
                          bool is_straight, double map_error) {
  VertexImage best{(before.at_vertex() + after.at_vertex()) / 2.0,
                   end_error_of_tail * std::max(before.resolution(), after.resolution())};
  const double power = pi / corner.angle;
  std::vector<double> powers{2 * power, 4 * power, 6 * power, 8 * power, 10 * power};
  if (!is_straight)
    powers.insert(powers.end(), {power + 1, 2 * power + 1, power + 2, 3 * power + 1, 2 * power + 2});
  std::ranges::sort(powers);
  std::vector<Complex> means;
  std::vector<double> noises;
  for (int k = 0; k < most_distances; ++k) {
    const double distance = std::ldexp(1.5 * std::max(before.first_length(), after.first_length()), k);
    const Complex mean = (before.at(distance) + after.at(distance)) / 2.0;
    if (!is_finite(mean)) break;
    means.push_back(mean);
    noises.push_back(share_of_bound * map_error *
                     std::pow(std::max(corner.length / distance, 1.0), std::min(power, 1.0)));
  }
  for (const double removed : powers) {
    if (means.size() < 3) break;
    for (std::size_t k = 0; k + 1 < means.size(); ++k) {
      // One change may be small by chance.
      const double change = k + 2 < means.size()
                                ? std::max(modulus(means[k] - means[k + 1]),
                                           modulus(means[k + 1] - means[k + 2]) / std::exp2(removed))
                                : infinity;
      means[k] += (means[k] - means[k + 1]) / (std::exp2(removed) - 1);
      if (const double error = error_of_change * change + noises[k]; error < best.error)
        best = {means[k], error};
    }
    means.pop_back();
  }
  return best;
}

}  // namespace

VertexImage image_of_vertex(const RimFunction& image, const Mesh& mesh, Index panel, const Corner& corner,
                            double map_error) {
  const Index loop = mesh.loop_of(panel);
  const Index before = panel > mesh.loop_starts[loop] ? panel - 1 : mesh.loop_starts[loop + 1] - 1;
  return between_sides({image, mesh, before, -1}, {image, mesh, panel, 1}, corner,
                       mesh.face(panel).edge.is_line() && mesh.face(before).edge.is_line(), map_error);
}

}  // namespace szego
