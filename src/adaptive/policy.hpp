// When to solve again, when to refine and when to stop, as pure functions of what has happened so far.

#pragma once

#include <cstdint>
#include <span>

#include "szego/types.hpp"

namespace szego {

/// What one round of solving and marking came to.
struct RoundRecord {
  double defect;
  Index panels;
  /// Of the mesh that would come next.
  Index next_panels;
  /// ‖b − Ay‖/‖b‖ before any patient solve. It is NaN in a round whose misfit was only estimated.
  double residual = not_a_number;
};

/// A round is idle unless it halves the defect of the last one that was not.
struct IdleCount {
  int idle_rounds = 0;
  double defect_to_beat = infinity;

  explicit IdleCount(std::span<const RoundRecord> history);
  /// Whether a round with this defect should first give LSQR every chance.
  [[nodiscard]] bool calls_for_patience(double defect) const;
};

enum class Verdict : std::uint8_t { refine, stalled, too_many_nodes };

/// Whether a refinement that has not met its tolerance goes on. It knows no equation and no mesh.
struct StopRule {
  /// Below this defect, refinement is given up sooner.
  double rounding_level;
  /// At an eigenvalue the data may have no solution on any mesh.
  bool may_have_no_solution;
  Index most_panels;

  [[nodiscard]] Verdict after(std::span<const RoundRecord> history) const;
};

/// Ways to solve again on the same mesh, from the cheapest. A round tries each at most once, and in this
/// order.
enum class Remedy : std::uint8_t {
  none,
  finer_accuracy,  ///< LSQR bounds the misfit only in the mean, and may have stopped too soon for its largest
                   ///< value
  no_guess,        ///< a first guess is trusted only while it makes progress
  factorisation,   ///< a small singular value can hide from LSQR on mesh after mesh
  patience,        ///< a misfit that no panel accounts for is LSQR's own
};

/// A solution on the present mesh, with its misfit measured.
struct Attempt {
  /// What it came from.
  Remedy remedy = Remedy::none;
  bool has_converged = true;
  /// Whether it is a first guess, with at most one step of LSQR.
  bool is_guessed = false;
  bool can_factorise = false;
  /// The largest misfit, and the largest that a panel's own coefficients account for.
  double defect = 0, worst_error = 0;
  /// Relative to the right-hand side: the residual, LSQR's own estimate of it, and what was asked of LSQR.
  double residual = 0, residual_of_lsqr = 0, accuracy = 0;
  /// A defect below this may be rounding.
  double rounding_level = 0;
};

/// What to try next, while the solver and not the mesh may be to blame for a defect above the tolerance.
Remedy next_remedy(std::span<const RoundRecord> history, const Attempt& last, double tolerance);
/// For Remedy::finer_accuracy.
double finer_accuracy(const Attempt& last, double tolerance);

/// Whether a first guess's residual is more than the panels' worst and typical errors account for. Among
/// thousands of conductors or along a sliver, a pass falls short of its gain as if the mesh were to blame.
bool guess_fell_short(double residual, double accuracy, double worst_error, double typical_error);

// A mesh is left without measuring its misfit if both of these hold.
/// `least_estimate` is the least error that the coefficients can show.
bool is_plainly_too_rough(std::span<const RoundRecord> history, double estimate, double least_estimate);
/// `round` has the estimate for its defect.
bool refinement_pays(std::span<const RoundRecord> history, const RoundRecord& round, Index most_panels);

}  // namespace szego
