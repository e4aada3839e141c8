#include "runner/case_solver.hpp"

#include <fmt/core.h>

#include "parallel/memory.hpp"
#include "results/columns.hpp"
#include "runner/provenance.hpp"
#include "text/strings.hpp"
#include "transform/laurent_value.hpp"

namespace szego {
namespace {

// Up to this many coefficients, one rank writes faster than a parallel file opens.
constexpr Index most_gathered = 1 << 15;
constexpr std::size_t most_probe_columns = 8;

std::vector<Probe> evaluate_probes(const Case& item, const Domain& domain, const LaurentSolution& outcome,
                                   std::vector<std::string>& warnings) {
  std::vector<Location> places;
  std::vector<Complex> w;
  for (const Complex z : item.probes()) {
    places.push_back(domain.locate(z));
    w.push_back(places.back().in_closed_domain() ? places.back().w : std::sqrt(domain.r()));
  }
  const std::vector<PowerSeries::Jet> sums = outcome.series.at(w);
  std::vector<Probe> probes;
  for (std::size_t j = 0; j < places.size(); ++j) {
    const Value value = places[j].in_closed_domain() ? value_at(places[j], sums[j], outcome.log) : Value{};
    probes.push_back({item.probes()[j], value.f, value.gradient()});
  }
  const auto stray = std::find_if(places.begin(), places.end(),
                                  [](const Location& place) { return !place.in_closed_domain(); });
  if (stray != places.end()) {
    warnings.push_back(fmt::format("probes outside the domain, such as {}, are NaN",
                                   brief(item.probes()[stray - places.begin()])));
  }
  return probes;
}

void set_report(Row& row, const Report& report) {
  const SingularValues& sigma = report.singular_values;
  const auto flag = [&](bool is_bound) {
    return std::isnan(sigma.largest) ? Cell(not_a_number) : Cell(Index{is_bound});
  };
  const Row cells{{"message", report.message},
                  {"N", report.N},
                  {"K", report.K},
                  {"rows", report.rows},
                  {"columns", report.columns},
                  {"offset", report.offset},
                  {"flux", report.flux},
                  {"iterations", report.iterations},
                  {"residual", report.residual},
                  {"defect", report.defect},
                  {"error", report.error},
                  {"sigma_max", sigma.largest},
                  {"sigma_min", sigma.smallest},
                  {"condition", sigma.condition()},
                  {"sigma_max_is_bound", flag(sigma.largest_is_bound)},
                  {"sigma_min_is_bound", flag(sigma.smallest_is_bound)},
                  {"operator_used", keyword_of("solver.operator", report.operator_kind)},
                  {"seconds_map", report.seconds.map},
                  {"seconds_sampling", report.seconds.sampling},
                  {"seconds_setup", report.seconds.setup},
                  {"seconds_lsqr", report.seconds.lsqr},
                  {"seconds_checking", report.seconds.checking},
                  {"seconds_singular_values", report.seconds.singular_values},
                  {"warnings", join(report.warnings, "\n")}};
  for (const auto& [name, value] : cells) set_cell(row, name, value);
}

void set_domain(Row& row, const Domain& domain) {
  set_cell(row, "r", domain.r());
  set_cell(row, "capacity", -two_pi / std::log(domain.r()));
  set_cell(row, "crowding", 1 / stretch_ratio(domain));
  set_cell(row, "fit_distance", domain.quality().fit_distance);
}

/// What the study asked for, which is all that a case that fails early has.
void set_request(Row& row, const Case& item) {
  if (item.options().N) set_cell(row, "N", *item.options().N);
  if (item.options().K) set_cell(row, "K", *item.options().K);
  if (item.find("domain.r") != nullptr && item.constants().contains("r"))
    set_cell(row, "r", item.constants().at("r").real());
}

}  // namespace

void CaseSolver::solve_into(const Case& item, SolvedCase& solved) {
  if (const auto& fault = item.fault()) throw InputError(*fault);
  double map_seconds = 0;
  ProblemBuilder::Built built;
  {
    const Stage stage("Map", map_seconds);
    const DomainPtr domain = domains_.get(comm_, item);
    set_domain(solved.row, *domain);
    comm_.agree([&] { built = builder_.build(item, domain); });
  }
  set_cell(solved.row, "data_fit_distance", built.data_fit_distance);
  const Domain& domain = *built.problem.domain;
  LaurentSolution outcome = solver_.solve(built.problem, item.options());
  Report& report = outcome.report;
  report.seconds.map = map_seconds;
  report.warnings.insert(report.warnings.end(), built.notes.begin(), built.notes.end());

  CaseRecord& record = solved.record;
  record.probes = evaluate_probes(item, domain, outcome, report.warnings);
  for (std::size_t j = 0; j < std::min(record.probes.size(), most_probe_columns); ++j) {
    set_cell(solved.row, fmt::format("probe{}_f", j), record.probes[j].f);
    set_cell(solved.row, fmt::format("probe{}_gradient", j), record.probes[j].gradient);
  }
  set_report(solved.row, report);
  solved.ok = report.ok;
  solved.digest = fmt::format("N = {}, K = {}, {}, defect {:.1e}", report.N, report.K,
                              counted(report.iterations, "iteration"), report.defect);

  record.domain = domain.record();
  record.boundary = std::move(outcome.boundary);
  record.history = std::move(report.history);
  record.singular_values = std::move(report.singular_values.all);
  record.coefficients.log = outcome.log;
  if (std::max(outcome.series.outer.size(), outcome.series.inner.size()) > most_gathered) {
    record.reserved = {outcome.series.outer.size(), outcome.series.inner.size()};
    solved.slabs = std::move(outcome.series);
    return;
  }
  const auto on_root = [](const Series& series) {
    const Buffer<Complex> all = series.fetch([&](int rank) {
      return Range{0, rank == 0 ? series.size() : 0};
    });
    return std::vector<Complex>(all.begin(), all.end());
  };
  record.coefficients.outer = on_root(outcome.series.outer);
  record.coefficients.inner = on_root(outcome.series.inner);
}

SolvedCase CaseSolver::solve(const Case& item) {
  const double start = MPI_Wtime();
  const MemoryMeter meter;
  SolvedCase solved{blank_outcome_row(), {"# " + release_text() + "\n" + item.resolved_text()}};
  set_request(solved.row, item);
  try {
    solve_into(item, solved);
  } catch (const InputError& error) {
    solved.bad_input = true;
    set_cell(solved.row, "message", item.locate(error));
  } catch (const Error& error) {
    set_cell(solved.row, "message", error.what());
  } catch (const std::bad_alloc&) {
    if (comm_.size() > 1) throw;  // the other ranks do not know, and would wait for this one
    set_cell(solved.row, "message", "out of memory; use more ranks");
  }
  const double seconds = MPI_Wtime() - start;
  set_cell(solved.row, "status", solved.ok ? "ok" : "failed");
  set_cell(solved.row, "ranks", Index{comm_.size()});
  set_cell(solved.row, "seconds", seconds);
  set_cell(solved.row, "peak_memory", static_cast<Index>(comm_.max(meter.peak())));
  solved.digest += fmt::format(", {:.2g} s", seconds);
  return solved;
}

}  // namespace szego
