#include "equations/laplace/maps/field/root_branch.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>

#include "base/numerics/angles.hpp"
#include "method/snapping.hpp"

namespace szego {
namespace {

/// (1/2πi) ∮ values dζ/(ζ − w) by the plain rule.
Complex rough_integral(const BoundaryRepresentation& boundary, std::span<const PointGroup> nodes, Complex w) {
  Complex sum = 0;
  for (std::size_t panel = 0; panel < nodes.size(); ++panel) {
    for (int j = 0; j < order; ++j)
      sum += times(
          gauss().weights[j] * times(boundary.panels[panel].velocity[j], boundary.values[panel * order + j]),
          softened_inverse(nodes[panel].seen_from(w, j), 0));
  }
  return sum / Complex(0, two_pi);
}

}  // namespace

RootBranch::RootBranch(const MapField& map, const ImageMesh& mesh) : map_(map) {
  const BoundaryRepresentation& walls = map.boundary();
  for (Index loop = 0; loop < std::ssize(walls.loops); ++loop) {
    // At a cusp the velocity vanishes, so the tangents are taken at the nodes.
    Complex before = walls.panels[walls.loops[loop].end - 1].velocity.back();
    double heading = std::arg(before);
    for (Index panel = walls.first_panel(loop); panel < walls.loops[loop].end; ++panel) {
      const AtNodes<Complex>& velocity = walls.panels[panel].velocity;
      // The tangents alone do not say which way a tip turns.
      const double turn = map.vertex_at(panel) != nullptr ? pi - map.vertex_at(panel)->angle : 0;
      const Complex middle = map.f().map(panel).velocity(0);
      heading +=
          nearest_branch(std::arg(velocity.front() / before), turn) + std::arg(middle / velocity.front());
      headings_.push_back(heading);
      before = velocity.back();
      heading += std::arg(before / middle);
    }
    if (std::abs(heading - std::arg(before) - (loop == 0 ? two_pi : -two_pi)) > 1)
      throw Error("the tangent cannot be followed round the boundary");
  }
  BoundaryRepresentation boundary = mesh.function([&](const ImageMesh::Node& node) {
    const double speed = modulus(map.f().map(node.source.panel).velocity(node.source.t));
    return Complex(std::log(speed / std::max(modulus(map.slope(node.source)), epsilon * epsilon)),
                   angle(node));
  });
  // The integral vanishes inside each hole, unless that hole's angles are whole turns off.
  std::vector<PointGroup> nodes;
  for (const Panel& panel : boundary.panels) nodes.push_back(PanelMap(panel).nodes());
  for (Index loop = 1; loop < std::ssize(walls.loops); ++loop) {
    const double shift =
        nearest_branch(0, rough_integral(boundary, nodes, map.record().circles[loop].centre).imag());
    for (Index panel = walls.first_panel(loop); panel < walls.loops[loop].end; ++panel)
      headings_[panel] += shift;
    for (Index node = order * boundary.first_panel(loop); node < order * boundary.loops[loop].end; ++node)
      boundary.values[node] += Complex(0, shift);
  }
  logarithm_.emplace(std::move(boundary), ComplexFunction(), ComplexFunction());
}

double RootBranch::angle(const ImageMesh::Node& node) const {
  const PanelMap& shape = map_.f().map(node.source.panel);
  return headings_[node.source.panel] + std::arg(shape.velocity(node.source.t) / shape.velocity(0)) -
         map_.image_curve(node.loop).heading(node.place);
}

std::vector<Complex> RootBranch::roots(std::span<const Value> values) const {
  std::vector<Complex> w(values.size());
  std::ranges::transform(values, w.begin(), &Value::f);
  // Beside a corner the map may put a point further outside than its error says.
  const std::vector<Value> logarithms = at_snapped(*logarithm_, w, std::cbrt(map_.record().error));
  std::vector<Complex> found(values.size());
  for (std::size_t j = 0; j < values.size(); ++j) {
    const Complex root = std::sqrt(values[j].derivative);
    const double agreement = std::cos(std::arg(root) + logarithms[j].f.imag() / 2);
    found[j] = std::isnan(agreement) ? Value{}.f : (agreement < 0 ? -root : root);
  }
  return found;
}

}  // namespace szego
