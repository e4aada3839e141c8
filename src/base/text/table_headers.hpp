#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace szego {

/// What a header says of a data table's first column.
struct AngleHeader {
  std::string name{};
  bool in_degrees = false;
};

/// "X (mm)" and "x_coord" both name x.
std::string header_name(std::string_view cell);
/// "centre_x" and "xc" name x too.
std::string circle_column_name(std::string_view cell);
/// Takes a unit of angle off a name such as "theta_deg".
std::string without_angle_unit(const std::string& name);
/// The unit stands in the angle's own cell, or in brackets after it. "deg C" belongs to a temperature.
AngleHeader read_angle_header(std::string_view line, char delimiter, std::size_t column);

}  // namespace szego
