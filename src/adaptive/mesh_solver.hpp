#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "adaptive/kept_mesh.hpp"
#include "adaptive/system_solver.hpp"
#include "base/parallel/lookup.hpp"

namespace szego {

/// Solves one problem on mesh after mesh, each time from the solution so far. All is collective.
class MeshSolver {
 public:
  /// All that it is given must outlive it. It counts its work in the report, and calls `at_rest` wherever its
  /// unknowns() could be kept.
  MeshSolver(const Comm& comm, Formulation& formulation, const Options& options, double bytes_per_rank,
             Workspace& workspace, Report& report, std::function<void()> at_rest);

  [[nodiscard]] const std::vector<Span>& spans() const { return system_->part().mesh.spans; }
  [[nodiscard]] Index panels() const { return system_->part().whole_size; }
  /// Moves to a refinement of the present mesh, unless it `starts_afresh`.
  void move_to(std::vector<Span> spans, double sum_tolerance, bool starts_afresh = false);
  /// The same from the unknowns of a coarser mesh, or from none.
  void move_to(std::vector<Span> spans, double sum_tolerance, const std::optional<MeshUnknowns>& old);
  [[nodiscard]] MeshUnknowns unknowns() const;

  /// Returns false if there is no first guess to be had.
  bool guess(double accuracy) { return guess(std::array{this}, accuracy, false); }
  /// The same for several loads on one mesh, in one workspace.
  static bool guess(std::span<MeshSolver* const> loads, double accuracy, bool is_thorough);
  /// Whether another load has made the workspace's operators anew since this one came to the mesh.
  [[nodiscard]] bool is_outdated() const { return operators_ != workspace_.operators; }
  [[nodiscard]] double roughness_of_guess() const { return solver_->roughness_of_guess(); }
  [[nodiscard]] bool can_factorise() const {
    return workspace_.operators->stronger() && !workspace_.operators->is_factorised();
  }
  /// Turns to a factorisation of the whole system, or to a finer one.
  void strengthen();
  /// Runs LSQR, with a stronger strategy if that is slow.
  void solve(double accuracy, Patience patience);

  // The misfit of the solution so far: as the nodes suggest it, and as it is between them.
  Misfit estimate() { return system_->estimate(solver_->solution()); }
  Misfit measure();
  /// Hands the solution that was measured last to the formulation.
  void keep() { system_->keep(); }
  [[nodiscard]] SingularValues singular_values() const { return solver_->singular_values(); }

 private:
  /// A rank's own y on the present mesh.
  [[nodiscard]] std::vector<double> carried_over(const MeshUnknowns& old) const;

  Comm comm_;
  Formulation& formulation_;
  const Options& options_;
  double bytes_per_rank_, sum_tolerance_ = 0;
  Workspace& workspace_;
  Report& report_;
  std::function<void()> at_rest_;
  std::shared_ptr<MeshOperators> operators_;
  std::unique_ptr<System> system_;
  std::unique_ptr<SystemSolver> solver_;
};

}  // namespace szego
