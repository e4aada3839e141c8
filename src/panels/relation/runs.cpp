#include "panels/relation/runs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/legendre.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

constexpr double rounding_of_far_flux = 64 * epsilon;
constexpr double shortest_interval = 1e-9;

/// The far field's flux through a part of an edge, and the sum of the sizes of its terms.
std::pair<double, double> far_flux_through(const GeneralProblem& problem, const Edge& edge, double first,
                                           double last) {
  AtNodes<Complex> terms;
  double size = 0;
  for (int j = 0; j < order; ++j) {
    const double s = std::lerp(first, last, (1 + gauss().nodes[j]) / 2);
    terms[j] = problem.far_derivative(edge.point(s)) * edge.velocity(s) * (last - first) / 2.0;
    size += gauss().weights[j] * std::abs(terms[j]);
  }
  // Gauss's rule is exact to twice the degree of the interpolant.
  const double tail = std::abs(dot(gauss().to_legendre[order - 1], terms.data())) +
                      std::abs(dot(gauss().to_legendre[order - 2], terms.data()));
  if (!(tail > std::sqrt(epsilon) * size) || last - first < shortest_interval)
    return {dot(gauss().weights, terms.data()).imag(), size};
  const auto left = far_flux_through(problem, edge, first, (first + last) / 2);
  const auto right = far_flux_through(problem, edge, (first + last) / 2, last);
  return {left.first + right.first, left.second + right.second};
}

double flux_beside_far_field(const Border& border, Index loop, Index rule) {
  const GeneralProblem* far = border.rules[rule].with_far;
  double flux = border.rules[rule].condition->flux;
  double size = 0;
  for (Index piece = border.loops[loop].first; far != nullptr && piece < border.loops[loop].end; ++piece) {
    if (border.pieces[piece].rule != rule) continue;
    const auto [through, terms] = far_flux_through(*far, border.pieces[piece].edge, 0, 1);
    flux -= through;
    size += terms;
  }
  return std::abs(flux) <= rounding_of_far_flux * size ? 0 : flux;
}

bool is_floating(const Border& border, Index piece) {
  return border.condition(border.pieces[piece]) == Condition::floating;
}

bool starts_a_run(const Border& border, Index piece) {
  const Index before = border.previous(piece);
  const bool floats = is_floating(border, before) || is_floating(border, piece);
  if (!floats || border.pieces[before].rule == border.pieces[piece].rule)
    return border.pieces[before].given != border.pieces[piece].given;
  if (border.pieces[before].given == Given::flux || border.pieces[piece].given == Given::flux) return true;
  throw InputError(
      border.rules[border.pieces[is_floating(border, piece) ? piece : before].rule].key + ".condition",
      fmt::format("a floating part must be insulated from other prescribed values by a neumann or robin "
                  "part, but they meet at z = {}",
                  brief(border.pieces[piece].edge.start())));
}

void add_runs(const Border& border, Index loop, std::vector<Run>& runs) {
  const Index count = border.loops[loop].end - border.loops[loop].first;
  Index piece = border.loops[loop].first;
  for (Index step = 0; step < count && !starts_a_run(border, piece); ++step) piece = border.next(piece);
  for (Index step = 0; step < count; ++step, piece = border.next(piece)) {
    if (step == 0 || starts_a_run(border, piece))
      runs.push_back({loop, piece, 0, border.pieces[piece].given});
    ++runs.back().pieces;
  }
}

}  // namespace

Runs::Runs(const Border& border) {
  const auto new_scalar = [&](Index loop) {
    scalar_loops.push_back(loop);
    return std::ssize(scalar_loops) - 1;
  };
  for (Index loop = 0; loop < std::ssize(border.loops); ++loop) {
    const Index first_run = std::ssize(runs);
    const std::size_t first_conductor = conductors.size();
    add_runs(border, loop, runs);
    const bool is_whole = std::ssize(runs) == first_run + 1;
    bool is_anchored = std::any_of(border.pieces.begin() + border.loops[loop].first,
                                   border.pieces.begin() + border.loops[loop].end,
                                   [](const Piece& piece) { return piece.is_robin; });
    for (Index index = first_run; index < std::ssize(runs); ++index) {
      Run& run = runs[index];
      const Index rule = border.pieces[run.first_piece].rule;
      if (is_floating(border, run.first_piece)) {
        auto conductor =
            std::find_if(conductors.begin() + static_cast<Index>(first_conductor), conductors.end(),
                         [&](const Conductor& other) { return other.rule == rule; });
        if (conductor == conductors.end())
          conductor = conductors.insert(
              conductor, {loop, rule, new_scalar(loop), {}, flux_beside_far_field(border, loop, rule)});
        if (!is_whole) conductor->runs.push_back(index);
        run.scalar = conductor->scalar;
      } else if (run.given == Given::real_part && (border.is_laplace() || first_real < 0)) {
        is_anchored = true;
        if (!border.is_laplace()) first_real = index;
      } else {
        run.scalar = new_scalar(loop);
        if (run.given == Given::imaginary_part && first_imaginary < 0) first_imaginary = index;
      }
    }
    anchored.push_back(is_anchored);
    flux_scalars.push_back(border.is_laplace() && (is_anchored || !is_whole) ? new_scalar(loop) : -1);
  }
  if (has_anchor() && (border.problem->unbounded || !anchored[0])) constant = new_scalar(-1);
}

}  // namespace szego
