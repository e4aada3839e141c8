#include "shapes/drawings/svg/entities.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

constexpr std::size_t longest_entity_name = 256;

/// The length of a comment, a CDATA section or a processing instruction at the start of a text, or 0.
std::size_t verbatim_length(std::string_view text) {
  constexpr auto brackets =
      std::to_array<std::array<std::string_view, 2>>({{"<!--", "-->"}, {"<![CDATA[", "]]>"}, {"<?", "?>"}});
  for (const auto& [opener, closer] : brackets) {
    if (text.starts_with(opener))
      return std::min(text.find(closer, opener.size()), text.size() - closer.size()) + closer.size();
  }
  return 0;
}

class EntityExpander {
 public:
  ExpandedXml run(std::string_view text) {
    const std::size_t body = read_doctype(text);
    if (entities_.empty()) return {std::string(text)};
    result_.text = text.substr(0, body);
    append(text.substr(body), 0);
    return std::move(result_);
  }

 private:
  /// Returns where the outermost element starts.
  std::size_t read_doctype(std::string_view text) {
    for (std::size_t at = text.find('<'); at < text.size(); at = text.find('<', at)) {
      const std::string_view rest = text.substr(at);
      if (const std::size_t length = verbatim_length(rest)) {
        at += length;
      } else if (rest.starts_with("<!")) {
        at += read_declaration(rest);
      } else {
        return at;
      }
    }
    return text.size();
  }

  /// Returns its length. That of a DOCTYPE ends where its own declarations begin.
  std::size_t read_declaration(std::string_view text) {
    std::vector<std::string_view> words;
    std::size_t at = 0;
    while ((at = text.find_first_not_of(" \t\n", at)) < text.size() && text[at] != '>' && text[at] != '[') {
      const bool is_quoted = text[at] == '"' || text[at] == '\'';
      const std::size_t end = is_quoted ? std::min(text.find(text[at], at + 1), text.size() - 1) + 1
                                        : text.find_first_of(" \t\n>[", at);
      words.push_back(text.substr(at, end - at));
      at = end;
    }
    if (words.size() >= 3 && words[0] == "<!ENTITY" && words[1] != "%") {
      const bool is_internal = words[2].size() >= 2 && (words[2][0] == '"' || words[2][0] == '\'');
      entities_.try_emplace(
          words[1],
          is_internal ? std::optional(plain_value(words[2].substr(1, words[2].size() - 2))) : std::nullopt);
    }
    return std::min(at, text.size());
  }

  /// A value without markup may stand in an attribute, which its quotes must not end.
  static std::string plain_value(std::string_view value) {
    const std::string line = replace_all(value, "\n", " ");
    return line.find('<') != std::string::npos
               ? line
               : replace_all(replace_all(line, "\"", "&quot;"), "'", "&apos;");
  }

  void append(std::string_view text, Index depth) {
    if (depth > limits::drawing_depth)
      throw InputError(fmt::format("its entities refer to themselves, or nest deeper than the limit of {}",
                                   limits::drawing_depth));
    if (depth > 0 && (added_ += 1 + std::ssize(text)) > limits::entity_bytes)
      throw InputError("its entities expand to more than the limit of " + bytes_text(limits::entity_bytes));
    while (!text.empty()) {
      const std::size_t name_end =
          text[0] == '&' ? text.substr(0, longest_entity_name).find(';') : std::string_view::npos;
      const auto entity =
          name_end == std::string_view::npos ? entities_.end() : entities_.find(text.substr(1, name_end - 1));
      if (entity == entities_.end()) {
        const std::size_t length =
            std::min(text.size(), std::max(verbatim_length(text), text.find_first_of("<&", 1)));
        result_.text += text.substr(0, length);
        text.remove_prefix(length);
        continue;
      }
      if (!entity->second) result_.has_external_entity = true;
      if (entity->second) append(*entity->second, depth + 1);
      text.remove_prefix(name_end + 1);
    }
  }

  /// An external one has no value.
  std::map<std::string_view, std::optional<std::string>> entities_;
  Index added_ = 0;
  ExpandedXml result_;
};

}  // namespace

ExpandedXml expand_entities(std::string_view text) { return EntityExpander().run(text); }

}  // namespace szego
