#pragma once

#include <array>

#include "base/formula/expression.hpp"

namespace szego {

/// One node's values at a block of points. Parts are kept apart so that loops vectorise.
struct alignas(64) Register {
  static constexpr int size = 128;
  std::array<double, size> re, im;
};

/// out = op(a, b, c) at the first n points. `out` is none of the operands.
void apply_to_block(Op op, const Register& a, const Register& b, const Register& c, Register& out, int n);

}  // namespace szego
