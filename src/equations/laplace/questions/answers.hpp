#pragma once

#include <string>

#include "equations/laplace/questions/panel_solver.hpp"
#include "equations/laplace/questions/question.hpp"

namespace szego {

struct Answered {
  PanelResult solved;
  Reply reply{};
};

/// Collective. Each takes resolved options, and throws InputError if the problem does not fit the question.
Answered answer_question(const Comm& comm, const GeneralProblem& problem, const Question& question,
                         const Options& options, double bytes_per_rank);
PanelPreview preview_question(const Comm& comm, const GeneralProblem& problem, const Question& question,
                              const Options& options);

/// For a further solve that an answer needs: the options without the extras.
Options bare_options(const Options& options);
/// Adds a further solve's time to a report, and fails the report if that solve failed.
void count_further_solve(const Report& further, const std::string& purpose, Report& report);

}  // namespace szego
