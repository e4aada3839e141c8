#pragma once

#include <vector>

#include "panels/field/panel_field.hpp"
#include "panels/solution/adaptive_solve.hpp"

namespace szego {

/// The corners at which the gradient may be unbounded, with the strongest of those at which it is first.
struct Singularities {
  std::vector<SingularCorner> corners;
  bool has_infinite_field = false;
};

/// It does not communicate.
Singularities find_singularities(const MeshSolution& solved, const PanelField& field);

}  // namespace szego
