#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

namespace szego {

// Lists of several kinds as one message of doubles.

template <class Item>
std::size_t doubles_for(std::size_t count) {
  static_assert(std::is_trivially_copyable_v<Item>);
  return (count * sizeof(Item) + sizeof(double) - 1) / sizeof(double);
}

template <class Item>
void pack(std::span<const Item> items, std::vector<double>& parcel) {
  parcel.push_back(static_cast<double>(items.size()));
  const std::size_t first = parcel.size();
  parcel.resize(first + doubles_for<Item>(items.size()));
  if (!items.empty()) std::memcpy(&parcel[first], items.data(), items.size_bytes());
}

/// Takes the next list off the front of the parcel.
template <class Item>
std::vector<Item> unpack(std::span<const double>& parcel) {
  std::vector<Item> items(static_cast<std::size_t>(parcel[0]));
  if (!items.empty()) std::memcpy(static_cast<void*>(items.data()), &parcel[1], items.size() * sizeof(Item));
  parcel = parcel.subspan(1 + doubles_for<Item>(items.size()));
  return items;
}

}  // namespace szego
