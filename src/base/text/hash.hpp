#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

namespace szego {

/// XXH3 in 16 hexadecimal digits. Stored results depend on it, so it must never change.
std::string hash_of(std::string_view bytes);
/// The same for a file's contents. If it cannot be read, this sets `error` instead.
std::string hash_of_file(const std::filesystem::path& path, std::error_code& error);

}  // namespace szego
