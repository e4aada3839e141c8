#pragma once

#include <functional>
#include <string>

#include "base/text/table_reader.hpp"
#include "shapes/tracing/join.hpp"

namespace szego {

/// What a table of t and value is taken to mean.
struct DataReading {
  std::function<double(double)> of_t;
  /// Set if the reading is one Fourier series: the same function of the curve's angle θ.
  std::function<double(double)> of_angle;
  /// The largest distance from a given value.
  double distance;
  /// Such as "2 jumps, 5 straight steps and 0 curved ones".
  std::string account;
  /// Set where the table, and not the solver, limits the accuracy.
  std::string note;
};

inline constexpr const char* one_smooth_fit = "one smooth fit";

/// A series is fitted in θ, in which the curve is smooth even where t counts uneven points. Throws
/// InputError, naming the file, unless t goes once round the curve.
DataReading read_data(const NumberTable& table, const std::string& file, Join join,
                      const std::function<double(double)>& angle_of_t);

}  // namespace szego
