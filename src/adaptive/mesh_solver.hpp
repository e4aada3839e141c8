#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "adaptive/panel_system.hpp"
#include "equations/laplace/solution/misfit.hpp"

namespace szego {

/// A solution of which each rank has its part.
struct SpreadSolution {
  std::shared_ptr<const MeshPart> part;
  BoundaryState state;
  PanelMisfit misfit;
};

/// Solves one problem on mesh after mesh, each time from the solution so far. All is collective.
class MeshSolver {
 public:
  /// All that it is given must outlive it. It counts its work in the report.
  MeshSolver(const Comm& comm, const Border& border, const Runs& runs, const Options& options,
             double bytes_per_rank, Workspace& workspace, Report& report);

  /// The data are divided by this power of two.
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] const std::vector<Span>& spans() const { return round_->part->all_spans; }

  /// Moves to a refinement of the present mesh, unless it `starts_afresh`.
  void move_to(std::vector<Span> spans, double sum_tolerance, bool starts_afresh = false);
  /// Returns false if there is no first guess to be had.
  bool guess(double accuracy);
  [[nodiscard]] double roughness_of_guess() const { return round_->system->roughness_of_guess(); }
  /// Turns to a factorisation of the whole system. Returns false if it has one, or cannot afford one.
  bool factorise();
  /// Runs LSQR, with a stronger strategy if that is slow.
  void solve(double accuracy, Patience patience);
  /// The solution so far, with its misfit as the nodes suggest it, and as it is between them.
  [[nodiscard]] SpreadSolution estimated() const;
  [[nodiscard]] SpreadSolution measured() const;
  [[nodiscard]] SingularValues singular_values() const { return round_->system->singular_values(); }

 private:
  struct Round {
    std::shared_ptr<const MeshPart> part;
    double sum_tolerance;
    std::vector<DataError> data_errors{};
    std::optional<PanelRelation> relation{};
    std::optional<PanelSystem> system{};
  };
  /// The unknowns of a rank without their weights, and where each panel's are.
  struct Unknowns {
    std::vector<Span> spans;
    std::vector<Remote> homes;
    std::vector<AtNodes<double>> at_nodes;
    std::vector<double> scalars;
  };
  [[nodiscard]] Unknowns unknowns() const;
  /// A rank's own y on the present mesh.
  [[nodiscard]] std::vector<double> carried_over(const Unknowns& old) const;

  Comm comm_;
  const Border& border_;
  const Runs& runs_;
  const Options& options_;
  double bytes_per_rank_, scale_ = 1;
  Workspace& workspace_;
  Report& report_;
  std::unique_ptr<Round> round_;
};

}  // namespace szego
