#include "formula/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formula/functions.hpp"
#include "formula/scalar.hpp"
#include "text/strings.hpp"

namespace szego {

InputError formula_error(std::string_view text, int column, const std::string& cause) {
  constexpr int context = 50;
  std::string shown;
  int position = 0;
  for (const char c : text) {
    if ((static_cast<unsigned char>(c) & 0xC0U) != 0x80U) ++position;
    if (std::abs(position - column) <= context) shown += c;
  }
  const std::string indent(std::clamp(column - 1, 0, context), ' ');
  return InputError(
      fmt::format("column {}: {}\n    {}\n    {}^", column, cause, excerpt(shown, 500), indent));
}

bool Expression::uses(std::string_view name) const {
  return std::any_of(nodes_.begin(), nodes_.end(),
                     [&](const Node& node) { return node.op == Op::name && node.name == name; });
}

void Expression::require_names(const std::vector<std::string>& known) const {
  for (const Node& node : nodes_) {
    if (node.op != Op::name || std::find(known.begin(), known.end(), node.name) != known.end()) continue;
    std::vector<std::string> candidates = known;
    candidates.insert(candidates.end(), {"i", "pi"});
    std::string hint = suggestion(node.name, candidates);
    if (node.name == "e") hint = "; write exp(x) for e^x";
    if (find_function(node.name) != nullptr)
      hint = fmt::format("; a function needs brackets: {}(...)", node.name);
    throw formula_error(text_, node.column, fmt::format("unknown variable '{}'{}", excerpt(node.name), hint));
  }
}

Complex Expression::value(const Constants& constants) const {
  std::vector<Complex> values;
  values.reserve(nodes_.size());
  for (const Node& node : nodes_) {
    if (arity(node.op) == 0) {
      values.push_back(node.op == Op::constant ? node.value : constants.at(node.name));
    } else {
      values.push_back(
          apply(node.op, values[node.operands[0]], values[node.operands[1]], values[node.operands[2]]));
    }
  }
  return values.back();
}

std::string Expression::canonical(const Constants& constants) const {
  std::string form;
  for (const Node& node : nodes_) {
    const auto constant = node.op == Op::name ? constants.find(node.name) : constants.end();
    if (node.op == Op::constant || constant != constants.end()) {
      form += exact_text(node.op == Op::constant ? node.value : constant->second);
    } else if (node.op == Op::name) {
      form += node.name;
    } else {
      form +=
          fmt::format("{}({},{},{})", name_of(node.op), node.operands[0], node.operands[1], node.operands[2]);
    }
    form += ' ';
  }
  return form;
}

}  // namespace szego
