#include "base/formula/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/formula/scalar.hpp"

namespace szego {

int Graph::intern(const Node& node) {
  const auto [entry, is_new] =
      known_.try_emplace({node.op, node.operands, std::bit_cast<std::uint64_t>(node.value.real()),
                          std::bit_cast<std::uint64_t>(node.value.imag()), node.name},
                         static_cast<int>(nodes_.size()));
  if (is_new) nodes_.push_back(node);
  return entry->second;
}

int Graph::constant(Complex value) { return intern({Op::constant, {}, value}); }

int Graph::input(const std::string& name) { return intern({Op::name, {}, 0, name}); }

bool Graph::is(int node, Complex value) const {
  return nodes_[node].op == Op::constant && nodes_[node].value == value;
}

int Graph::whole_power(int base, Index exponent) {
  if (exponent < 0) return whole_power(make(Op::divide, constant(1), base), -exponent);
  if (exponent <= 1) return exponent == 0 ? constant(1) : base;
  const int half = whole_power(base, exponent / 2);
  const int square = make(Op::multiply, half, half);
  return exponent % 2 == 0 ? square : make(Op::multiply, square, base);
}

int Graph::make(Op op, int a, int b, int c) {
  const std::array<int, 3> operands{a, b, c};
  const auto is_constant = [&](int node) { return nodes_[node].op == Op::constant; };
  if (std::all_of(operands.begin(), operands.begin() + arity(op), is_constant)) {
    return constant(apply(op, nodes_[a].value, nodes_[b].value, nodes_[c].value));
  }
  if ((op == Op::add && is(a, 0)) || (op == Op::multiply && is(a, 1))) return b;
  if ((op == Op::add || op == Op::subtract) && is(b, 0)) return a;
  if ((op == Op::multiply || op == Op::divide) && is(b, 1)) return a;
  if (op == Op::power && is_constant(b) && nodes_[b].value.imag() == 0) {
    const double exponent = nodes_[b].value.real();
    if (exponent == 0.5) return make(Op::sqrt, a);
    if (exponent == std::floor(exponent) && std::abs(exponent) <= 1e9) {
      return whole_power(a, static_cast<Index>(exponent));
    }
  }
  return intern({op, {a, arity(op) > 1 ? b : 0, arity(op) > 2 ? c : 0}});
}

int Graph::insert(const Expression& expression, const Constants& constants) {
  std::vector<int> placed;
  for (const Node& node : expression.nodes()) {
    if (node.op == Op::constant) {
      placed.push_back(constant(node.value));
    } else if (node.op == Op::name) {
      const auto found = constants.find(node.name);
      placed.push_back(found != constants.end() ? constant(found->second) : input(node.name));
    } else {
      placed.push_back(
          make(node.op, placed[node.operands[0]], placed[node.operands[1]], placed[node.operands[2]]));
    }
  }
  return placed.back();
}

}  // namespace szego
