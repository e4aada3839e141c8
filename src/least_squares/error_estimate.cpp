#include "least_squares/error_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

namespace szego {
namespace {

// Ordinary problems magnify a misfit by less than this, and a loose tolerance is held to the second.
constexpr double ordinary_gain = 100;
constexpr double gain_at_loose_tolerance = 10;
constexpr double loose_aim = 1e-4;
// Relative errors: the first is never worth a warning, the second never a failure, and the third always a
// warning.
constexpr double harmless_error = 1e-10;
constexpr double usable_error = 1e-6;
constexpr double useless_error = 0.1;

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
  if (estimate.relative <= std::max(expected, harmless_error) || estimate.gain <= gain_at_loose_tolerance)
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

}  // namespace szego
