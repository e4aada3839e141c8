#include "panels/solution/representation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "numerics/angles.hpp"
#include "text/strings.hpp"

namespace szego {

RecoveredSolution::RecoveredSolution(const MeshSolution& solved, const Runs& runs,
                                     std::span<const double> measure)
    : solved_(solved), mesh_(*solved.mesh), border_(*mesh_.border), runs_(runs) {
  const Complex mean = border_.problem->unbounded ? 0 : mean_on_first_loop(measure);
  Complex constant(runs.has_anchor() ? 0 : -mean.real(), -mean.imag());
  if (runs.first_imaginary >= 0) {
    const Run& run = runs.runs[runs.first_imaginary];
    constant.imag(-scalar(run.scalar) - level(run.loop).imag());
  }
  constant_ = constant;
}

Complex RecoveredSolution::mean_on_first_loop(std::span<const double> measure) const {
  Complex sum = 0;
  double total = 0;
  for (Index node = 0; node < mesh_.loop_starts[1] * order; ++node) {
    const double weight = measure.empty() ? gauss().weights[node % order] *
                                                modulus(mesh_.panels[node / order].velocity[node % order])
                                          : measure[node];
    sum += weight * solved_.state.f()[node];
    total += weight;
  }
  return sum / total + level(0);
}

BoundaryRepresentation RecoveredSolution::representation() const {
  const double scale = solved_.scale;
  const std::span<const double> fluxes = solved_.state.fluxes();
  BoundaryRepresentation boundary{
      mesh_.panels, {}, {}, {}, scale * (constant_ + scalar(runs_.constant)), border_.problem->unbounded};
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop)
    boundary.loops.push_back({mesh_.base(loop), scale * fluxes[loop], mesh_.loop_starts[loop + 1],
                              border_.loops[loop].wall, border_.outline_of_loop(loop)});
  for (const Complex f : solved_.state.f()) boundary.values.push_back(scale * f);
  std::vector<Index> with_flux;
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    if (fluxes[loop] != 0) with_flux.push_back(loop);
  }
  // The relation measures its logarithms against the domain's extent, which rounding in the net flux would
  // show.
  boundary.constant += scale * std::reduce(fluxes.begin(), fluxes.end()) * std::log(border_.extent) / two_pi;
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    double branch = solved_.misfit.logarithms[panel].imag();
    for (const Index loop : with_flux) {
      const Complex arm = mesh_.panels[panel].middle - mesh_.base(loop);
      branch -= fluxes[loop] / two_pi * std::atan2(arm.imag() + 0.0, arm.real());
    }
    boundary.shifts.push_back(scale * (level(mesh_.loop_of(panel)) + Complex(0, branch)));
  }
  return boundary;
}

std::vector<WallReport> RecoveredSolution::wall_reports(std::vector<std::string>& warnings) const {
  std::vector<WallReport> reports;
  for (const Wall& wall : border_.problem->walls) {
    const std::vector blank(wall.outlines.size(), not_a_number);
    reports.push_back({wall.name, 0, blank, blank, blank});
  }
  auto conductor = runs_.conductors.begin();
  auto run = runs_.runs.begin();
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const Wall& wall = border_.problem->walls[border_.loops[loop].wall];
    WallReport& report = reports[border_.loops[loop].wall];
    const Index outline = border_.outline_of_loop(loop);
    if (border_.is_laplace()) report.fluxes[outline] = solved_.scale * solved_.state.fluxes()[loop];
    for (Index face = border_.loops[loop].first; face < border_.loops[loop].end; ++face)
      report.fluxes[outline] += border_.faces[face].far_flux;
    report.flux += report.fluxes[outline];
    double& potential = report.potentials[outline];
    for (Index first_rule = std::ssize(border_.rules);
         conductor != runs_.conductors.end() && conductor->loop == loop; ++conductor) {
      const double value = solved_.scale * (scalar(conductor->scalar) + level(loop).real()) +
                           (border_.level.real() + border_.floating_level);
      if (conductor->rule < first_rule) potential = value;
      first_rule = std::min(first_rule, conductor->rule);
      for (Index part = 0; part < std::ssize(wall.parts) && wall.outlines.size() == 1; ++part) {
        if (&wall.parts[part].condition == border_.rules[conductor->rule].condition)
          report.part_potentials.emplace_back(part, value);
      }
    }
    std::vector<std::string> offsets;

    for (; run != runs_.runs.end() && run->loop == loop; ++run) {
      const Index number = run - runs_.runs.begin();
      if (border_.is_laplace()) continue;
      const bool has_offset = number != runs_.first_real && number != runs_.first_imaginary;
      const double value =
          has_offset
              ? solved_.scale * (scalar(run->scalar) +
                                 (run->given == Given::real_part ? level(loop).real() : level(loop).imag()))
              : 0;
      if (offsets.empty()) report.offsets[outline] = value;
      if (has_offset)
        offsets.push_back(fmt::format("{} from z = {}", exact_text(value),
                                      brief(border_.faces[run->first_face].edge.start())));
    }
    if (offsets.size() > 1) {
      warnings.push_back(fmt::format(
          "a bounded, single-valued f needs a constant added to the data of several runs on '{}': {}",
          wall.name, join(offsets, "; ")));
    }
  }
  return reports;
}

double RecoveredSolution::error() const {
  const GeneralProblem& problem = *border_.problem;
  if (!problem.exact_f && !problem.exact_u) return not_a_number;
  constexpr std::array places{-0.97, -0.53, 0.0, 0.31, 0.69, 0.97};
  const bool compares_v = problem.exact_f && !border_.is_laplace();
  std::vector<Complex> errors;
  Box range;
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const Span& span = mesh_.spans[panel];
    std::vector<WallPoint> points;
    points.reserve(places.size());
    for (const double t : places) points.push_back(mesh_.face(panel).point(span.from_end, span.depth(t)));
    std::array<Complex, places.size()> exact;
    (problem.exact_f ? problem.exact_f : problem.exact_u)
        .values(points, problem.exact_f ? "exact.f" : "exact.u", exact);
    for (std::size_t k = 0; k < places.size(); ++k) {
      // Beside a corner the boundary values are meant to be rougher than the field that they give.
      if (influence(border_, span, places[k]) < 1) continue;
      Complex f = solved_.scale *
                  (interpolate(&solved_.state.f()[panel * order], places[k]) + level(mesh_.loop_of(panel)));
      f += border_.level + border_.far.on_wall(points[k].z, points[k].normal).f;
      range.include(errors.emplace_back(compares_v ? f - exact[k] : (f - exact[k]).real()));
    }
  }
  const Complex free(runs_.has_anchor() ? 0 : range.centre().real(),
                     runs_.first_imaginary >= 0 ? 0 : range.centre().imag());
  double largest = 0;
  for (const Complex error : errors)
    largest = is_finite(error) ? std::max(largest, std::abs(error - free)) : infinity;
  return largest;
}

}  // namespace szego
