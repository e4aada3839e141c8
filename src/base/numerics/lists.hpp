#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "szego/types.hpp"

namespace szego {

// Every rank has the shapes of a whole domain, so their lists must take little room.

/// For the number of a face, a loop or a cell in them.
using ShortIndex = std::int32_t;

/// A list that never changes, so that its copies share their items.
template <class Item>
class FixedList {
 public:
  FixedList() = default;
  explicit FixedList(std::vector<Item> items)
      : owner_(std::make_shared<const std::vector<Item>>(std::move(items))), items_(*owner_) {}

  const Item& operator[](std::size_t index) const { return items_[index]; }
  [[nodiscard]] const Item* begin() const { return items_.data(); }
  [[nodiscard]] const Item* end() const { return items_.data() + items_.size(); }
  [[nodiscard]] std::size_t size() const { return items_.size(); }

 private:
  std::shared_ptr<const std::vector<Item>> owner_;
  std::span<const Item> items_;
};

/// A list in which most items keep their default, and so are one.
template <class Item>
class SparseList {
 public:
  SparseList() = default;
  explicit SparseList(std::size_t size) : size_(size) {}

  const Item& operator[](std::size_t index) const { return items_[places_.empty() ? 0 : places_[index]]; }
  /// It may move the others.
  Item& change(std::size_t index) {
    places_.resize(size_);
    if (places_[index] == 0) {
      places_[index] = static_cast<std::uint32_t>(items_.size());
      items_.emplace_back();
    }
    return items_[places_[index]];
  }
  /// Those that may have changed, in no order.
  [[nodiscard]] std::span<const Item> changed() const { return std::span(items_).subspan(1); }

 private:
  std::size_t size_ = 0;
  /// Empty until the first change.
  std::vector<std::uint32_t> places_;
  std::vector<Item> items_{Item{}};
};

}  // namespace szego
