#pragma once

#include <memory>
#include <span>

#include "equations/laplace/field/panel_field.hpp"
#include "equations/laplace/maps/solution/map_layout.hpp"
#include "equations/laplace/solution/mesh_solution.hpp"
#include "equations/laplace/solution/solver.hpp"

namespace szego {

/// The solution of one boundary value problem on a map's domain.
struct MapPotential {
  /// The mesh refers to its layout.
  std::shared_ptr<const CutProblem> problem;
  std::shared_ptr<const Mesh> mesh;
  BoundaryRepresentation f;
  /// u on the floating part, if there is one.
  double potential;
  Report report;
};

/// Solves problems on one domain. All is collective, and the layout must outlive it.
class MapProblems {
 public:
  MapProblems(const Comm& comm, const MapLayout& layout, const Options& options, double bytes_per_rank);

  [[nodiscard]] const Comm& comm() const { return solver_.comm(); }
  [[nodiscard]] const MapLayout& layout() const { return layout_; }
  [[nodiscard]] const Options& options() const { return solver_.options(); }
  [[nodiscard]] double bytes_per_rank() const { return solver_.bytes_per_rank(); }
  /// With the user's parts, and the corners between them.
  [[nodiscard]] const Border& shape() const { return solver_.border(); }

  /// With a condition for each wall, or else for each wall and each part. The fluxes need not balance in an
  /// unbounded domain, where the rest leaves as a logarithm.
  [[nodiscard]] MapPotential solve(std::span<const WallCondition> conditions) const;

 private:
  const MapLayout& layout_;
  /// No load leaves anything in it, since each has a matrix of its own.
  mutable Solver solver_;
};

}  // namespace szego
