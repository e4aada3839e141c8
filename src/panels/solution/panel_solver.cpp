#include "panels/solution/panel_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "least_squares/error_estimate.hpp"
#include "least_squares/resolve_options.hpp"
#include "panels/solution/panel_quantities.hpp"
#include "panels/solution/panel_sensitivity.hpp"
#include "panels/solution/representation.hpp"

namespace szego {
namespace {

constexpr Index default_survey_points = 16384;

struct CutProblem {
  Border border;
  Runs runs;
};

CutProblem pose(const Comm& comm, const GeneralProblem& problem, const Options& options) {
  std::optional<CutProblem> posed;
  comm.agree([&] {
    Border border = make_border(problem, options.N ? epsilon : options.tolerance,
                                options.check_points.value_or(default_survey_points));
    Runs runs(border);
    posed = {std::move(border), std::move(runs)};
  });
  const auto pieces = static_cast<double>(posed->border.pieces.size());
  if (comm.max(pieces) != comm.min(pieces))
    throw Error("the ranks cut the boundary differently; do their processors or their data differ?");
  return std::move(*posed);
}

/// The difference in u between the two loops, if the problem is just a capacitor's.
std::optional<double> voltage_of(const Border& border) {
  std::array<std::optional<double>, 2> levels;
  for (const Piece& piece : border.pieces) {
    if (border.condition(piece) != Condition::dirichlet || !border.has_constant_data(piece))
      return std::nullopt;
    const std::optional<double> level = border.rules[piece.rule].condition->data.constant();
    if (levels[piece.loop] && levels[piece.loop] != level) return std::nullopt;
    levels[piece.loop] = level;
  }
  const double voltage = *levels[1] - *levels[0];
  // A large common level would leave the difference few digits.
  return std::abs(voltage) > 0.1 * std::abs(*levels[0]) ? std::optional(voltage) : std::nullopt;
}

/// Harmonic measure on the first loop, as weights for the nodes of a mesh that the capacitor's refines.
std::vector<double> harmonic_measure(const Mesh& mesh, const MeshSolution& capacitor) {
  std::vector<double> measure(mesh.loop_starts[1] * order);
  const Mesh& fine = *capacitor.mesh;
  const std::vector<std::size_t> parents = parents_of(mesh.spans, fine.spans);
  for (Index panel = 0; panel < fine.loop_starts[1]; ++panel) {
    const Span& span = fine.spans[panel];
    const AtNodes<Complex> slope = product(gauss().derivative, &capacitor.state.f()[panel * order]);
    for (int j = 0; j < order; ++j) {
      const AtNodes<double> shares =
          gauss().interpolation(mesh.spans[parents[panel]].t_at(span.from_end, span.depth(gauss().nodes[j])));
      for (int k = 0; k < order; ++k)
        measure[parents[panel] * order + k] += shares[k] * gauss().weights[j] * slope[j].imag();
    }
  }
  return measure;
}

struct Ring {
  double capacity = not_a_number;
  /// Set if a free constant needs it.
  std::vector<double> measure{};
};

/// A domain with two boundaries has a capacity, and fixes free constants as the conformal method does.
Ring ring_of(const Comm& comm, const CutProblem& posed, MeshSolution& solved, const Options& options,
             double bytes_per_rank) {
  if (posed.border.loops.size() != 2) return {};
  if (const auto voltage = voltage_of(posed.border))
    return {solved.scale * solved.state.fluxes()[1] / *voltage};
  const bool has_free_constant =
      !posed.border.problem->unbounded &&
      (!posed.runs.has_anchor() || (!posed.border.is_laplace() && posed.runs.first_imaginary < 0));
  const Border border = with_capacitor_data(posed.border);
  const Options plain = resolve_panel_options({.tolerance = options.tolerance, .max_N = options.max_N});
  const MeshSolution capacitor =
      solve_adaptively(comm, border, Runs(border),
                       has_free_constant ? solved.mesh->spans : first_spans(border), plain, bytes_per_rank);
  const Timings& spent = capacitor.report.seconds;
  solved.report.seconds.map += spent.sampling + spent.setup + spent.lsqr + spent.checking;
  if (capacitor.report.defect > aim_for_estimate(options.tolerance) && solved.report.ok)
    solved.report.warnings.push_back(
        fmt::format("r and capacity come from a solve whose defect is {:.1e}", capacitor.report.defect));
  return {capacitor.scale * capacitor.state.fluxes()[1],
          has_free_constant ? harmonic_measure(*solved.mesh, capacitor) : std::vector<double>()};
}

NodeRecords records_of(const Mesh& mesh) {
  Border without_far = *mesh.border;
  for (Rule& rule : without_far.rules) rule.with_far = nullptr;
  NodeRecords records;
  for (const Span& span : mesh.spans) {
    const Edge& edge = without_far.pieces[span.piece].edge;
    for (const double t : gauss().nodes)
      records.t.push_back(
          edge.label(std::lerp(edge.t0, edge.t1, span.from_end ? 1 - span.depth(t) : span.depth(t))).first);
    const std::vector<double> data = sample_panel(without_far, span, gauss().nodes).data;
    records.data.insert(records.data.end(), data.begin(), data.end());
    if (without_far.condition(without_far.pieces[span.piece]) == Condition::floating)
      std::fill(records.data.end() - order, records.data.end(), not_a_number);
  }

  return records;
}

}  // namespace

Options resolve_panel_options(Options options) {
  const auto refuse = [](const char* key) {
    throw InputError(key, "it belongs to the conformal method, and panels have no use for it");
  };
  if (options.K || options.K_of_N) refuse("solver.K");
  if (options.relation != Relation::szego) refuse("solver.relation");
  if (options.basis != Basis::conformal) refuse("solver.basis");
  return resolve_options(std::move(options));
}

PanelResult solve_on_panels(const Comm& comm, const GeneralProblem& problem, const Options& options,
                            double bytes_per_rank) {
  double cutting_seconds = 0;
  const CutProblem posed = [&] {
    const Stage stage("Sampling", cutting_seconds);
    return pose(comm, problem, options);
  }();
  MeshSolution solved =
      solve_adaptively(comm, posed.border, posed.runs, first_spans(posed.border), options, bytes_per_rank);
  estimate_and_sharpen(comm, posed.runs, options, bytes_per_rank, solved);
  const Ring ring = ring_of(comm, posed, solved, options, bytes_per_rank);
  Report& report = solved.report;
  report.seconds.sampling += cutting_seconds;

  std::shared_ptr<const PanelField> field;
  std::vector<WallReport> walls;
  NodeRecords records;
  comm.agree([&] {
    const Stage stage("Checking", report.seconds.checking);
    const RecoveredSolution recovered(solved, posed.runs, ring.measure);
    field =
        std::make_shared<const PanelField>(recovered.representation(), problem.far, problem.far_derivative);
    walls = recovered.wall_reports(report.warnings);
    report.error = recovered.error();
    report.quantities = measure_quantities(solved, *field);
    if (comm.is_root()) records = records_of(*solved.mesh);
  });
  if (options.capacitance) add_capacitances(comm, posed.border, options, bytes_per_rank, report);
  report.flux = walls[0].flux;
  if (posed.border.loops.size() == 2) report.offset = walls.back().offsets.back();
  return {{GeneralSolution(field), std::move(report), std::move(walls), std::exp(-two_pi / ring.capacity),
           ring.capacity},
          field,
          std::move(records)};
}

PanelPreview preview_panels(const Comm& comm, const GeneralProblem& problem, const Options& options) {
  const auto [border, runs] = pose(comm, problem, options);
  check_data(comm, border, runs);
  const Mesh mesh(border, first_spans(border));
  return {mesh.node_count(), std::ssize(PanelCompletion(mesh, runs, 1).ties()), std::ssize(runs.scalar_loops),
          runs.unknown_fluxes()};
}

}  // namespace szego
