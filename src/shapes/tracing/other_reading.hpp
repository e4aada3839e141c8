#pragma once

#include <optional>
#include <string>

#include "shapes/tracing/tracing.hpp"

namespace szego {

// Both give the largest distance between two plausible readings, if they differ enough to matter.

/// For even samples of a smooth curve.
std::optional<double> apart_from_regular_polygon(const TablePoints& points);
/// For curved steps that might be straight, and straight ones that might be curved.
std::optional<double> apart_from_other_reading(const TablePoints& points, const Tracing& taken,
                                               bool is_spaced_by_plan);

/// The warning for either.
std::string two_readings(const TablePoints& points, double apart, const std::string& taken);

/// How far a point typically lies from the parabolas through its neighbours.
double scatter_of(const TablePoints& points);

}  // namespace szego
