#pragma once

#include <span>
#include <vector>

#include "least_squares/lsqr.hpp"
#include "panels/precondition/preconditioner.hpp"
#include "szego/options.hpp"

namespace szego {

/// The least-squares problem on one mesh. All is collective.
class PanelSystem {
 public:
  /// The options must be resolved, and outlive it like the relation.
  PanelSystem(PanelRelation& relation, const Options& options);

  /// Improves the whole vector `y` by LSQR until the residual is below `accuracy` times the right-hand side,
  /// or is the mesh's own. `patient` looks much harder for a small singular value before it believes the
  /// latter.
  void solve(std::span<double> y, double accuracy, bool patient, Report& report);
  [[nodiscard]] SingularValues singular_values() const;

 private:
  /// The ‖Aᵀr‖/‖r‖ below which the rest of a residual is taken for the mesh's own.
  [[nodiscard]] double least_share(bool patient) const;
  /// Adds to y what one run of LSQR makes of its residual.
  LsqrOutcome correct(std::span<double> y, Vec residual, const LsqrGoal& goal, Precision precision);
  /// b − A y, for a whole y.
  [[nodiscard]] Vector residual_of(std::span<const double> y) const;

  PanelRelation& relation_;
  const Options& options_;
  Matrix matrix_;
  PanelPreconditioner preconditioner_;
};

}  // namespace szego
