#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "adaptive/mesh_operators.hpp"
#include "base/least_squares/lsqr.hpp"

namespace szego {

/// How hard LSQR looks for a small singular value, before it takes what is left of the residual for the
/// mesh's own.
enum class Patience : std::uint8_t {
  none,  ///< one step, after a first guess
  some,
  much,
};

/// Solves the least-squares system on one mesh, and holds its solution so far. All is collective.
class SystemSolver {
 public:
  /// Starts from a rank's own `y`. The options must be resolved, and outlive it like the other references. It
  /// counts its work in the report, and calls `after_run` whenever a run of GMRES or LSQR has changed the
  /// solution.
  SystemSolver(
      System& system, const SystemTraits& traits, MeshOperators& operators, const Options& options,
      std::vector<double> y, Report& report, std::function<void()> after_run = [] {});

  [[nodiscard]] const std::vector<double>& solution() const { return y_; }

  /// What the last step of guess() may have left in the panels' last coefficients, relative to the solution.
  [[nodiscard]] double roughness_of_guess() const { return roughness_of_guess_; }

  // These two go on until the residual is below `accuracy` times the right-hand side, or is the mesh's own.

  /// By GMRES on a square equation of the second kind. False if that does not converge well. If it
  /// `is_thorough`, that equation's own residual must meet the accuracy, however coarse the mesh is. The
  /// loads must have the same operators, and one run of GMRES serves them all.
  static bool guess(std::span<SystemSolver* const> loads, double accuracy, bool is_thorough);
  /// By LSQR. False if it gave up because a stronger strategy would be faster.
  bool solve(double accuracy, Patience patience);

  [[nodiscard]] SingularValues singular_values() const;

 private:
  /// The ‖Aᵀr‖/‖r‖ below which the rest of a residual is taken for the mesh's own.
  [[nodiscard]] double least_share(Patience patience) const;
  [[nodiscard]] Mat matrix(Precision precision) const {
    return precision == Precision::low && cheaper_ != nullptr ? cheaper_ : matrix_;
  }
  /// ‖S r‖.
  [[nodiscard]] double size_of(Vec rows) const;
  /// B r.
  [[nodiscard]] Vector residual_of_guess() const;
  /// Adds to y, and finds its residual.
  void move_by(std::span<const double> correction);
  /// One load on its way to a first guess: the size of its residual, what that should be, and the next gain.
  struct Guess {
    SystemSolver* load;
    double left, goal, gain = 0;
  };
  /// Adds to each y what one run of GMRES makes of its residual, unless that does not converge or does harm.
  static bool correct_by_gmres(std::span<const Guess> guesses, Index& iterations_left);
  bool try_correction(std::span<const double> correction);
  /// Adds to y what one run of LSQR makes of its residual.
  LsqrOutcome correct(const LsqrGoal& goal, Precision precision);

  System& system_;
  SystemTraits traits_;
  const MeshOperators& operators_;
  const Options& options_;
  Report& report_;
  std::function<void()> after_run_;
  Matrix matrix_, cheaper_;
  PanelPreconditioner preconditioner_;
  std::vector<double> y_;
  Vector residual_;

  /// ‖b‖ and ‖S b‖.
  double size_of_data_, reference_;
  double roughness_of_guess_ = 0;
  /// The iterations of the longest run of GMRES. A later one may take as many to find the same eigenvalues.
  Index longest_guess_ = 0;
};

}  // namespace szego
