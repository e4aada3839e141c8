#pragma once

#include <memory>

#include "method/field.hpp"

namespace szego {

struct Equation;

/// −∇·(σ∇u) = source.
struct Laplace {
  static const Equation equation;
  /// Null if the solution is neither on panels nor a map.
  static std::unique_ptr<Field> restore(StoredSolution& stored);
};

}  // namespace szego
