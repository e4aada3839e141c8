#pragma once

#include <cstdint>

namespace szego {

/// How the rows of a table are joined.
enum class Join : std::uint8_t { automatic, straight, smooth };

}  // namespace szego
