#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace szego {

/// XXH3 in 16 hexadecimal digits. Stored results depend on it, so it must never change.
std::string hash_of(std::string_view bytes);
/// The same for a file's contents; empty if it cannot be read.
std::string hash_of_file(const std::filesystem::path& path);

}  // namespace szego
