#include "results/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "base/text/strings.hpp"

namespace szego {
namespace {

/// Quantiles are interpolated between the sorted values, and the deviation divides by one less than their
/// number.
void add_statistics(std::vector<double> values, Row& row) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  const double mean =
      values.empty() ? not_a_number : std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  row.insert(row.end(), {{"count", std::ssize(values)},
                         {"mean", mean},
                         {"deviation", count > 1 ? std::sqrt(squares / (count - 1)) : not_a_number}});
  for (const auto& [name, share] : {std::pair("least", 0.0),
                                    {"q05", 0.05},
                                    {"q25", 0.25},
                                    {"median", 0.5},
                                    {"q75", 0.75},
                                    {"q95", 0.95},
                                    {"most", 1.0}}) {
    const double place = share * (count - 1);
    const double below = values.empty() ? not_a_number : values[static_cast<std::size_t>(place)];
    const double above = values.empty() ? not_a_number : values[static_cast<std::size_t>(std::ceil(place))];
    row.emplace_back(name, above == below ? below : below + (place - std::floor(place)) * (above - below));
  }
}

std::vector<std::vector<Index>> groups_of(const Table& summary, const std::vector<std::string>& apart) {
  std::vector<std::vector<Index>> groups;
  std::map<std::vector<std::string>, std::size_t> numbers;
  for (Index row = 0; row < summary.size(); ++row) {
    std::vector<std::string> values;
    for (const std::string& name : apart) {
      const TableColumn& column = summary.at(name);
      values.push_back(column.kind == TableColumn::text ? column.texts[row] : exact_text(column.number(row)));
    }
    const std::size_t number = numbers.try_emplace(values, numbers.size()).first->second;
    groups.resize(numbers.size());
    groups[number].push_back(row);
  }
  return groups;
}

}  // namespace

Table statistics_of(const Table& summary, const std::vector<std::string>& columns,
                    const std::vector<std::string>& apart) {
  Table table;
  const std::vector<std::string> own{"quantity", "count",  "mean", "deviation", "least", "q05",
                                     "q25",      "median", "q75",  "q95",       "most"};
  for (const std::vector<Index>& rows : groups_of(summary, apart)) {
    const auto add = [&](const std::string& name, const std::vector<double>& all) {
      Row row;
      for (const std::string& axis : apart)
        row.emplace_back(std::ranges::count(own, axis) > 0 ? "parameters." + axis : axis,
                         Table::cell(summary.at(axis), rows[0]));
      row.emplace_back("quantity", name);
      std::vector<double> values;
      for (const Index number : rows) {
        if (summary.at("status").texts[number] == "ok") values.push_back(all[number]);
      }
      add_statistics(std::move(values), row);
      table.append(row);
    };
    for (const std::string& name : columns) {
      const TableColumn& column = summary.at(name);
      if (column.kind == TableColumn::text)
        throw InputError("the column '" + excerpt(name) + "' holds no numbers");
      add(column.kind == TableColumn::complex ? name + "_re" : name, column.re);
      if (column.kind == TableColumn::complex) add(name + "_im", column.im);
    }
  }
  return table;
}

}  // namespace szego
