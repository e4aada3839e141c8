#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "equations/laplace/relation/constraints.hpp"
#include "equations/laplace/solution/mesh_solution.hpp"
#include "kernels/layer_operator.hpp"
#include "kernels/logarithms.hpp"

namespace szego {

/// A solution as the weight of another's residual, in the user's units. Nodes and panels are a rank's own.
struct Dual {
  /// Collective.
  explicit Dual(const MeshSolution& solved);
  /// The solution that makes up u = 1 with the `others`, which are on the same mesh as `any`.
  static Dual rest_of(std::span<const Dual* const> others, Dual any);

  /// At the nodes.
  std::vector<Complex> f;
  /// Where flux may be created: at the start of each face, and then for each cell at the start of its first
  /// loop, or at infinity.
  std::vector<double> u;
  /// For each panel: the root of the energy that its polynomial lacks, and σ∫ |df|.
  std::vector<double> lacking, variations;
  /// The largest misfit between the nodes.
  double misfit;

 private:
  void survey();

  /// By panel.
  std::vector<double> sigmas_, gains_;
};

/// What an answer lacks, and how far it may still be off with that added.
struct WeightedResidual {
  double correction = 0, error = 0;
  /// Each own panel's part of the error, as far as refining would lessen it.
  std::vector<double> shares{};

  void add(double factor, const WeightedResidual& other);
};

/// The relation's residual for one solution, in the user's units. Its functions are collective.
struct Residual {
  Comm comm;
  /// By node: Im Σ moments·f is the integral of the residual against a dual f.
  std::vector<Complex> moments{};
  /// For each panel: as in a Dual; how far the data leave f off; and the same for the flux that they give.
  std::vector<double> lacking{}, of_data{}, of_fluxes{};
  /// The last of those, summed on each face.
  std::vector<double> of_fluxes_by_face{};
  Imbalances imbalances{};
  /// How far rounding and the horizon leave f off everywhere.
  double rounding = 0;
  /// The same for the net flux.
  double rounding_of_flux = 0;
  /// The largest misfit between the nodes, times the least conductivity.
  double misfit = 0;

  /// The integral against a dual solution. Unless that `is_exact`, it is only like the true one, and the
  /// panels' terms count as errors.
  [[nodiscard]] WeightedResidual integral(const Dual& dual, bool is_exact = true) const;
  /// What the flux that is created, or that the data miss, does where a dual has these values of u.
  [[nodiscard]] WeightedResidual of_created_flux(std::span<const double> u) const;
  /// Both together: what the flux lacks through the faces on which the dual has data of 1.
  [[nodiscard]] WeightedResidual of_flux(const Dual& dual) const;
};

/// Finds the residuals of solutions on one mesh. All is collective.
class ResidualMeter {
 public:
  /// Its sums have this relative error.
  ResidualMeter(const MeshSolution& any, double tolerance);

  /// `own` is the same solution as a dual.
  Residual residual_of(const MeshSolution& solved, const Dual& own);

 private:
  /// The points on one half of each panel.
  struct Half {
    std::optional<LayerOperator> integral;
    std::optional<Logarithms> logarithms;
  };

  std::shared_ptr<const CutProblem> problem_;
  std::shared_ptr<const MeshPart> part_;
  double tolerance_;
  std::array<Half, 2> halves_;
  std::vector<Index> loops_with_flux_;
};

}  // namespace szego
