#include "conformal/solution/diagnosis.hpp"

#include <fmt/core.h>

#include "numerics/reductions.hpp"

namespace szego {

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
  if (steps.back() < 0.5 * steps[zooms - 3] || steps.back() < 1e-7 * largest_modulus(values) ||
      steps.back() == 0)
    return "";
  const std::string place = points.describe(count / 2);
  if (steps.back() > 5 * steps[zooms - 3]) {
    return fmt::format("the {} data are unbounded near {}", name_of(curve.side()), place);
  }
  return fmt::format("the {} data jump by {:.3g} near {}; is there a branch cut across the curve?",
                     name_of(curve.side()), steps.back(), place);
}

std::string weakly_fixed_constant(const std::array<CurveCondition, 2>& curves, std::array<double, 2> data,
                                  double defect, double size) {
  const auto in_units_of_u = [&](Side side, double value) { return value / curves[side].data_scale(); };
  const double grip = std::max(in_units_of_u(outer, curves[outer].largest_a()),
                               in_units_of_u(inner, curves[inner].largest_a()));
  const double doubt = std::max(defect, epsilon) *
                       std::max(in_units_of_u(outer, data[outer]), in_units_of_u(inner, data[inner])) / grip;
  if (grip == 0 || grip > 1e-3 || doubt <= std::max(1e-11, 100 * defect) * size) return "";
  return fmt::format(
      "a is so small beside b that the conditions fix the constant in u only to about {:.0e}, whatever "
      "defect says",
      doubt);
}

std::string geometric_limit(const Domain& domain, const Outcome& outcome) {
  const DomainQuality quality = domain.quality();
  const Report& report = outcome.report;
  const Side side = domain.stretch(outer).least <= domain.stretch(inner).least ? outer : inner;
  const double least = domain.stretch(side).least;
  // Crowding hurts twice: it takes modes to resolve, and it magnifies the rounding error of φ.
  const bool crowded =
      least < 0.02 && (least * static_cast<double>(report.N) < 256 || report.defect * least < 100 * epsilon);
  std::string causes = quality.error > 1e-3 * report.defect || quality.error > 1e-6 ? quality.limitation : "";
  if (crowded) {
    causes += fmt::format(
        "{}the map crowds on the {} curve: min dphi/dt = {:.1e}, and the N needed grows like its inverse",
        causes.empty() ? "" : "; ", name_of(side), least);
  }
  return causes;
}

}  // namespace szego
