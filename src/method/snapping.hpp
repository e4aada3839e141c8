#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "base/numerics/angles.hpp"
#include "szego/solution.hpp"

namespace szego {

/// As field.at(), but a point outside the domain first moves to the boundary if that is within `reach`.
template <class AnyField>
std::vector<Value> at_snapped(const AnyField& field, std::span<Complex> points, double reach) {
  std::vector<Value> values = field.at(points);
  std::vector<std::size_t> moved;
  std::vector<Complex> feet;
  for (std::size_t j = 0; j < points.size() && reach > 0; ++j) {
    const std::optional<Complex> foot = std::isnan(values[j].f.real()) && is_finite(points[j])
                                            ? field.nearest(points[j], reach)
                                            : std::nullopt;
    if (!foot) continue;
    moved.push_back(j);
    feet.push_back(points[j] = *foot);
  }
  const std::vector<Value> on_walls = field.at(feet);
  for (std::size_t k = 0; k < moved.size(); ++k) values[moved[k]] = on_walls[k];
  return values;
}

}  // namespace szego
