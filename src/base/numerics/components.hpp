#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// Disjoint sets of numbers. The least of a set stands for it.
class Components {
 public:
  explicit Components(Index count = 0) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  [[nodiscard]] Index size() const { return std::ssize(parents_); }
  /// Returns the number of a new set.
  Index add() { return parents_.emplace_back(size()); }
  Index root(Index item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }
  void join(Index first, Index second) {
    const auto [least, other] = std::minmax({root(first), root(second)});
    parents_[other] = least;
  }

 private:
  std::vector<Index> parents_;
};

}  // namespace szego
