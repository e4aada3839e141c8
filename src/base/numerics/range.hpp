#pragma once

#include <algorithm>

#include "szego/types.hpp"

namespace szego {

struct Range {
  Index first = 0, last = 0;
  [[nodiscard]] Index size() const { return std::max<Index>(last - first, 0); }
  [[nodiscard]] bool contains(Index index) const { return first <= index && index < last; }
  [[nodiscard]] Range within(Range other) const {
    return {std::max(first, other.first), std::min(last, other.last)};
  }
};

}  // namespace szego
