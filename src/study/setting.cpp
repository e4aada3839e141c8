#include "study/setting.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "text/strings.hpp"

namespace szego {

Setting Setting::of(const Key& key, const Entry& entry) {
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
  } else if (key.type == Key::count && word == "auto") {
    setting.text = word;
  } else if (setting.is_function()) {
    if (key.type != Key::formula || (std::ranges::count(key.words, "nx") == 0 && key.name != "source"))
      throw InputError("only data, a, b, where and source can be functions; write this one as a formula");
    setting.formula = std::make_shared<Expression>(Expression::parse("z"));
  } else if (key.type < Key::curve_file) {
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
