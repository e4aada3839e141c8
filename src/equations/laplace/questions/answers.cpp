#include "equations/laplace/questions/answers.hpp"

#include <optional>
#include <string>
#include <utility>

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

Index edges_of(const GeneralProblem& problem) {
  Index edges = 0;
  for (const Wall& wall : problem.walls) {
    for (const Outline& outline : wall.outlines) edges += outline.edge_count();
  }
  for (const Material& region : problem.regions) {
    for (const Outline& outline : region.outlines) edges += 2 * outline.edge_count();
  }
  return edges;
}

/// With room for the nodes that the problem's shapes need. Throws OutOfMemory unless a rank can lay those
/// out.
Options fitted_to(const GeneralProblem& problem, Options options, double bytes_per_rank) {
  const Index edges = edges_of(problem);
  if (const std::string shortage = panel_memory_shortage({0, edges}, options, 1, bytes_per_rank);
      !shortage.empty())
    throw OutOfMemory(shortage);
  options.max_N = most_nodes(options, edges);
  return options;
}

/// With `digits`, it gives nothing where the answers have no dual solutions.
std::optional<PanelResult> answer(const Comm& comm, const GeneralProblem& problem, const Question& question,
                                  const Options& options, double bytes_per_rank) {
  if (question.torsion) return answer_torsion(comm, problem, options, bytes_per_rank);
  if (question.impedance) return answer_impedance(comm, problem, question, options, bytes_per_rank);
  if (question.airfoils.empty()) return solve_on_panels(comm, problem, options, bytes_per_rank);
  if (options.digits) return std::nullopt;
  return answer_lift(comm, problem, question.airfoils, options, bytes_per_rank);
}

}  // namespace

PanelResult answer_question(const Comm& comm, const GeneralProblem& problem, const Question& question,
                            const Options& given, double bytes_per_rank) {
  require_one_question(question, given);
  const Options options = fitted_to(problem, given, bytes_per_rank);
  const auto report_and_worst = [&](PanelResult& answered) {
    answered.worst.error = comm.from_rank(answered.worst.error);
    return std::pair(&answered.result.report, answered.worst);
  };
  if (std::optional<PanelResult> answered = answer(comm, problem, question, options, bytes_per_rank)) {
    const auto [report, worst] = report_and_worst(*answered);
    if (options.digits) judge_digits(worst, *options.digits, answered->shortfall, *report);
    return std::move(*answered);
  }
  return solve_to_digits_by_tolerance(
      options,
      [&](const Options& finer) { return answer(comm, problem, question, finer, bytes_per_rank).value(); },
      report_and_worst);
}

PanelPreview preview_question(const Comm& comm, const GeneralProblem& problem, const Question& question,
                              const Options& given, double bytes_per_rank) {
  require_one_question(question, given);
  const Options options = fitted_to(problem, given, bytes_per_rank);
  if (question.torsion) return preview_panels(comm, prandtl_problem(problem), options, let_holes_float);
  if (question.impedance) static_cast<void>(signals_of(problem, question));
  if (question.airfoils.empty()) return preview_panels(comm, problem, options);
  PanelPreview preview = preview_panels(comm, problem, options, let_flux_leave);
  static_cast<void>(
      trailing_edges(cut_problem(comm, problem, options)->border, question.airfoils, preview.notes));
  return preview;
}

}  // namespace szego
