#pragma once

#include "equations/laplace/questions/answers.hpp"

namespace szego {

/// The section with the source 2 and with u = 0 on every wall. Posing::twisted then lets its holes float.
/// Throws InputError unless it is a bounded section of one material.
GeneralProblem prandtl_problem(const GeneralProblem& section);

/// Saint-Venant's torsion at unit twist and unit shear modulus.
Answered answer_torsion(const Comm& comm, const GeneralProblem& section, const Options& options,
                        double bytes_per_rank);

}  // namespace szego
