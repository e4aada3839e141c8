#pragma once

#include <array>
#include <initializer_list>
#include <memory>

#include "equations/laplace/laplace.hpp"

namespace szego {

/// Each is a struct with an `equation` and a function `restore`. The two are taken apart, so that what only
/// evaluates stored solutions links no solver and no MPI.
template <class... Each>
struct TableOfEquations {
  static constexpr std::array<const Equation*, sizeof...(Each)> all{&Each::equation...};

  /// Null if the solution is of none of them.
  static std::unique_ptr<Field> restore(StoredSolution& stored) {
    std::unique_ptr<Field> field;
    for (const auto restore_one : {&Each::restore...}) {
      if (!field) field = restore_one(stored);
    }
    return field;
  }
};

using EquationTable = TableOfEquations<Laplace>;

}  // namespace szego
