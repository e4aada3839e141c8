#pragma once

#include <optional>
#include <vector>

#include "equations/laplace/questions/answers.hpp"

namespace szego {

/// The walls that hold a voltage other than 0. Throws InputError unless the problem is a transmission line's.
std::vector<Index> signals_of(const GeneralProblem& problem, const Question& question);

/// The quasi-TEM figures of a line, from its capacitances with the dielectrics and without.
std::optional<PanelResult> answer_impedance(const Comm& comm, const GeneralProblem& problem,
                                            const Question& question, const Options& options,
                                            double bytes_per_rank);

}  // namespace szego
