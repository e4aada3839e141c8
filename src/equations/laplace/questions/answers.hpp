#pragma once

#include "equations/laplace/questions/panel_solver.hpp"
#include "equations/laplace/questions/question.hpp"

namespace szego {

/// Collective. Each takes resolved options, and throws InputError if the problem does not fit the question.
PanelResult answer_question(const Comm& comm, const GeneralProblem& problem, const Question& question,
                            const Options& given, double bytes_per_rank);
PanelPreview preview_question(const Comm& comm, const GeneralProblem& problem, const Question& question,
                              const Options& given, double bytes_per_rank);

}  // namespace szego
