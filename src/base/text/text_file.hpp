#pragma once

#include <filesystem>
#include <string>

#include "szego/types.hpp"

namespace szego {

/// Turns UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends, into UTF-8 with '\n'.
/// `name` is the file that errors name.
std::string decode_text(std::string bytes, const std::string& name);

/// Reads and decodes a file, or throws InputError if it is unreadable or longer than `limit` bytes.
std::string read_text_file(const std::filesystem::path& path, Index limit);

/// The same for standard input.
std::string read_standard_input(Index limit);

}  // namespace szego
