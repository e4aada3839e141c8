#include "equations/laplace/maps/solution/curve_map.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "equations/laplace/maps/field/map_parts.hpp"
#include "method/snapping.hpp"

namespace szego {

CurveMap::CurveMap(SolvedMap solved)
    : solved_(std::move(solved)),
      radius_(result().map.onto() == Onto::disc ? 1 : result().map.constants().logarithmic_capacity) {
  for (Index panel = 0; panel < std::ssize(solved_.parameters); ++panel)
    sorted_[solved_.parameters[panel].rises ? 1 : 0].push_back(panel);
  for (std::vector<Index>& panels : sorted_)
    std::ranges::sort(panels, {}, [&](Index panel) { return solved_.parameters[panel].at(0); });
}

Complex CurveMap::from_w(Complex w) const {
  return result().map.onto() == Onto::disc ? 1.0 / w : radius_ * w;
}

void CurveMap::move(std::span<Complex> points) const {
  // Where the earlier maps crowd, their errors may put a point just inside the curve.
  const double reach = std::sqrt(result().map.error_estimate());
  std::ranges::transform(at_snapped(result().map.parts()->forward(), points, reach), points.begin(),
                         [&](const Value& value) { return from_w(value.f); });
}

Index CurveMap::panel_at(double parameter, bool rises) const {
  const std::vector<Index>& panels = sorted_[rises ? 1 : 0];
  return *std::partition_point(panels.begin(), panels.end() - 1, [&](Index panel) {
    return solved_.parameters[panel].at(rises ? 1 : -1) < parameter;
  });
}

Complex CurveMap::on_curve(double parameter, bool rises) const {
  const Index panel = panel_at(parameter, rises);
  const auto [first, last, rising] = solved_.parameters[panel];
  const double t = first == last ? 0 : std::clamp(2 * (parameter - first) / (last - first) - 1, -1.0, 1.0);
  return from_w(result().map.parts()->forward().image({panel, t}));
}

double CurveMap::panel_length(double parameter, bool rises) const {
  const SpanParameters& found = solved_.parameters[panel_at(parameter, rises)];
  return std::abs(found.last - found.first);
}

}  // namespace szego
