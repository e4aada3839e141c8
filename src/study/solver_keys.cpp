#include "study/solver_keys.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "base/text/strings.hpp"
#include "study/scopes.hpp"

namespace szego {
namespace {

using OptionValue = OptionBinding::Value;

/// For an Index, which "auto" leaves as it is, or for an optional one.
template <auto member>
constexpr OptionBinding count_option{
    [](const Setting& setting, Numbers& numbers, Options& options) {
      if (const std::optional<Index> count = numbers.whole(setting.key->path())) options.*member = *count;
    },
    [](const Key&, const Options& options) {
      const std::optional<Index> count = options.*member;
      return count ? OptionValue(*count) : OptionValue(not_a_number);
    }};

constexpr OptionBinding guess_option{
    [](const Setting& setting, Numbers&, Options& options) {
      if (setting.text != "auto") options.guess = setting.text == "true";
    },
    [](const Key&, const Options& options) {
      return OptionValue(options.guess ? (*options.guess ? "true" : "false") : "auto");
    }};

constexpr OptionBinding tolerance_option{
    [](const Setting& setting, Numbers& numbers, Options& options) {
      options.tolerance = numbers.real(setting.key->path()).value_or(options.tolerance);
      options.strict = true;
    },
    [](const Key&, const Options& options) { return OptionValue(options.tolerance); }};

/// A general domain is solved on panels, whatever `method` says.
constexpr Scope choice_of_method{
    [](const Section&) { return true; }, "",
    [](const Section& solver) { return solver.settings.at("domain.kind")->text == "general"; }};

}  // namespace

std::string OptionBinding::text(const Key& key, const Options& options) const {
  const Value value = get(key, options);
  if (const auto* word = std::get_if<std::string>(&value)) return *word;
  if (const auto* count = std::get_if<Index>(&value)) return std::to_string(*count);
  return std::isnan(std::get<double>(value)) ? "auto" : exact_text(std::get<double>(value));
}

const std::vector<Key>& solver_keys() {
  const auto key = [](const char* name, Key::Type type, Key::InId in_id, const OptionBinding* option,
                      std::vector<std::string> words = {}) {
    return Key{.section = "solver",
               .name = name,
               .type = type,
               .words = std::move(words),
               .in_id = in_id,
               .option = option};
  };
  const std::vector<std::string> truth{"false", "true"};
  const auto replacing = [](Key made, const char* rival) {
    made.rival = rival;
    return made;
  };
  Key digits = replacing(key("digits", Key::count, Key::unless_default, &count_option<&Options::digits>),
                         "solver.tolerance");
  digits.default_value = "auto";
  digits.may_be_shadowed = true;
  static const std::vector<Key> keys{
      choice_key("solver", "method", {"auto", "conformal", "panels"}, &choice_of_method),
      key("N", Key::count, Key::as_size, nullptr),
      key("K", Key::count, Key::as_size, nullptr),
      replacing(key("tolerance", Key::number, Key::unless_N_is_fixed, &tolerance_option), "solver.digits"),
      digits,
      key("max_N", Key::count, Key::never, &count_option<&Options::max_N>),
      key("basis", Key::keyword, Key::always, &word_option<&Options::basis>, {"conformal", "boundary"}),
      key("relation", Key::keyword, Key::always, &word_option<&Options::relation>, {"szego", "cauchy"}),
      key("operator", Key::keyword, Key::always, &word_option<&Options::operator_kind>,
          {"auto", "assembled", "matrix-free"}),
      key("precondition", Key::keyword, Key::always, &word_option<&Options::precondition>, truth),
      key("guess", Key::keyword, Key::always, &guess_option, {"false", "true", "auto"}),
      key("max_iterations", Key::count, Key::never, &count_option<&Options::max_iterations>),
      key("check_points", Key::count, Key::always, &count_option<&Options::check_points>),
      key("singular_values", Key::keyword, Key::always, &word_option<&Options::singular_values>, truth),
      key("spectrum", Key::keyword, Key::always, &word_option<&Options::spectrum>, truth)};
  return keys;
}

}  // namespace szego
