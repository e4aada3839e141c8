// How far a misfit moves u. A misfit in V is an error in the flux, so the measure is the u of a load that
// puts a unit flux on the walls which pass one. With that gain G and the defect d, the error is about
//
//     (d + (G − 1)·smooth part of d)·size of u.
//
// Weak Robin conditions leave u's level almost free. But a misfit between the nodes creates no flux, so that
// gain applies only to what the constraints and the data's quadrature miss of the net flux.

#include "equations/laplace/solution/sensitivity.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "base/least_squares/resolve_options.hpp"
#include "base/least_squares/singular_values.hpp"
#include "base/parallel/lookup.hpp"
#include "base/parallel/petsc.hpp"
#include "equations/laplace/conditions/known_parts.hpp"
#include "equations/laplace/relation/constraints.hpp"

namespace szego {
namespace {

// A misfit in V is an error in the flux. It moves u as this many times its size would, spread over the walls.
constexpr double flux_of_misfit = 4;
constexpr double roundings_in_solution = 2 * epsilon;
constexpr double least_smooth_share = 0.15;
// Gauss's rule leaves at most this share of the data's error in their integral.
constexpr double share_of_quadrature = 0.1;
constexpr double tolerance_of_probe = 0.05;
constexpr double tolerance_of_random_probe = 1e-4;
constexpr double tolerance_of_fine_probe = 1e-12;
constexpr Index spare_nodes = 16384;
constexpr Index random_waves = 24;
constexpr double most_waves_across = 100;
// A probe's u that stays above this share of its peak is mostly a constant.
constexpr double share_of_constant = 0.9;
constexpr double finest_tolerance = 2e-15;

Sensitivity keener(const Sensitivity& first, const Sensitivity& second) {
  Sensitivity found = first.gain < second.gain ? second : first;
  if (found.beside_level)
    found.beside_level =
        std::max(first.beside_level.value_or(first.gain), second.beside_level.value_or(second.gain));
  return found;
}

/// By cell: the flux that a misfit of the size of u stands for, over that in the poorest conductor. In a good
/// conductor f and its misfit are mostly small, but where they are not, the flux is that much larger.
std::vector<double> flux_factors_of(const MeshSolution& solved) {
  const Mesh& mesh = solved.mesh();
  const Border& border = solved.border();
  const double least = border.least_sigma();
  std::vector<Box> ranges(border.cells.size());
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    if (influence(border, mesh.spans[panel]) < 1) continue;
    for (const Complex f : solved.state.f().subspan(panel * order, order))
      ranges[mesh.cell_of(panel)].include(f);
  }
  unite_each(solved.comm(), ranges);
  std::vector<double> factors;
  for (const Cell& cell : border.cells) {
    const Box& values = ranges[cell.number];
    const double share = solved.misfit.size > 0 ? std::min(1.0, values.extent() / solved.misfit.size) : 0;
    factors.push_back(std::max(1.0, share * cell.sigma() / least));
  }
  return factors;
}

WallFunction product_of(double factor, const WallFunction& first, const WallFunction& second) {
  if (first.constant() && second.constant()) return factor * *first.constant() * *second.constant();
  return WallFunction::of_blocks([=](std::span<const WallPoint> points, std::span<Complex> out) {
    std::vector<Complex> others(out.size());
    first.values(points, "b", others);
    second.values(points, "", out);
    for (std::size_t j = 0; j < out.size(); ++j) out[j] = factor * out[j].real() * others[j].real();
  });
}

/// Solves a problem with the same kinds of condition and other data, to see how far they move u.
class SensitivityMeter {
 public:
  SensitivityMeter(const Solver& solver, const MeshSolution& solved)
      : solver_(solver),
        solved_(solved),
        mesh_(solved.mesh()),
        border_(solved.border()),

        holds_values_(border_.is_laplace() || solved.dofs().first_imaginary >= 0),
        is_anchored_(holds_values_ && solved.dofs().has_anchor()),
        least_sigma_(border_.least_sigma()),
        flux_factors_(flux_factors_of(solved)) {
    for (const Face& face : border_.faces)
      length_ += face.role == Role::wall && passes_flux(face) ? face.length : 0;
  }

  Sensitivity measure() { return keener(of_walls(), {border_.is_plain() ? 1 : thinness_of_cells()}); }

