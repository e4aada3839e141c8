#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// Rows of real and complex members, laid out one after the other.
struct StoredRecords {
  struct Member {
    std::string name;
    bool is_complex;
  };
  std::vector<Member> members;
  std::vector<double> values{};
};

/// Where a rank's rows lie in an array that is too long to gather.
struct Slab {
  Index first, whole_size;
};

struct StoredArray {
  std::string name, description;
  std::variant<std::vector<double>, std::vector<Complex>, StoredRecords> values;
  /// Set if the values are only this rank's.
  std::optional<Slab> slab{};

  /// The values as they lie in memory, and how many of those make a row.
  [[nodiscard]] std::span<const double> doubles() const;
  [[nodiscard]] Index width() const;
  /// Replaces the values, and keeps their type.
  void assign(std::span<const double> doubles);
};

/// What a result file keeps of a solution. Only the method that made it knows what the names mean.
struct StoredSolution {
  std::map<std::string, std::string> texts{};
  std::map<std::string, double> numbers{};
  std::vector<StoredArray> arrays{};

  [[nodiscard]] bool has_slabs() const {
    return std::ranges::any_of(arrays, [](const StoredArray& array) { return array.slab.has_value(); });
  }

  /// Throws std::out_of_range if there is no such array of this type.
  template <class Number>
  [[nodiscard]] std::vector<Number> take(const std::string& name) {
    for (StoredArray& array : arrays) {
      auto* values = std::get_if<std::vector<Number>>(&array.values);
      if (array.name == name && values != nullptr) return std::move(*values);
    }
    throw std::out_of_range(name);
  }
  /// For an array that older results lack.
  template <class Number>
  [[nodiscard]] std::vector<Number> take_or(const std::string& name, std::vector<Number> otherwise) {
    const bool is_there = std::ranges::find(arrays, name, &StoredArray::name) != arrays.end();
    return is_there ? take<Number>(name) : std::move(otherwise);
  }
};

/// A member or a function of each item, as an array to store. Whole numbers become doubles.
template <class Item, class Member>
auto each(const std::vector<Item>& items, const Member& member) {
  using Value = std::decay_t<std::invoke_result_t<Member, const Item&>>;
  std::vector<std::conditional_t<std::is_integral_v<Value>, double, Value>> values;
  values.reserve(items.size());
  for (const Item& item : items) values.emplace_back(std::invoke(member, item));
  return values;
}

}  // namespace szego
