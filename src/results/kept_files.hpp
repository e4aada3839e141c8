#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "base/parallel/keeper.hpp"

namespace szego {

// The state of an unfinished solve, as a file in the parts folder. Like a part it gets its name when it is
// whole, and has a checksum. Both functions are collective.

inline constexpr std::string_view kept_prefix = "kept-";

/// `origin` says what the state is good for. Throws Error on every rank, and then an earlier file stays.
void write_kept_state(const Comm& comm, const std::filesystem::path& file, const std::string& origin,
                      const KeptState& state);
/// Nothing for a file of another origin. Throws Error on every rank if it is damaged or cannot be read.
std::optional<KeptState> read_kept_state(const Comm& comm, const std::filesystem::path& file,
                                         const std::string& origin);

}  // namespace szego