 private:
  /// A misfit on an interface is a flux that travels along a thin cell, until it leaks out through the sides.
  [[nodiscard]] double thinness_of_cells() const {
    const std::vector<double> areas = areas_of_cells(border_, *solved_.part);
    double gain = 1;
    for (const Cell& cell : border_.cells) {
      if (cell.is_unbounded) continue;
      double length = 0;
      bool is_resisted = false;
      for (const Face& face : border_.faces_of(cell)) {
        length += face.length;
        is_resisted = is_resisted || face.resistance > 0;
      }
      const double aspect =
          length * tight_box_of(border_, cell).extent() / (flux_of_misfit * areas[cell.number]);
      const bool can_leak = (border_.cells.size() > 1 || is_anchored_) && !is_resisted;
      const double contrast = cell.sigma() / least_sigma_;
      gain = std::max(
          gain, std::min(aspect, border_.frame.kind == Frame::horizon || can_leak ? contrast : infinity));
    }
    return gain;
  }

  Sensitivity of_walls() {
    // Only on one plain cell is it known how to balance a probe's flux.
    if (length_ == 0 || (!is_anchored_ && !border_.is_plain())) return {};
    if (border_.has_small_biot() && border_.opposite_ratio == 0)
      return keener({flux_of_misfit / border_.biot, Weakness::weak_robin, 1},
                    response(across_the_length(), nullptr, tolerance_of_probe));
    if (border_.opposite_ratio == 0)
      return response(is_anchored_ ? WallFunction(least_sigma_ / length_) : across_the_length(), nullptr,
                      tolerance_of_probe);
    Sensitivity found = response(random_flux(0), &solved_, tolerance_of_random_probe);
    found = keener(found, response(random_flux(1), &solved_, tolerance_of_random_probe));
    // A coarse mesh moves the eigenvalues, and so may hide how near one is.
    if (found.gain * tolerance_of_random_probe > 1)
      found = keener(found, response(random_flux(2), &solved_, tolerance_of_fine_probe));
    return {found.gain, found.weakness == Weakness::weak_robin ? found.weakness : Weakness::eigenvalue};
  }

  /// A Schwarz problem that gives only U fixes V as a Neumann problem does.
  [[nodiscard]] bool passes_flux(const Face& face) const {
    return border_.on(face).given != Given::real_part || border_.condition(face) == Condition::floating ||
           !holds_values_;
  }

  /// A unit flux that enters at one end of the domain and leaves at the other.
  [[nodiscard]] WallFunction across_the_length() const {
    const auto integral = [&](const auto& function) {
      Complex sum = 0;
      for (Index node = 0; node < mesh_.node_count(); ++node) {
        const auto j = static_cast<int>(node % order);
        const Face& face = mesh_.face(node / order);
        if (face.role != Role::wall) continue;
        sum += gauss().weights[j] *
               modulus(border_.cell_of(face).medium.from_plane(mesh_.panels[node / order].velocity[j])) *
               function(mesh_.point(node / order, gauss().nodes[j]) - face.shift);
      }
      solved_.comm().sum_each({&sum, 1});
      return sum;
    };
    const Complex centre = integral([](Complex z) { return z; }) / integral([](Complex) { return 1.0; });
    const Complex axis =
        std::polar(1.0, std::arg(integral([&](Complex z) { return (z - centre) * (z - centre); })) / 2);
    const double total = integral([&](Complex z) { return std::abs(dot(z - centre, axis)); }).real();
    const double sigma = least_sigma_;
    return [=](Complex z) { return 2 * sigma * dot(z - centre, axis) / total; };
  }

  /// Plane waves as short as an eigenfunction's could be.
  [[nodiscard]] WallFunction random_flux(Index seed) const {
    const double shortest =
        std::min(1.5 * border_.opposite_ratio + pi / border_.extent, most_waves_across / border_.extent);
    std::vector<std::pair<Complex, double>> waves;
    for (Index j = 3 * random_waves * seed; std::ssize(waves) < random_waves; j += 3)
      waves.emplace_back(shortest * Complex(scattered(j), scattered(j + 1)), pi * scattered(j + 2));
    return [waves, length = length_ / least_sigma_](Complex z) {
      double sum = 0;
      for (const auto& [wave, phase] : waves) sum += std::cos(dot(wave, z) + phase);
      return sum / length;
    };
  }

  [[nodiscard]] WallCondition probing(const WallCondition& given, double factor,
                                      const WallFunction& flux) const {
    if (given.condition == Condition::dirichlet || (given.condition == Condition::real && holds_values_))
      return {Condition::dirichlet, 0.0};
    if (given.condition != Condition::robin) return {Condition::neumann, product_of(factor, 1.0, flux)};
    return {Condition::robin, product_of(factor, given.b, flux), given.a, given.b};
  }

  /// A wall has a condition for each cell that it bounds.
  [[nodiscard]] Load load_of(const WallFunction& flux) const {
    Load load{"the sensitivity", {}};
    std::map<std::pair<Index, double>, Index> numbers;
    std::vector<Index> by_face(border_.faces.size());
    for (const Face& face : border_.faces) {
      if (face.role != Role::wall) continue;
      const double factor = flux_factors_[face.cell];
      const auto [found, is_new] =
          numbers.try_emplace({border_.on(face).rule, factor}, std::ssize(load.conditions));
      if (is_new) load.conditions.push_back(probing(*border_.rule_of(face).condition, factor, flux));
      by_face[face.number] = found->second;
    }
    load.condition_of = [by_face](const Face& face) { return by_face[face.number]; };
    return load;
  }

