#include "conformal/solution/diagnosis.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "base/numerics/reductions.hpp"

namespace szego {
namespace {

// Over two zooms, the step of a continuous function shrinks below the first ratio, and that at a pole grows
// beyond the second.
constexpr double continuous_ratio = 0.5;
constexpr double unbounded_ratio = 5;
constexpr double negligible_step = 1e-7;
// Below this min dφ/dt a map counts as crowded, and its widest stretch needs this many modes.
constexpr double crowded_rate = 0.02;
constexpr double modes_for_stretch = 256;
// An error of the geometry is named when it is this share of the defect, or is large in itself.
constexpr double telling_share = 1e-3;
constexpr double large_geometric_error = 1e-6;

}  // namespace

std::string find_singularity(const Domain& domain, const CurveCondition& curve, double phi, Index N) {
  constexpr std::size_t count = 129;
  constexpr int zooms = 5;
  BoundaryPoints points(domain, curve.side());
  points.place(Basis::conformal, {&phi, 1});
  double centre = points.theta()[0];
  double reach = std::min(pi, two_pi / static_cast<double>(N) / domain.at(curve.side(), centre).dphi);
  std::vector<double> angles(count);
  std::vector<double> values(count);
  std::array<double, zooms> steps{};
  // Under a lens the steps of a continuous function shrink, those across a jump stay and those at a pole
  // grow.
  for (double& step : steps) {
    const double spacing = 2 * reach / (count - 1);
    for (std::size_t j = 0; j < count; ++j)
      angles[j] = centre - reach + spacing * (static_cast<double>(j) + 0.137);
    points.place(Basis::boundary, angles);
    curve.data(points, values);
    for (std::size_t j = 1; j < count; ++j) {
      if (std::abs(values[j] - values[j - 1]) <= step) continue;
      step = std::abs(values[j] - values[j - 1]);
      centre = (angles[j] + angles[j - 1]) / 2;
    }
    reach = 2 * spacing;
  }
  if (steps.back() < continuous_ratio * steps[zooms - 3] ||
      steps.back() < negligible_step * largest_modulus(values) || steps.back() == 0)
    return "";
  const std::string place = points.describe(count / 2);
  if (steps.back() > unbounded_ratio * steps[zooms - 3]) {
    return fmt::format("the {} data are unbounded near {}", name_of(curve.side()), place);
  }
  return fmt::format("the {} data jump by {:.3g} near {}; is there a branch cut across the curve?",
                     name_of(curve.side()), steps.back(), place);
}

std::string geometric_limit(const Domain& domain, const LaurentSolution& solved) {
  const DomainQuality quality = domain.quality();
  const Report& report = solved.report;
  const Side side = domain.stretch(outer).least <= domain.stretch(inner).least ? outer : inner;
  const double least = domain.stretch(side).least;
  // Crowding hurts twice: it takes modes to resolve, and it magnifies the rounding error of φ.
  const bool crowded = least < crowded_rate && (least * static_cast<double>(report.N) < modes_for_stretch ||
                                                report.defect * least < 100 * epsilon);
  std::string causes = quality.error > telling_share * report.defect || quality.error > large_geometric_error
                           ? quality.limitation
                           : "";
  if (crowded) {
    causes += fmt::format(
        "{}the map crowds on the {} curve: min dphi/dt = {:.1e}, and the N needed grows like its inverse",
        causes.empty() ? "" : "; ", name_of(side), least);
  }
  return causes;
}

}  // namespace szego
