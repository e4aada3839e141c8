#pragma once

#include <functional>

#include "szego/types.hpp"

namespace szego {

/// One estimate of a function's limit at 0, from its values up to `distance`.
struct LimitTerm {
  double distance, value, noise;
};

/// What a function does as its argument falls to 0.
struct Limit {
  double value = not_a_number, error = infinity;
  /// Set if it is unbounded: it grows like x^−growth, and 0 stands for a logarithm.
  double growth = not_a_number;
};

/// term(k) is an estimate over an interval that shrinks by the same factor with each k below `count`. Those
/// of a smooth function soon agree, and those of a power change by a steady ratio.
Limit limit_of(const std::function<LimitTerm(int)>& term, int count);

}  // namespace szego
