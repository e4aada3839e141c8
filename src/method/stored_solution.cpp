#include "method/stored_solution.hpp"

namespace szego {

std::span<const double> StoredArray::doubles() const {
  if (const auto* numbers = std::get_if<std::vector<Complex>>(&values))
    return {reinterpret_cast<const double*>(numbers->data()), 2 * numbers->size()};
  const auto* records = std::get_if<StoredRecords>(&values);
  return records != nullptr ? records->values : std::get<std::vector<double>>(values);
}

Index StoredArray::width() const {
  const auto* records = std::get_if<StoredRecords>(&values);
  if (records == nullptr) return std::holds_alternative<std::vector<Complex>>(values) ? 2 : 1;
  return std::ssize(records->members) +
         std::ranges::count(records->members, true, &StoredRecords::Member::is_complex);
}

void StoredArray::assign(std::span<const double> doubles) {
  if (auto* records = std::get_if<StoredRecords>(&values)) {
    records->values = std::vector(doubles.begin(), doubles.end());
  } else if (std::holds_alternative<std::vector<Complex>>(values)) {
    const auto* first = reinterpret_cast<const Complex*>(doubles.data());
    values = std::vector(first, first + doubles.size() / 2);
  } else {
    values = std::vector(doubles.begin(), doubles.end());
  }
}

}  // namespace szego
