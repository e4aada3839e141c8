#include "results/readings.hpp"

#include <algorithm>

#include "base/text/strings.hpp"
#include "results/columns.hpp"
#include "shapes/tracing/data_reading.hpp"
#include "shapes/tracing/outline_reading.hpp"

namespace szego {
namespace {

std::string readings_name(bool is_taken) {
  return std::string(is_taken ? outcome_prefix : "") + "tables_read";
}

}  // namespace

std::string name_of_readings(std::span<const std::string> parameters) {
  return readings_name(std::ranges::find(parameters, readings_name(false)) != parameters.end());
}

const TableColumn* find_readings(const Table& table) {
  for (const bool is_taken : {false, true}) {
    const TableColumn* column = table.find(readings_name(is_taken));
    if (column != nullptr && column->kind == TableColumn::text) return column;
  }
  return nullptr;
}

bool is_same_reading(const std::string& stored, const std::string& wanted) {
  if (!stored.empty() || wanted.empty()) return stored == wanted;
  return std::ranges::all_of(split(wanted, '\n'), [](const std::string& line) {
    return line.ends_with(one_smooth_curve) || line.ends_with(one_smooth_fit);
  });
}

}  // namespace szego
