#include "base/text/strings.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

namespace szego {
namespace {

/// Edits from a to b, where swapping two neighbours is one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before = last;
    last = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blank = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blank);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blank) - first + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    parts.emplace_back(text.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

std::vector<std::string> lines_of(std::string_view text) {
  return text.empty() ? std::vector<std::string>() : split(text, '\n');
}

std::string join(std::span<const std::string> words, std::string_view separator) {
  std::string joined;
  for (std::size_t i = 0; i < words.size(); ++i) joined.append(i == 0 ? "" : separator).append(words[i]);
  return joined;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string replaced;
  for (std::size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    replaced.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return replaced.append(text);
}

std::string excerpt(std::string_view text, std::size_t length) {
  const bool cut = text.size() > length;
  while (cut && length > 0 && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) --length;
  std::string shown(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return cut ? shown + "..." : shown;
}

const std::string* nearest_word(std::string_view word, std::span<const std::string> candidates) {
  const std::string lower = lowercase(word.substr(0, 64));
  const std::string* nearest = nullptr;
  std::size_t least = std::min(1 + lower.size() / 4, std::max<std::size_t>(lower.size(), 1) - 1) + 1;
  for (const std::string& candidate : candidates) {
    const std::string other = lowercase(candidate.substr(0, 64));
    const bool abbreviation = lower.size() >= 3 && other.starts_with(lower);
    const std::size_t distance = std::min(edit_distance(lower, other), abbreviation ? 1 : least);
    if (distance < least) {
      least = distance;
      nearest = &candidate;
    }
  }
  return nearest;
}

std::string suggestion(std::string_view word, std::span<const std::string> candidates) {
  if (const std::string* nearest = nearest_word(word, candidates))
    return fmt::format("; did you mean '{}'?", *nearest);
  if (candidates.empty() || candidates.size() > 50) return "";
  return "; choose from " + join(candidates, ", ");
}

std::string brief(Complex z) {
  const double negligible = 1e-12 * std::abs(z);
  const double x = std::abs(z.real()) < negligible ? 0.0 : z.real() + 0.0;
  if (z.imag() == 0 || std::abs(z.imag()) < negligible) return fmt::format("{:.6g}", x);
  return fmt::format("{:.6g}{:+.6g}i", x, z.imag());
}

std::string exact_text(Complex z) {
  if (z.imag() == 0) return fmt::format("{}", z.real() + 0.0);
  return fmt::format("{}{:+}i", z.real() + 0.0, z.imag());
}

std::string bytes_text(double bytes) {
  double size = bytes / 1024;
  for (const char* unit : {"KiB", "MiB", "GiB"}) {
    if (size < 1000) return fmt::format("{:.3g} {}", size, unit);
    size /= 1024;
  }
  return fmt::format("{:.3g} TiB", size);
}

std::string counted(Index count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace szego
