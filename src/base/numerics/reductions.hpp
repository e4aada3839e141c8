#pragma once

#include <span>
#include <utility>

#include "szego/types.hpp"

namespace szego {

/// The least and the largest value, or −∞ and ∞ if any value is not finite.
std::pair<double, double> range_of(std::span<const double> values);
/// The largest absolute value, or ∞ if any value is not finite.
double largest_modulus(std::span<const double> values);
/// The largest |(x + iy − centre)·scale|².
double largest_squared_distance(std::span<const double> x, std::span<const double> y, Complex centre,
                                double scale);

}  // namespace szego