  /// It starts from the mesh of `start`, or else from the coarsest.
  [[nodiscard]] Sensitivity response(const WallFunction& flux, const MeshSolution* start,
                                     double tolerance) const {
    const MeshSolution probe =
        solver_.solve(load_of(flux),
                      resolve_options({.tolerance = tolerance,
                                       .max_N = 4 * order * solved_.part->whole_size + spare_nodes}),
                      start);
    // At an eigenvalue, random data have no solution.
    if (border_.opposite_ratio > 0 && probe.misfit.defect > 10 * tolerance_of_random_probe)
      return {1 / epsilon, Weakness::eigenvalue};
    // The level that was taken off the probe's u is part of its response.
    const double level = probe.border().level.real();
    double least = infinity;
    for (Index node = 0; node < probe.mesh().node_count(); ++node) {
      const Complex f = probe.state.f()[node] - probe.misfit.loop_means[probe.mesh().loop_of(node / order)];
      least = std::min(least, std::abs(probe.scale * f.real() + level));
    }
    least = solved_.comm().min(least);
    const double size = probe.scale * probe.misfit.size + std::abs(level);
    return solver_.comm().from_rank(Sensitivity{1 + flux_of_misfit * size, least > share_of_constant * size
                                                                               ? Weakness::weak_robin
                                                                               : Weakness::thinness});
  }

  const Solver& solver_;
  const MeshSolution& solved_;
  const Mesh& mesh_;
  const Border& border_;

  bool holds_values_, is_anchored_;
  double least_sigma_;
  std::vector<double> flux_factors_;
  /// Of the walls that pass a flux.
  double length_ = 0;
};

/// Over the flux that the size of u drives through the poorest conductor.
double error_of_net_flux(const MeshSolution& solved) {
  const Imbalances created = imbalances_of(solved.border(), *solved.part, solved.dofs(), solved.state, 1);
  const double net = std::reduce(created.on_faces.begin(), created.on_faces.end()) +
                     std::reduce(created.in_cells.begin(), created.in_cells.end());
  const double sum = std::abs(net) + share_of_quadrature * solved.misfit.flux_doubt;
  return sum == 0 ? 0 : sum / solved.misfit.size / solved.border().least_sigma();
}

ErrorEstimate estimate_of(const MeshSolution& solved, const Sensitivity& sensitivity) {
  const double defect = solved.misfit.defect;
  // Only smooth misfits are magnified, and those show in the mean.
  const double smooth = std::clamp(solved.report.residual, least_smooth_share * defect, defect);
  const double noise = std::max(roundings_in_solution, least_smooth_share * solved.misfit.noise);
  const double of_level =
      sensitivity.beside_level ? sensitivity.gain * (error_of_net_flux(solved) / flux_of_misfit + noise) : 0;
  const double relative =
      defect + roundings_in_solution + solved.misfit.noise + solved.border().frame.truncation +
      (sensitivity.beside_level.value_or(sensitivity.gain) - 1) * (smooth + noise) + of_level;
  return {relative * solved.scale * solved.misfit.size + epsilon * std::abs(solved.border().level),
          relative * solved.share_beside_level(), sensitivity.gain, sensitivity.weakness};
}

}  // namespace

Sensitivity sensitivity_of(const Solver& solver, MeshSolution& solved) {
  const Stage stage("Checking", solved.report.seconds.checking);
  return SensitivityMeter(solver, solved).measure();
}

void estimate_and_sharpen(Solver& solver, const Sensitivity& sensitivity, const Options& options,
                          MeshSolution& solved) {
  const double aim = aim_for_estimate(options.tolerance);
  Options sharper = options;
  sharper.tolerance = std::max(aim / sensitivity.gain / 2, finest_tolerance);
  // A defect above the tolerance is already at the level of rounding.
  if (!options.N && !options.digits && solved.report.ok && solved.report.defect <= options.tolerance &&
      estimate_of(solved, sensitivity).relative > aim &&
      solved.report.defect > std::max(sharper.tolerance, 4 * finest_tolerance)) {
    MeshSolution finer = solver.refine(solved, sharper, true);
    if (finer.report.defect < solved.report.defect) {
      solved = std::move(finer);
      solved.report.ok = true;
      solved.report.message.clear();
    }
  }
  judge_by_estimate(estimate_of(solved, sensitivity), options, solved.report);
  solved.gain = sensitivity.gain;
}

}  // namespace szego
