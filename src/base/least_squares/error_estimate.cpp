#include "base/least_squares/error_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "base/text/strings.hpp"

namespace szego {
namespace {

// Ordinary problems magnify a misfit by less than this, and a loose tolerance is held to the second.
constexpr double ordinary_gain = 100;
constexpr double gain_at_loose_tolerance = 10;
constexpr double loose_aim = 1e-4;
// Relative errors: the first is never worth a warning, and the second always.
constexpr double harmless_error = 1e-10;
constexpr double useless_error = 0.1;
// The quantities' estimates are bounds, and may be this many times the tolerance before they are of no use.
constexpr double gain_of_quantities = 1e5;

std::string cause_of(Weakness weakness) {
  if (weakness == Weakness::eigenvalue)
    return "a and b have opposite signs, and the Robin condition is at or near an eigenvalue (n points out "
           "of the domain)";
  if (weakness == Weakness::weak_robin)
    return "a is so small beside b that the conditions fix the constant in u only weakly";
  return "the domain is so thin or long that its conditions fix the solution only weakly";
}

}  // namespace

double aim_for_estimate(double tolerance) {
  return std::clamp(loose_aim, gain_at_loose_tolerance * tolerance, ordinary_gain * tolerance);
}

void accept_at_rounding_level(Report& report) {
  report.ok = true;
  report.message.clear();
  if (report.defect > harmless_error)
    report.warnings.push_back(
        fmt::format("refinement gets no further than a defect of {:.1e}", report.defect));
}

void judge_by_estimate(const ErrorEstimate& estimate, const Options& options, Report& report) {
  report.error_estimate = estimate.absolute;
  const bool is_promised = report.ok && !options.N;
  const double expected = is_promised ? aim_for_estimate(options.tolerance)
                                      : std::min(ordinary_gain * report.defect, useless_error);
  if (estimate.relative <= std::max(expected, harmless_error) || estimate.gain <= gain_at_loose_tolerance ||
      options.digits)
    return;
  const std::string text =
      fmt::format("the error may reach {:.0e}, far beyond what defect suggests, because {}",
                  estimate.absolute, cause_of(estimate.weakness));
  if (!report.ok) {
    if (estimate.relative > expected) report.message += "; " + text;
  } else if (is_promised && !(estimate.relative <= usable_error)) {
    report.ok = false;
    report.message = text;
  } else {
    report.warnings.push_back(text);
  }
}

void warn_of_useless_estimates(double size_of_u, double sigma, std::span<const double> fluxes,
                               const Options& options, Report& report) {
  // With digits, the other quantities are meant to have few.
  if (!report.ok || options.digits) return;
  const double asked = options.N ? report.defect : options.tolerance;
  // A fixed N asks for no digits, and its defect shows whether it has any.
  const double allowed =
      std::clamp(gain_of_quantities * asked, usable_error, options.N ? infinity : useless_error);
  const Quantities& found = report.quantities;
  std::vector<std::string> names;
  const auto judge = [&](const char* name, double error, double size, double most) {
    if (size > 0 && error > most * size) names.push_back(fmt::format("{} may be off by {:.0e}", name, error));
  };
  judge("u", report.error_estimate, size_of_u, allowed);
  judge("energy", found.errors.energy, found.energy, allowed);
  judge("largest_field", found.errors.largest_field, found.largest_field,
        allowed < useless_error ? std::min(useless_error, std::sqrt(allowed)) : allowed);
  judge("the effective conductivity", found.errors.conductivity,
        std::fmax(found.conductivity_xx, found.conductivity_yy), allowed);
  // Fluxes that all vanish are measured against those that the energy stands for, or a far field.
  double largest_flux = std::isfinite(found.energy) ? found.energy / size_of_u : sigma * size_of_u;
  for (const double flux : fluxes) {
    if (std::isfinite(flux)) largest_flux = std::max(largest_flux, std::abs(flux));
  }
  if (!found.errors.fluxes.empty())
    judge("a flux", std::ranges::max(found.errors.fluxes), largest_flux, allowed);
  if (!found.capacitances.empty())
    judge("a capacitance", std::ranges::max(found.errors.capacitances), std::ranges::max(found.capacitances),
          allowed);
  if (!names.empty())
    report.warnings.push_back(
        fmt::format("some estimates vouch for far fewer digits than were asked for: {}", join(names, "; ")));
}

}  // namespace szego
