#include "equations/laplace/solution/data_survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "adaptive/heuristics.hpp"
#include "equations/laplace/solution/net_flux.hpp"
#include "mesh/refinement.hpp"

namespace szego {
namespace {

/// Every so many of the spans, from the rank's own number on.
std::vector<Span> own_part_of(const Comm& comm, std::span<const Span> spans) {
  std::vector<Span> own;
  for (std::size_t j = comm.rank(); j < spans.size(); j += comm.size()) own.push_back(spans[j]);
  return own;
}

std::vector<DataError> data_errors(const Comm& comm, const Border& border, std::span<const Span> own) {
  std::vector<DataError> errors(own.size());
  comm.agree([&] {
    std::ranges::transform(own, errors.begin(), [&](const Span& span) { return data_error(border, span); });
  });
  return errors;
}

}  // namespace

std::vector<DataError> data_errors_of(const Border& border, const MeshPart& part) {
  return data_errors(part.comm, border, part.own_spans());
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
  for (;;) {
    const std::vector<DataError> errors = data_errors(comm, border, own_part_of(comm, spans));
    const double size = size_of_data(comm, border, errors);
    std::vector<Resolution> resolution;
    resolution.reserve(errors.size());
    for (const DataError& error : errors)
      resolution.push_back(
          {size > 0 ? error.effect(size) / size : error.of_coefficients + error.of_data * infinity});
    std::vector<Remote> homes(spans.size());
    for (int j = 0; j < std::ssize(homes); ++j) homes[j] = {j % comm.size(), j / comm.size()};
    std::vector<Span> finer = refined(Comm::self(), border, spans, fetched(comm, resolution, homes), level);
    if (finer.size() == spans.size() || std::ssize(finer) > most_panels) return spans;
    spans = std::move(finer);
  }
}

void check_data(const Comm& comm, const Border& border, const DofMap& dofs, std::vector<Span> spans) {
  spans = own_part_of(comm, resolving_the_data(comm, border, std::move(spans), heuristics::first_data_level,
                                               heuristics::most_panels_for_data));
  require_no_net_flux(comm, border, dofs, spans, data_errors(comm, border, spans));
}

}  // namespace szego
