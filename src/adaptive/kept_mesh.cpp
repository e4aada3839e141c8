#include "adaptive/kept_mesh.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "mesh/spans.hpp"

namespace szego {
namespace {

// A panel's row has its span, and then its unknowns.
constexpr Index width_of_span = 5;

/// Collective: whether the panels make up each face once.
bool covers(const Comm& comm, const Layout& layout, std::span<const Span> spans) {
  constexpr double rounding = 1e-9;
  std::vector<double> shares(layout.faces.size());
  if (comm.any(std::ranges::any_of(spans, [&](const Span& span) { return span.face >= std::ssize(shares); })))
    return false;
  for (const Span& span : spans) shares[span.face] += span.far - span.near;
  comm.sum_each(shares);
  return !comm.any(std::ranges::any_of(shares, [](double share) { return std::abs(share - 1) > rounding; }));
}

}  // namespace

KeptState state_of(const Comm& comm, const KeptMesh& mesh) {
  const auto& [spans, at_nodes, scalars, scale] = mesh.unknowns;
  const Index each = comm.max(spans.empty() ? 0 : std::ssize(at_nodes) / std::ssize(spans));
  const auto [guesses, factorises, iterations, factor_tolerance] = mesh.strategy;
  KeptState state{
      {scale, guesses ? 1.0 : 0.0, factorises ? 1.0 : 0.0, static_cast<double>(iterations), factor_tolerance},
      {{width_of_span + each * order}, {2}}};
  std::vector<double>& rows = state.tables[0].rows;
  rows.reserve(spans.size() * state.tables[0].width);
  auto values = at_nodes.begin();
  for (const auto& [face, from_end, near, far, power] : spans) {
    rows.insert(rows.end(),
                {static_cast<double>(face), from_end ? 1.0 : 0.0, near, far, static_cast<double>(power)});
    for (Index k = 0; k < each; ++k, ++values) rows.insert(rows.end(), values->begin(), values->end());
  }
  for (const auto& [scalar, value] : scalars)
    state.tables[1].rows.insert(state.tables[1].rows.end(), {static_cast<double>(scalar), value});
  return state;
}

std::optional<KeptMesh> earlier_mesh(const Comm& comm, const Layout& layout, const KeptSolve& solve) {
  const std::optional<KeptState> state = solve.earlier();
  if (!state) return std::nullopt;
  const std::vector<double>& numbers = state->numbers;
  KeptMesh mesh{{.spans = {}, .scale = numbers.at(0)},
                {numbers.at(1) != 0, numbers.at(2) != 0, static_cast<Index>(numbers.at(3)), numbers.at(4)}};
  const KeptState::Table& panels = state->tables.at(0);
  std::vector<std::pair<Span, const double*>> rows;
  for (std::size_t first = 0; first < panels.rows.size(); first += panels.width) {
    const double* row = &panels.rows[first];
    rows.emplace_back(Span{static_cast<Index>(row[0]), row[1] != 0, row[2], row[3], static_cast<int>(row[4])},
                      row);
  }
  std::ranges::sort(rows, comes_before, &std::pair<Span, const double*>::first);
  for (const auto& [span, row] : rows) {
    mesh.unknowns.spans.push_back(span);
    for (Index first = width_of_span; first < panels.width; first += order)
      std::copy_n(row + first, order, mesh.unknowns.at_nodes.emplace_back().begin());
  }
  const std::vector<double>& scalars = state->tables.at(1).rows;
  for (std::size_t first = 0; first < scalars.size(); first += 2)
    mesh.unknowns.scalars.push_back({static_cast<Index>(scalars[first]), scalars[first + 1]});
  if (!covers(comm, layout, mesh.unknowns.spans)) return std::nullopt;
  return mesh;
}

}  // namespace szego
