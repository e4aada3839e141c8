#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "adaptive/formulation.hpp"
#include "adaptive/preconditioner.hpp"
#include "szego/options.hpp"

namespace szego {

/// What the meshes so far have shown about how to solve the next.
struct Strategy {
  /// Whether a second-kind equation gives a good first guess.
  bool guesses = true;
  /// Whether iterations are so slow that the whole system is worth factorising.
  bool factorises = false;
  /// Those that LSQR took on the last mesh.
  Index iterations = 0;
  /// The tolerance of the factors, unless a gap needs a finer one.
  double factor_tolerance = 1e-3;
};

/// All that a solve needs of one mesh and that does not depend on the data. All is collective.
class MeshOperators {
 public:
  /// It deals the spans out anew, unless it `keeps_owners`.
  MeshOperators(const Comm& comm, const Formulation& formulation, std::vector<Span> spans, bool keeps_owners,
                const Options& options, const Strategy& strategy, double sum_tolerance,
                double bytes_per_rank);

  /// This rank's part, of the same panels on a layout that differs only in its corners.
  [[nodiscard]] std::shared_ptr<const MeshPart> part_on(const Layout& layout) const;
  [[nodiscard]] const std::vector<Span>& spans() const { return part_->mesh.spans; }
  /// For its own spans. It is local.
  [[nodiscard]] bool serves(const Strategy& strategy, double sum_tolerance) const;

  [[nodiscard]] const MeshSums& at_nodes() const { return *at_nodes_; }
  /// At the places where the misfit is measured.
  const MeshSums& between_nodes(const Formulation& formulation);
  /// Any system on these panels with the same kinds of condition will do.
  const Factors& factors(const System& system);

  /// As NearSingularBlocks has it.
  [[nodiscard]] double narrowest_gap() const { return blocks_.narrowest; }
  [[nodiscard]] bool is_factorised() const { return is_factorised_; }
  /// Whether the factors had to be finer than usual, so that they would magnify the error of a rough sum.
  [[nodiscard]] bool has_fine_factors() const {
    return strategy_.factor_tolerance * share_for_gap() < Strategy().factor_tolerance;
  }
  /// Beyond these, a stronger strategy is cheaper.
  [[nodiscard]] Index most_iterations() const;
  /// The strategy that would solve this mesh in fewer iterations, if there is one.
  [[nodiscard]] std::optional<Strategy> stronger() const;

 private:
  /// By which a narrow gap shrinks the tolerances.
  [[nodiscard]] double share_for_gap() const;
  [[nodiscard]] double tolerance_of_sums() const;

  std::shared_ptr<const Layout> layout_;
  Strategy strategy_;
  double sum_tolerance_, cost_of_factors_ = 1;
  bool can_factorise_ = false, is_factorised_ = false;
  NearSingularBlocks blocks_;
  std::shared_ptr<const MeshPart> part_;
  std::unique_ptr<MeshSums> at_nodes_, between_nodes_;
  std::optional<Factors> factors_;
};

/// Carries a strategy from one solve to the next, for problems that differ only in their data.
struct Workspace {
  /// Whether the last mesh's operators stay too.
  bool keeps_operators = false;
  Strategy strategy{};
  std::shared_ptr<MeshOperators> operators{};
};

}  // namespace szego
