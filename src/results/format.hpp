#pragma once

#include <fmt/format.h>

#include <map>
#include <string>

#include "method/stored_solution.hpp"

namespace szego {

inline constexpr Index format_version = 3;

/// The text attributes of the root group: the study, the versions, the host and so on.
using Provenance = std::map<std::string, std::string>;

/// The contents of one /cases/NNNNNN group. A case that has no solution has only its settings.
struct CaseRecord {
  std::string settings;
  StoredSolution solution{};
};

inline std::string case_group(Index number) { return fmt::format("cases/{:06}", number); }

}  // namespace szego
