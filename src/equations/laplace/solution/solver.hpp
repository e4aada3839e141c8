#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "equations/laplace/solution/mesh_solution.hpp"

namespace szego {

/// Solves a problem, and any loads on its faces. All is collective.
class Solver {
 public:
  /// The options must be resolved.
  Solver(const Comm& comm, std::shared_ptr<const CutProblem> problem, Options options, double bytes_per_rank);

  [[nodiscard]] const Comm& comm() const { return comm_; }
  [[nodiscard]] const Border& border() const { return problem_->border; }
  [[nodiscard]] const std::vector<Span>& first_spans() const { return problem_->first_spans; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] double bytes_per_rank() const { return bytes_per_rank_; }

  /// The problem with its own data. If `loads_follow`, the operators of its last mesh are kept for them.
  MeshSolution solve(bool loads_follow = false);
  /// Solves loads that keep the matrix, to the options' accuracy. There may be thousands, each with a
  /// condition for every wall, so each is made when its turn comes, and its solution goes to `take` and is
  /// dropped. They start from the mesh of `before` where that pays, and are counted in `report` as
  /// count_further_solve says.
  void solve(Index count, const std::function<Load(Index)>& load_of, const MeshSolution* before,
             Report& report, const std::function<void(Index, MeshSolution&)>& take);
  /// One load of any kind with options of its own, from the mesh of `start` or else from the coarsest.
  [[nodiscard]] MeshSolution solve(const Load& load, const Options& options,
                                   const MeshSolution* start = nullptr) const;
  /// A block of loads that keep the matrix, on a mesh that stays as it is. A null load stands for the
  /// problem's own data. The algebra has about the relative error `error`. Calls on one mesh share its
  /// operators, and a load starts from the last solve that had its purpose.
  std::vector<MeshSolution> solve_on(const std::vector<Span>& spans, std::span<const Load* const> loads,
                                     double error, Patience patience);
  /// Frees those operators.
  void leave_mesh() {
    workspace_.operators.reset();
    starts_.clear();
  }

  /// Goes on from a solution's mesh, with other options. If it `continues`, so do the report's counts.
  MeshSolution refine(const MeshSolution& solved, const Options& options, bool continues);

 private:
  [[nodiscard]] std::shared_ptr<const CutProblem> loaded(const Load& load, double tolerance) const;

  Comm comm_;
  std::shared_ptr<const CutProblem> problem_;
  Options options_;
  double bytes_per_rank_;
  /// For the problem's own matrix.
  Workspace workspace_;
  /// By purpose, which is empty for the problem's own data.
  std::map<std::string, std::optional<MeshUnknowns>> starts_;
};

/// The options for a further solve that a case needs: those of the case, without the extras.
Options further_options(const Options& options);
/// Adds a further solve's time to a case's report. If it fell short it gets a warning, or with few digits
/// fails the case.
void count_further_solve(const Report& further, const std::string& purpose, double tolerance, Report& report);
/// Adds the time of each stage.
void add_seconds(const Timings& spent, Report& report);
/// Adds to a case's report what was counted in another, before the case itself was solved.
void add_further_solves(const Report& counted, Report& report);

}  // namespace szego
