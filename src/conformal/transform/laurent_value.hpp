#pragma once

#include <cmath>

#include "base/numerics/power_series.hpp"
#include "szego/solution.hpp"

namespace szego {

/// Joins the power series in w and in r/w into the value and the derivative by w.
inline PowerSeries::Jet join_series(PowerSeries::Jet in_w, PowerSeries::Jet in_reciprocal, Complex w,
                                    double r) {
  return {in_w.value + in_reciprocal.value, in_w.derivative - in_reciprocal.derivative * (r / w) / w};
}

/// Adds the logarithm to the single-valued part, and turns d/dw into d/dz.
inline Value value_at(const Location& place, PowerSeries::Jet series, double log) {
  if (log == 0) return {series.value, series.derivative * place.dw};
  // Adding zero puts the negative real axis on the upper side of the cut.
  const Complex logarithm(std::log(std::abs(place.w)), std::atan2(place.w.imag() + 0.0, place.w.real()));
  return {series.value + log * logarithm, (series.derivative + log / place.w) * place.dw};
}

}  // namespace szego
