#include "base/text/hash.hpp"

#include <fmt/format.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <vector>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace szego {

std::string hash_of(std::string_view bytes) {
  return fmt::format("{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
}

std::string hash_of_file(const std::filesystem::path& path, std::error_code& error) {
  XXH3_state_t state{};
  XXH3_64bits_reset(&state);
  std::vector<char> block(1 << 18);
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  ssize_t count = descriptor;
  while (descriptor >= 0 && (count = read(descriptor, block.data(), block.size())) > 0)
    XXH3_64bits_update(&state, block.data(), static_cast<std::size_t>(count));
  error.assign(count < 0 ? errno : 0, std::generic_category());
  if (descriptor >= 0) close(descriptor);
  return error ? "" : fmt::format("{:016x}", XXH3_64bits_digest(&state));
}

}  // namespace szego
