#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "equations/laplace/maps/solution/curve_map.hpp"
#include "equations/laplace/maps/solution/koebe.hpp"
#include "equations/laplace/maps/solution/map_problems.hpp"

namespace szego {

/// A map onto circles as a chain of steps. The first maps the outer boundary alone, and takes the centre to
/// infinity. Each hole that is no circle is then mapped alone too, which leaves analytic curves for Koebe's
/// iteration. At the end an inversion brings the centre to 0.
class CircleSteps {
 public:
  // These three are collective. The problems must outlive it.
  explicit CircleSteps(const MapProblems& problems);
  /// Sweeps until the samples of every curve lie on a circle, or come no nearer.
  void iterate();
  /// Maps a loop's present image alone, on panels.
  void map_again(Index loop);

  /// The rest holds after iterate().
  [[nodiscard]] const std::vector<Circle>& circles() const { return circles_; }
  [[nodiscard]] double conformal_radius() const;
  /// What the errors of the solves make of w. Slow convergence magnifies every error by gain().
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] double gain() const;
  /// Of all the solves together.
  [[nodiscard]] const Report& report() const { return report_; }

  /// Whether a loop's first map has shorter panels there.
  [[nodiscard]] bool is_too_long(const Span& span) const;
  /// w at the nodes of some panels.
  [[nodiscard]] std::vector<Complex> images(const Mesh& mesh, std::span<const Index> panels) const;

 private:
  struct LoopSteps {
    /// The first has the outline's parameter, and each other one the angle on the circle before it.
    std::vector<std::shared_ptr<const CurveMap>> maps{};
    /// The first step after the last of them.
    std::size_t later_step = 0;
  };

  /// From the centre, so that a distant domain keeps its digits.
  [[nodiscard]] Path path_of(Index loop) const;
  void map_alone(Index loop, const MapProblem& problem);
  void map_image(Index loop, const Path& path, std::size_t first_step);
  /// Returns the largest distance of a curve from its circle.
  double sweep();

  const MapProblems& problems_;
  Comm comm_;
  const Border& border_;
  double tolerance_;
  KoebeIteration koebe_;
  std::vector<LoopSteps> loops_;
  /// The outer boundary's image before the last inversion.
  Circle pivot_{0, 1};
  std::vector<Circle> circles_;
  double error_ = 0;
  Index sweeps_ = 0;
  Report report_;
};

}  // namespace szego
