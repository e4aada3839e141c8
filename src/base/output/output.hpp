#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "base/output/column.hpp"
#include "szego/types.hpp"

namespace szego {

/// What a case has found, on its way to the summary and to the case's arrays. The summary lists the values in
/// the order in which they were put, and then their estimates.
struct Output {
  using Value = std::variant<double, Complex>;
  struct Array {
    std::string name, description;
    std::vector<double> values;
  };

  std::vector<std::pair<std::string, Value>> values{};
  /// By the name of the quantity.
  std::vector<std::pair<std::string, double>> errors{};
  std::vector<Array> arrays{};
  std::map<std::string, std::string> texts{};

  /// An error of NaN gives no estimate.
  void put(const Column& column, Value value, double error = not_a_number) { put(column, "", value, error); }
  /// For a member of a family.
  void put(const Column& family, std::string_view member, Value value, double error = not_a_number);
  /// For a value that is put elsewhere.
  void put_error(std::string quantity, double error);
  /// A square matrix by rows, as the members ROW.COLUMN. A large one gets no columns.
  void put_matrix(const Column& family, std::span<const std::string> names, std::span<const double> entries,
                  std::span<const double> their_errors);
  void append(Output other);
};

}  // namespace szego
