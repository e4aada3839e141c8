#include "maps/solution/circle_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "least_squares/error_estimate.hpp"
#include "maps/solution/koebe.hpp"
#include "panels/solution/refinement.hpp"
#include "parallel/checkpoint.hpp"
#include "parallel/petsc.hpp"

namespace szego {
namespace {

// The curves are rounded to this share of their own error, or of the tolerance.
constexpr double share_of_error = 0.1;
constexpr Index most_sweeps = 20'000;
constexpr Index most_idle_sweeps = 300;
// With more sweeps than this the iteration converges so slowly that it magnifies every error.
constexpr double ordinary_sweeps = 20;

/// f at the nodes of a mesh that refines its own.
std::vector<Complex> on_finer_mesh(const MapPotential& solved, const Mesh& fine) {
  std::vector<Complex> values(fine.node_count());
  for (const Complex axis : {Complex(1), imaginary_unit}) {
    std::vector<double> part(solved.f.values.size());
    for (std::size_t j = 0; j < part.size(); ++j)
      part[j] = dot(solved.f.values[j] + solved.f.shifts[j / order], axis);
    part = interpolated(solved.mesh->spans, part, fine.spans);
    for (std::size_t j = 0; j < part.size(); ++j) values[j] += part[j] * axis;
  }
  return values;
}

/// Two maps with a pole at the centre take every boundary to a slit, upright for one and level for the other.
/// Their mean is one-to-one too, and takes every boundary to an analytic convex curve (Grunsky, Schiffer). It
/// replaces the values of the result.
MapPotential span_map(const MapProblems& problems) {
  const MapLayout& layout = problems.layout();
  const auto with_pole = [&](Complex residue, const MapPotential* earlier) {
    const WallCondition condition{
        Condition::real, [=, centre = layout.centre](Complex z) { return -(residue / (z - centre)).real(); }};
    return problems.solve(std::vector(layout.problem.walls.size(), condition), earlier);
  };
  const MapPotential first = with_pole(layout.depth, nullptr);
  MapPotential mean = with_pole(Complex(0, layout.depth), &first);
  const std::vector<Complex> upright = on_finer_mesh(first, *mean.mesh);
  for (std::size_t node = 0; node < upright.size(); ++node) {
    const Complex arm =
        mean.mesh->nodes[node / order].seen_from(layout.centre, static_cast<int>(node % order));
    Complex& value = mean.f.values[node];
    value = layout.depth / arm + (upright[node] - times_i(value + mean.f.shifts[node / order])) / 2.0;
  }
  std::ranges::fill(mean.f.shifts, 0);
  mean.f.constant = 0;
  Report& report = mean.report;
  if (!first.report.ok) {
    report.ok = false;
    report.message = first.report.message;
  }
  if (report.warnings.empty()) report.warnings = first.report.warnings;
  report.defect = std::max(report.defect, first.report.defect);
  report.error_estimate = (report.error_estimate + first.report.error_estimate) / 2;
  return mean;
}

/// Returns the number of sweeps.
Index iterate(const Comm& comm, KoebeIteration& koebe) {
  double to_beat = infinity;
  Index sweeps = 0;
  for (Index idle = 0;
       sweeps < most_sweeps && idle < most_idle_sweeps && !comm.from_rank(koebe.is_finished()); ++sweeps) {
    checkpoint(comm);
    double distance = 0;
    comm.agree([&] { distance = koebe.sweep(); });
    headway().defect = distance = comm.from_rank(distance);
    idle = distance < to_beat ? 0 : idle + 1;
    if (idle == 0) to_beat = distance / 2;
  }
  return sweeps;
}

/// How far the panels' polynomials lie from their circles, where that is felt.
double distance_from_circles(const Mesh& mesh, std::span<const Complex> w, std::span<const Circle> circles) {
  double largest = 0;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const auto [centre, radius] = circles[mesh.loop_of(panel)];
    for (const double t : {-0.998, -0.53, 0.0, 0.69, 0.998}) {
      const double distance = std::abs(modulus(interpolate(&w[panel * order], t) - centre) - radius);
      largest = std::isnan(distance)
                    ? infinity
                    : std::max(largest, distance * influence(*mesh.border, mesh.spans[panel], t));
    }
  }
  return largest;
}

}  // namespace

MapPotential map_onto_circles(const MapProblems& problems, MapRecord& record) {
  const Comm& comm = problems.comm();
  MapPotential map = span_map(problems);
  Report& report = map.report;
  double seconds = 0;
  Index sweeps = 0;
  double distance = 0;
  {
    const Stage stage("Map", seconds);
    std::optional<KoebeIteration> koebe;
    comm.agree([&] {
      koebe.emplace(map.f.values, std::span(map.mesh->loop_starts).subspan(1),
                    std::max(share_of_error * report.error_estimate, 2 * epsilon));
    });
    sweeps = iterate(comm, *koebe);
    comm.agree([&] {
      // Inversion in the first circle brings the centre from infinity to 0.
      record.circles = koebe->circles();
      const auto [pivot, radius] = record.circles[0];
      map.f.values = koebe->images();
      for (Complex& value : map.f.values) value = radius / (value - pivot);
      for (Circle& circle : std::span(record.circles).subspan(1)) {
        const double factor = radius / (squared(circle.centre - pivot) - circle.radius * circle.radius);
        circle = {factor * std::conj(circle.centre - pivot), factor * circle.radius};
      }
      record.circles[0] = {0, 1};
      record.conformal_radius = problems.layout().depth / radius;
      distance = distance_from_circles(*map.mesh, map.f.values, record.circles);
      report.error_estimate /= radius;
    });
  }
  distance = comm.from_rank(distance);
  report.seconds.map += seconds;
  report.defect = std::max(report.defect, distance);
  const double inherited = comm.from_rank(report.error_estimate);
  report.error_estimate =
      (inherited + distance) * std::max(1.0, static_cast<double>(sweeps) / ordinary_sweeps);
  const Options& options = problems.options();
  if (!report.ok || options.N || distance <= std::max(aim_for_estimate(options.tolerance), inherited))
    return map;
  if (options.forgives_rounding() && distance <= highest_rounding_level) {
    accept_at_rounding_level(report);
    return map;
  }
  report.ok = false;
  report.message = fmt::format(
      "after {} sweeps of Koebe's iteration the images are still {:.1e} from circles", sweeps, distance);
  return map;
}

}  // namespace szego
