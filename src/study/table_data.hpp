#pragma once

#include "szego/problem.hpp"
#include "text/table_reader.hpp"

namespace szego {

/// A smooth periodic function through a table of t and value.
struct TableData {
  /// Of the curve's angle θ.
  std::function<double(double)> function;
  /// The largest distance from a given value.
  double distance;
  /// Set where the table, and not the solver, limits the accuracy.
  std::string note;
};

/// Throws InputError under `key`, naming the file, unless t goes once round the curve.
TableData fit_table_data(const NumberTable& table, const std::string& file,
                         const std::function<double(double)>& angle_of_t, const std::string& key);

}  // namespace szego
