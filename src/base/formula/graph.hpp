#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "base/formula/expression.hpp"

namespace szego {

/// A formula being prepared for evaluation: constants are folded and repeated terms are shared.
class Graph {
 public:
  /// Names that are not constants become inputs.
  int insert(const Expression& expression, const Constants& constants);
  /// The derivative of node `root` along a path with a real parameter, on which each input "x" changes at
  /// the rate of a new input "x'". A real parameter lets re, conj and abs have derivatives too.
  int derivative(int root);

  int constant(Complex value);
  int input(const std::string& name);
  int make(Op op, int a, int b = 0, int c = 0);

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

 private:
  int intern(const Node& node);
  [[nodiscard]] bool is(int node, Complex value) const;
  int whole_power(int base, Index exponent);
  int slope_of(int node, std::span<const int> slopes);
  int chain_factor(Op op, int argument, int result);
  int scaled(int slope, int factor);

  std::vector<Node> nodes_;
  std::map<std::tuple<Op, std::array<int, 3>, std::uint64_t, std::uint64_t, std::string>, int> known_;
};

}  // namespace szego
