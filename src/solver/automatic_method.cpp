#include "solver/automatic_method.hpp"

#include <fmt/format.h>

#include <exception>
#include <stdexcept>

#include "base/parallel/fault_guard.hpp"
#include "conformal/solution/reach.hpp"

namespace szego {
namespace {

// From this N on, a crowded ring that is not thin costs far more than its panels would.
constexpr Index dear_N = 32768;
constexpr double crowded_stretch = 50;
constexpr double thin_r = 0.9;

}  // namespace

bool AutomaticMethod::is_within_reach_of_map() {
  if (domains_.shape_error(comm_, item_) > item_.options().tolerance) return false;
  const Problem* problem = nullptr;
  if (const std::exception_ptr failure = shared_failure(comm_, [&] { problem = &conformal_.problem(); })) {
    try {
      std::rethrow_exception(failure);
    } catch (const Error&) {
      return false;  // no number of nodes gives the map
    }
  }
  bool is_beyond = false;
  comm_.agree([&] { is_beyond = is_beyond_reach(*problem, item_.options()); });
  return !comm_.any(is_beyond);
}

Preview AutomaticMethod::preview(int ranks, double bytes_per_rank) {
  keeps_map_ = is_within_reach_of_map();
  return keeps_map_ ? conformal_.preview(ranks, bytes_per_rank) : panels_->preview(ranks, bytes_per_rank);
}

Answer AutomaticMethod::solve(std::span<const Complex> probes) {
  keeps_map_ = is_within_reach_of_map();
  if (!keeps_map_) return panels_->solve(probes);
  Answer mapped = conformal_.solve(probes);
  if (mapped.report.ok && mapped.report.defect <= item_.options().tolerance) {
    const Domain& domain = *conformal_.problem().domain;
    if (mapped.report.N >= dear_N && stretch_ratio(domain) > crowded_stretch && domain.r() < thin_r)
      mapped.report.warnings.emplace_back(
          "the conformal map crowds, and method = \"panels\" would be far cheaper");
    return mapped;
  }
  // The problem itself is then too sensitive, and no method does better.
  if (mapped.report.defect <= item_.options().tolerance) return mapped;
  Answer on_panels = attempt_panels(probes);
  keeps_map_ = on_panels.report.ok == mapped.report.ok ? !(on_panels.report.defect < mapped.report.defect)
                                                       : mapped.report.ok;
  on_panels.report.ran_out_of_memory = mapped.report.ran_out_of_memory =
      on_panels.report.ran_out_of_memory || mapped.report.ran_out_of_memory;
  if (!keeps_map_) return on_panels;
  if (mapped.report.ok) return mapped;
  mapped.report.message +=
      on_panels.report.N == 0
          ? "; panels fail too: " + on_panels.report.message
          : fmt::format("; panels get no further, with a defect of {:.1e}", on_panels.report.defect);
  return mapped;
}

Answer AutomaticMethod::attempt_panels(std::span<const Complex> probes) {
  Answer answer{Method::panels, {.ok = false, .defect = infinity}};
  const std::exception_ptr failure = shared_failure(comm_, [&] { answer = panels_->solve(probes); });
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const std::runtime_error& error) {
    answer.report.message = error.what();
    answer.report.ran_out_of_memory = dynamic_cast<const OutOfMemory*>(&error) != nullptr;
  }
  return answer;
}

}  // namespace szego
