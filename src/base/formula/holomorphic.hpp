#pragma once

#include <functional>

#include "base/formula/expression.hpp"

namespace szego {

struct Holomorphic {
  std::function<Complex(Complex)> value, derivative;
};

/// A formula in z. Throws InputError if it is plainly not holomorphic.
Holomorphic holomorphic_function(const Expression& formula, const Constants& constants);

}  // namespace szego
