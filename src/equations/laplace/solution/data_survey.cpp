#include "equations/laplace/solution/data_survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "adaptive/heuristics.hpp"
#include "equations/laplace/solution/net_flux.hpp"
#include "mesh/partition.hpp"
#include "mesh/refinement.hpp"

namespace szego {

std::vector<DataError> data_errors_of(const Comm& comm, const Border& border, std::span<const Span> spans) {
  std::vector<DataError> errors(spans.size());
  comm.agree([&] {
    std::ranges::transform(spans, errors.begin(), [&](const Span& span) { return data_error(border, span); });
  });
  return errors;
}

double size_of_data(const Comm& comm, const Border& border, std::span<const DataError> errors) {
  double size = 0;
  for (const DataError& error : errors) size = std::max(size, error.size);
  for (const Cell& cell : border.cells)
    size = std::max(size, std::abs(border.known(cell).level - border.level));
  for (const Rule& rule : border.rules) {
    if (rule.condition->condition == Condition::floating)
      size = std::max(size, std::abs(rule.condition->flux) / border.greatest_sigma());
  }
  return comm.max(size);
}

std::vector<Span> resolving_the_data(const Comm& comm, const Border& border, std::vector<Span> spans,
                                     double level, Index most_panels) {
  for (Index count = count_of(comm, spans); count < most_panels;) {
    const std::vector<DataError> errors = data_errors_of(comm, border, spans);
    const double size = size_of_data(comm, border, errors);
    std::vector<Resolution> resolution;
    resolution.reserve(errors.size());
    for (const DataError& error : errors)
      resolution.push_back(
          {size > 0 ? error.effect(size) / size : error.of_coefficients + error.of_data * infinity});
    std::vector<Span> finer = refined(comm, border, spans, resolution, level);
    const Index before = std::exchange(count, count_of(comm, finer));
    if (count == before || count > most_panels) break;
    spans = balanced(comm, border, std::move(finer));
  }
  return spans;
}

void check_data(const Comm& comm, const Border& border, const DofMap& dofs, std::vector<Span> spans) {
  spans = resolving_the_data(comm, border, std::move(spans), heuristics::first_data_level,
                             heuristics::most_panels_for_data);
  require_no_net_flux(comm, border, dofs, spans, data_errors_of(comm, border, spans));
}

}  // namespace szego
