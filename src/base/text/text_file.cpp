#include "base/text/text_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <optional>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "base/text/strings.hpp"
#include "base/text/unicode.hpp"

namespace szego {
namespace {

using namespace std::string_view_literals;

/// The wide encoding that the first bytes reveal, by a byte-order mark or by the zero half of ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& name) {
  if (bytes.starts_with("PK\x03\x04")) {
    throw InputError(name + ": this is a spreadsheet or an archive, not text; save it as CSV");
  }
  if (bytes.starts_with("AutoCAD Binary DXF"))
    throw InputError(name + ": this is a binary DXF; save it as an ASCII DXF");
  if (bytes.starts_with("AC10") && bytes.find('\0') < 8)
    throw InputError(name + ": this is a DWG; save it as an ASCII DXF");
  std::optional<std::string> text;
  if (const char* encoding = wide_encoding(bytes)) {
    text = transcoded(bytes, encoding);
  } else if (std::all_of(bytes.begin(), bytes.end(), [](unsigned char c) { return c < 0x80; })) {
    text = std::move(bytes);
  } else {
    // Numbers and keys are ASCII, so the choice of code page affects only comments and titles.
    for (const char* guess : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
      if (!text) text = transcoded(bytes, guess);
    }
  }
  if (!text || text->find('\0') != std::string::npos) throw InputError(name + ": this is not a text file");
  while (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
  if (text->ends_with('\x1A')) text->pop_back();  // the DOS end-of-file mark
  unify_line_ends(*text);
  return std::move(*text);
}

std::string read_text_file(const std::filesystem::path& path, Index limit) {
  const std::string name = path.string();
  const auto too_large = [&] {
    return InputError(fmt::format("{}: the file is larger than the limit of {}", name,
                                  bytes_text(static_cast<double>(limit))));
  };
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) throw InputError(name + ": this is a folder, not a file");
  const auto size = std::filesystem::file_size(path, unknown);
  if (!unknown && static_cast<Index>(size) > limit) throw too_large();

  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(fmt::format("{}: cannot open the file: {}", name, std::strerror(errno)));
  std::string bytes;
  if (!unknown) bytes.reserve(size);
  std::vector<char> block(1 << 16);
  while (file.read(block.data(), std::ssize(block)) || file.gcount() > 0) {
    if (std::ssize(bytes) + file.gcount() > limit) throw too_large();  // a pipe has no size in advance
    bytes.append(block.data(), file.gcount());
  }
  if (file.bad()) throw InputError(fmt::format("{}: cannot read the file: {}", name, std::strerror(errno)));
  return decode_text(std::move(bytes), name);
}

std::string read_standard_input(Index limit) {
  std::string bytes;
  std::vector<char> block(1 << 16);
  for (std::size_t count = 0; (count = std::fread(block.data(), 1, block.size(), stdin)) > 0;) {
    if (std::ssize(bytes.append(block.data(), count)) > limit)
      throw InputError("standard input is larger than the limit of " +
                       bytes_text(static_cast<double>(limit)));
  }
  return decode_text(std::move(bytes), "standard input");
}

}  // namespace szego
