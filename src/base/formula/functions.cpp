#include "base/formula/functions.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "base/text/strings.hpp"

namespace szego {
namespace {

// An operation's first entry is its own name; later ones are other spellings.
// clang-format off
constexpr auto functions = std::to_array<Function>({
    {"re", Op::re}, {"im", Op::im}, {"conj", Op::conj}, {"abs", Op::abs}, {"arg", Op::arg},
    {"exp", Op::exp}, {"log", Op::log}, {"sqrt", Op::sqrt},
    {"sin", Op::sin}, {"cos", Op::cos}, {"tan", Op::tan},
    {"sinh", Op::sinh}, {"cosh", Op::cosh}, {"tanh", Op::tanh},
    {"asin", Op::asin}, {"acos", Op::acos}, {"atan", Op::atan}, {"atan2", Op::atan2},
    {"asinh", Op::asinh}, {"acosh", Op::acosh}, {"atanh", Op::atanh},
    {"sign", Op::sign}, {"floor", Op::floor}, {"ceil", Op::ceil}, {"round", Op::round}, {"mod", Op::mod},
    {"min", Op::min}, {"max", Op::max}, {"if", Op::select}, {"pow", Op::power},
    {"real", Op::re}, {"imag", Op::im}, {"conjugate", Op::conj}, {"angle", Op::arg}, {"ln", Op::log},
    {"arcsin", Op::asin}, {"arccos", Op::acos}, {"arctan", Op::atan}, {"arctan2", Op::atan2},
    {"arcsinh", Op::asinh}, {"arccosh", Op::acosh}, {"arctanh", Op::atanh},
    {"minimum", Op::min}, {"maximum", Op::max}, {"where", Op::select}, {"power", Op::power},
    {"log10", Op::log, std::numbers::log10e}, {"log2", Op::log, std::numbers::log2e},
    {"sec", Op::cos, 1, true}, {"csc", Op::sin, 1, true}, {"cot", Op::tan, 1, true},
    {"sech", Op::cosh, 1, true}, {"csch", Op::sinh, 1, true}, {"coth", Op::tanh, 1, true},
    {"asec", Op::acos, 1, false, true}, {"acsc", Op::asin, 1, false, true}, {"acot", Op::atan, 1, false, true},
    {"asech", Op::acosh, 1, false, true}, {"acsch", Op::asinh, 1, false, true},
    {"acoth", Op::atanh, 1, false, true},
});

constexpr auto operators = std::to_array<Function>({
    {"neg", Op::negate}, {"+", Op::add}, {"-", Op::subtract}, {"*", Op::multiply}, {"/", Op::divide},
    {"<", Op::less}, {"<=", Op::less_equal}, {"==", Op::equal}, {"!=", Op::not_equal},
});
// clang-format on

}  // namespace

const Function* find_function(std::string_view name) {
  const std::string lower = lowercase(name);
  const auto* found =
      std::find_if(functions.begin(), functions.end(), [&](const Function& f) { return f.name == lower; });
  return found == functions.end() ? nullptr : found;
}

std::vector<std::string> function_names() {
  std::vector<std::string> names;
  names.reserve(functions.size());
  for (const Function& function : functions) names.emplace_back(function.name);
  return names;
}

std::string_view name_of(Op op) {
  const auto has_op = [&](const Function& function) { return function.op == op; };
  const auto* found = std::find_if(operators.begin(), operators.end(), has_op);
  return found != operators.end() ? found->name
                                  : std::find_if(functions.begin(), functions.end(), has_op)->name;
}

}  // namespace szego
