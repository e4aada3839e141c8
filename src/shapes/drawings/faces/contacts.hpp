#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <utility>

#include "shapes/drawings/sketch/slack.hpp"
#include "shapes/outline/arrangement.hpp"

namespace szego {

enum class Contact : std::uint8_t {
  meeting,     ///< they cross or touch, or run along each other as one curve
  across_gap,  ///< they lie side by side, with no more than a sliver between them
};

/// By the two loops, of which the lesser comes first. They are the same if a loop meets itself.
using Contacts = std::map<std::pair<Index, Index>, Contact>;

/// The arrangement's `loops` must come by falling extent. Only those that `may_join` meet across a gap.
Contacts find_contacts(const Arrangement& arrangement, std::span<const Path* const> loops, const Slack& slack,
                       const std::function<bool(Index, Index)>& may_join);

}  // namespace szego
