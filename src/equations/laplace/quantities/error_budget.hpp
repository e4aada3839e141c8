#pragma once

#include <optional>
#include <span>
#include <vector>

#include "equations/laplace/solution/mesh_solution.hpp"

namespace szego {

/// Carries a solution's misfit into the errors of its quantities, in the user's units.
class ErrorBudget {
 public:
  /// Collective, as are of_fluxes(), of_forces() and of_energy(). The solution must outlive it.
  explicit ErrorBudget(const MeshSolution& solved);

  /// What the rounding of the coordinates and of a level adds to the error of u.
  [[nodiscard]] double of_rounded_input() const { return of_input_; }
  /// Of the flux through any stretch of the boundary.
  [[nodiscard]] double of_any_flux() const { return of_any_flux_; }
  /// What a wall of a channel adds to that: a misfit drives a flux across it all along, and its tails are cut
  /// off.
  [[nodiscard]] double of_length(Index wall) const;
  /// By wall, and for one named part.
  [[nodiscard]] std::vector<double> of_fluxes() const;
  [[nodiscard]] double of_part(Index wall, Index part) const;
  [[nodiscard]] std::vector<double> of_forces() const;
  [[nodiscard]] double of_energy() const;
  /// Of f′ on each own panel.
  [[nodiscard]] std::vector<double> of_fields() const;

 private:
  /// From the misfit alone.
  [[nodiscard]] std::vector<double> bounds_of_fluxes() const;
  /// From the misfit on each cell, and the size of f there. In a good conductor both are small.
  [[nodiscard]] double bound_of_any_flux(std::span<const double> misfits,
                                         std::span<const double> sizes) const;

  const std::optional<Corrections>& corrections_;
  const Comm& comm_;
  const Mesh& mesh_;
  const Border& border_;
  const DofMap& dofs_;
  double gain_, of_input_ = 0;
  /// The misfit as it is felt away from the corners.
  double misfit_;
  /// What the data's own fluxes may add to a corrected one.
  double of_known_fluxes_ = 0;
  double of_any_flux_;
  /// ∫ |error of f| ds along the lines without end.
  double along_layers_ = 0;
  /// On each panel: the error of f, ∫ |df|, the same for far′, and the distance to the other loops.
  std::vector<double> local_, variations_, bends_of_far_, gaps_;
};

}  // namespace szego
