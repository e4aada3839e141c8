#include "text/hash.hpp"

#include <fmt/core.h>

#include <fstream>
#include <vector>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace szego {

std::string hash_of(std::string_view bytes) {
  return fmt::format("{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
}

std::string hash_of_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  XXH3_state_t state{};
  XXH3_64bits_reset(&state);
  std::vector<char> block(1 << 18);
  while (file.read(block.data(), std::ssize(block)) || file.gcount() > 0) {
    XXH3_64bits_update(&state, block.data(), static_cast<std::size_t>(file.gcount()));
  }
  return file.eof() && !file.bad() ? fmt::format("{:016x}", XXH3_64bits_digest(&state)) : "";
}

}  // namespace szego
