#include "study/setting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "base/text/strings.hpp"

namespace szego {
namespace {

Setting list_setting(const Key& key, const Entry& entry) {
  Setting setting{&key, "", entry.place};
  std::vector<std::string> written;
  for (const Entry& item : entry.kind == Entry::array ? std::span(entry.children) : std::span(&entry, 1)) {
    const bool is_count = !item.text.empty() && item.text.size() < 10 &&
                          item.text.find_first_not_of("0123456789") == std::string::npos;
    if (item.kind != Entry::scalar || (key.name == "loops" && !is_count))
      throw InputError(key.name == "loops" ? "write whole numbers from 0, such as [0, 2]"
                                           : R"(write a list of names, such as ["PROFILE"])");
    setting.items.push_back(item.text);
    written.push_back(key.name == "loops" ? std::to_string(std::stoi(item.text)) : toml_string(item.text));
  }
  if (written.empty()) throw InputError("the list is empty; leave the key out to take all");
  std::ranges::sort(written);
  setting.text = "[" + join(written, ", ") + "]";
  return setting;
}

}  // namespace

std::string toml_string(std::string_view text) {
  std::string written = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') written += '\\';
    written += static_cast<unsigned char>(c) < ' ' || c == '\x7f'
                   ? fmt::format("\\u{:04x}", static_cast<int>(c))
                   : std::string(1, c);
  }
  return written + '"';
}

Setting Setting::of(const Key& key, const Entry& entry) {
  if (key.type == Key::list) return list_setting(key, entry);
  if (entry.kind != Entry::scalar) {
    throw InputError(fmt::format("expected one value but found {}; several values belong under [sweep]",
                                 entry.kind == Entry::array ? "a list" : "a table"));
  }
  Setting setting{&key, entry.text, entry.place};
  const std::string word = replace_all(replace_all(lowercase(trim(entry.text)), "_", "-"), "ő", "o");
  if (word.empty()) throw InputError("the value is empty");
  if (key.type == Key::keyword) {
    setting.text = word;
    if (setting.choice() == key.words.size()) {
      throw InputError(fmt::format("unknown value '{}'{}", excerpt(entry.text), suggestion(word, key.words)));
    }
  } else if ((key.type == Key::count && word == "auto") ||
             (key.type == Key::number && contains(key.words, entry.text))) {
    setting.text = word;
  } else if (entry.function) {
    if (!key.may_be_function)
      throw InputError("only data, a, b, where and source can be functions; write this one as a formula");
    setting.formula = std::make_shared<Expression>(Expression::parse("z"));
    setting.function = entry.function;
  } else if (!key.names_a_file() && entry.text.starts_with(function_prefix)) {
    throw InputError("it was a Python function, which a study file cannot hold");
  } else if (!key.names_a_file()) {
    if (word == "nan" || word == "inf" || word == "-inf") throw InputError("the value is not finite");
    if (word == "true" || word == "false" || word == "a date")
      throw InputError("expected a number or a formula, but found " + word);
    setting.formula = std::make_shared<Expression>(Expression::parse(entry.text));
  }
  return setting;
}

std::size_t Setting::choice() const {
  return static_cast<std::size_t>(std::find(key->words.begin(), key->words.end(), text) - key->words.begin());
}

}  // namespace szego
