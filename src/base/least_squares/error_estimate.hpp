#pragma once

#include <cstdint>
#include <span>

#include "szego/options.hpp"

namespace szego {

/// What magnifies a misfit most.
enum class Weakness : std::uint8_t { thinness, weak_robin, eigenvalue };

/// A misfit carried through a problem's sensitivity, by either method.
struct ErrorEstimate {
  /// In the units of u, and over the size of u.
  double absolute = not_a_number, relative = not_a_number;
  /// The error over the misfit, in the same units.
  double gain = 1;
  Weakness weakness = Weakness::thinness;
};

/// The relative estimate down to which an automatic N is refined, as far as that helps.
double aim_for_estimate(double tolerance);

/// A relative error below this is never a failure.
inline constexpr double usable_error = 1e-6;

/// A refinement that stalls below this defect has met the rounding level of its problem.
inline constexpr double highest_rounding_level = 1e-9;

/// Lets such a case succeed, with a warning if it has lost many digits.
void accept_at_rounding_level(Report& report);

/// Fills in the estimate. Where the defect hides a far larger error it names the cause: in a warning, or by
/// failing a case with an automatic N that has few digits left.
void judge_by_estimate(const ErrorEstimate& estimate, const Options& options, Report& report);

/// Once all the quantities are there, warns of each whose estimate leaves it far fewer digits than were asked
/// for. `sigma` is the least conductivity.
void warn_of_useless_estimates(double size_of_u, double sigma, std::span<const double> fluxes,
                               const Options& options, Report& report);

}  // namespace szego
