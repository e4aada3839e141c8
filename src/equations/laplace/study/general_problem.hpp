#pragma once

#include <string>

#include "equations/laplace/questions/question.hpp"
#include "study/case.hpp"
#include "szego/general.hpp"

namespace szego {

// Both throw InputError under a key.

/// A case of any kind, posed for panels.
Posed<GeneralProblem> general_problem(const Case& item);

/// The same for a case with [map].
Posed<MapProblem> map_problem(const Case& item);

Question question_of(const Case& item);

/// Whether Kutta's condition fixes this boundary's flux.
bool is_airfoil(const Case& item, const std::string& boundary);

}  // namespace szego
