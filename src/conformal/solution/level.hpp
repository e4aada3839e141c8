#pragma once

#include "conformal/solution/laurent_solution.hpp"

namespace szego {

/// The u that a Laplace problem's constant data share, if that dwarfs all else; and otherwise 0. Data that
/// vary have lost their digits to it already.
double high_level_of(const Problem& problem);
/// The problem for u less a level.
Problem lowered(const Problem& problem, double level);
/// Collective: turns its solution into that of the first problem.
void raise(const Problem& problem, double level, LaurentSolution& solved);

}  // namespace szego
