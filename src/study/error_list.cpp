#include "study/error_list.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/strings.hpp"

namespace szego {

std::string located(const std::string& file, Place place, const std::string& key, const std::string& cause) {
  std::string where = place.line > 0 ? fmt::format("{}:{}: ", file, place.line) : file + ": ";
  if (file.empty()) where.clear();
  if (place.line == Place::command_line) where += "--set ";
  return where + (key.empty() ? "" : excerpt(key) + ": ") + cause;
}

void ErrorList::add(Place place, const std::string& key, const std::string& cause) {
  constexpr std::size_t most_shown = 50;
  std::pair error(place.line, located(file_, place, key, cause));
  if (std::find(errors_.begin(), errors_.end(), error) != errors_.end()) return;
  if (errors_.size() < most_shown) {
    errors_.push_back(std::move(error));
  } else {
    ++omitted_;
  }
}

void ErrorList::raise() {
  if (errors_.empty()) return;
  std::stable_sort(errors_.begin(), errors_.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  std::vector<std::string> lines;
  for (const auto& [line, text] : errors_) lines.push_back(text);
  if (omitted_ > 0) lines.push_back(fmt::format("and {} more", omitted_));
  throw InputError(join(lines, "\n"));
}

}  // namespace szego
