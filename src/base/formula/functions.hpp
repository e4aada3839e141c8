#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/formula/expression.hpp"

namespace szego {

/// A function that formulas may call: scale · op(arguments), or its reciprocal.
struct Function {
  std::string_view name;
  Op op;
  double scale = 1;
  bool reciprocal = false;
  bool of_reciprocal = false;
};

/// Ignores letter case. Returns null for an unknown name.
const Function* find_function(std::string_view name);
std::vector<std::string> function_names();

/// The name under which an operation enters the identity of a case, so it must never change.
std::string_view name_of(Op op);

}  // namespace szego
