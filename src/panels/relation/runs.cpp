#include "panels/relation/runs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "text/strings.hpp"

namespace szego {
namespace {

double flux_beside_far_field(const Border& border, Index loop, Index rule) {
  double flux = border.rules[rule].condition->flux;
  double error = 0;
  for (Index face = border.loops[loop].first; face < border.loops[loop].end; ++face) {
    if (border.faces[face].rule != rule) continue;
    flux -= border.faces[face].far_flux;
    error += border.faces[face].far_flux_error;
  }
  return std::abs(flux) <= error ? 0 : flux;
}

bool is_floating(const Border& border, Index face) {
  return border.condition(border.faces[face]) == Condition::floating;
}

bool starts_a_run(const Border& border, Index face) {
  const Index before = border.previous(face);
  const bool floats = is_floating(border, before) || is_floating(border, face);
  if (!floats || border.faces[before].rule == border.faces[face].rule)
    return border.faces[before].given != border.faces[face].given;
  if (border.faces[before].given == Given::flux || border.faces[face].given == Given::flux) return true;
  throw InputError(
      border.rules[border.faces[is_floating(border, face) ? face : before].rule].key + ".condition",
      fmt::format("a floating part must be insulated from other prescribed values by a neumann or robin "
                  "part, but they meet at z = {}",
                  brief(border.faces[face].edge.start())));
}

void add_runs(const Border& border, Index loop, std::vector<Run>& runs) {
  const Index count = border.loops[loop].end - border.loops[loop].first;
  Index face = border.loops[loop].first;
  for (Index step = 0; step < count && !starts_a_run(border, face); ++step) face = border.next(face);
  for (Index step = 0; step < count; ++step, face = border.next(face)) {
    if (step == 0 || starts_a_run(border, face)) runs.push_back({loop, face, 0, border.faces[face].given});
    ++runs.back().faces;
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
    bool is_anchored = std::any_of(border.faces.begin() + border.loops[loop].first,
                                   border.faces.begin() + border.loops[loop].end,
                                   [](const Face& face) { return face.is_robin; });
    for (Index index = first_run; index < std::ssize(runs); ++index) {
      Run& run = runs[index];
      const Index rule = border.faces[run.first_face].rule;
      if (is_floating(border, run.first_face)) {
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
