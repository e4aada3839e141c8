#pragma once

#include <optional>

#include "equations/laplace/questions/answers.hpp"

namespace szego {

/// The section with the source 2 and with u = 0 on every wall. Throws InputError unless it is a bounded
/// section of one material.
GeneralProblem prandtl_problem(const GeneralProblem& section);
/// Amends that problem: each hole floats, with the flux that the source would have given in it.
void let_holes_float(Border& border);

/// Saint-Venant's torsion at unit twist and unit shear modulus.
std::optional<PanelResult> answer_torsion(const Comm& comm, const GeneralProblem& section,
                                          const Options& options, double bytes_per_rank);

}  // namespace szego
