#include "equations/laplace/questions/answers.hpp"

#include "equations/laplace/questions/impedance.hpp"
#include "equations/laplace/questions/lift.hpp"
#include "equations/laplace/questions/torsion.hpp"

namespace szego {
namespace {

void require_one_question(const Question& question, const Options& options) {
  if (question.torsion && (question.impedance || options.capacitance))
    throw InputError("solver.torsion",
                     "it sets its own conditions, so it does not go with impedance or capacitance");
}

}  // namespace

Answered answer_question(const Comm& comm, const GeneralProblem& problem, const Question& question,
                         const Options& options, double bytes_per_rank) {
  require_one_question(question, options);
  if (question.torsion) return answer_torsion(comm, problem, options, bytes_per_rank);
  if (question.impedance) return answer_impedance(comm, problem, question, options, bytes_per_rank);
  if (!question.airfoils.empty())
    return answer_lift(comm, problem, question.airfoils, options, bytes_per_rank);
  return {solve_on_panels(comm, problem, options, bytes_per_rank)};
}

PanelPreview preview_question(const Comm& comm, const GeneralProblem& problem, const Question& question,
                              const Options& options) {
  require_one_question(question, options);
  if (question.torsion) return preview_panels(comm, prandtl_problem(problem), options, Posing::twisted);
  if (question.impedance) static_cast<void>(signals_of(problem, question));
  if (question.airfoils.empty()) return preview_panels(comm, problem, options);
  PanelPreview preview = preview_panels(comm, problem, options, Posing::circulating);
  static_cast<void>(
      trailing_edges(cut_problem(comm, problem, options).border, question.airfoils, preview.notes));
  return preview;
}

Options bare_options(const Options& options) {
  return resolve_panel_options({.N = options.N,
                                .tolerance = options.tolerance,
                                .max_N = options.max_N,
                                .max_iterations = options.max_iterations,
                                .strict = options.strict});
}

void count_further_solve(const Report& further, const std::string& purpose, Report& report) {
  report.seconds.sampling += further.seconds.sampling;
  report.seconds.setup += further.seconds.setup;
  report.seconds.lsqr += further.seconds.lsqr;
  report.seconds.checking += further.seconds.checking;
  if (further.ok || !report.ok) return;
  report.ok = false;
  report.ran_out_of_memory = further.ran_out_of_memory;
  report.message = "in the solve for " + purpose + ": " + further.message;
}

}  // namespace szego
