#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "method/method.hpp"
#include "shapes/tracing/outline_reading.hpp"
#include "study/case.hpp"

namespace szego {

/// How the case joins the rows of this table.
Join join_of(const Case& item, const Setting& file);

// outline_in() and data_in() throw InputError under the table's key.

const OutlineReading& outline_in(const Case& item, const Setting& file);

/// A data table on its boundary.
struct PlacedData {
  const DataReading* reading;
  /// Set if the first column is the polar angle about this point, and not t.
  std::optional<Complex> centre{};
  /// Whether the reading's θ is that of the boundary's own Fourier series.
  bool shares_the_angle = false;
  /// What became of a column that is headed as an angle.
  std::string note{};

  [[nodiscard]] double operator()(Complex z, double t) const {
    return reading->of_t(centre ? std::arg(z - *centre) : t);
  }
};
PlacedData data_in(const Case& item, const Setting& file);

/// The account of a table with a fault.
inline constexpr const char* refused_table = "refused";

/// What a case's tables were taken to mean. A table with a fault is passed over.
struct TableFindings {
  /// A line for each table, with its key.
  std::string account;
  std::vector<std::string> notes;
  double fit_distance = not_a_number, polygon_distance = not_a_number, data_fit_distance = not_a_number;
  /// Whether some table is no Fourier series, and whether some outline has none near it.
  bool needs_panels = false, defies_the_map = false;
};
TableFindings findings_of(const Case& item);

/// The case's method, once its tables have had their say.
Method method_for(const Case& item);

/// Some or all of the outlines' points, for a picture.
std::vector<Complex> table_points_of(const Case& item);

}  // namespace szego
