#pragma once

#include <functional>
#include <span>

#include "szego/types.hpp"

namespace szego {

/// Writes a function's values at many points.
using BlockFunction = std::function<void(std::span<const Complex> points, std::span<Complex> values)>;

struct MapFacts {
  /// The unit circle goes to the inner curve.
  bool swaps_circles;
  /// The degree of the Laurent series that resolves the map.
  Index degree;
};

/// Throws InputError unless `map` is holomorphic and one-to-one on r ≤ |w| ≤ 1, with that derivative.
MapFacts check_map(const BlockFunction& map, const BlockFunction& derivative, double r);

}  // namespace szego
