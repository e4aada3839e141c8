#include "base/output/output.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace szego {
namespace {

constexpr std::size_t most_rows_in_columns = 8;

}  // namespace

void Output::put(const Column& family, std::string_view member, Value value, double error) {
  put_error(values.emplace_back(std::string(family.name).append(member), value).first, error);
}

void Output::put_error(std::string quantity, double error) {
  if (!std::isnan(error)) errors.emplace_back(std::move(quantity), error);
}

void Output::put_matrix(const Column& family, std::span<const std::string> names,
                        std::span<const double> entries, std::span<const double> their_errors) {
  if (names.size() > most_rows_in_columns) return;
  for (std::size_t j = 0; j < entries.size(); ++j)
    put(family, names[j / names.size()] + "." + names[j % names.size()], entries[j], their_errors[j]);
}

void Output::append(Output other) {
  std::ranges::move(other.values, std::back_inserter(values));
  std::ranges::move(other.errors, std::back_inserter(errors));
  std::ranges::move(other.arrays, std::back_inserter(arrays));
  texts.merge(other.texts);
}

}  // namespace szego
