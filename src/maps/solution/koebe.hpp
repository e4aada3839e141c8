#pragma once

#include <span>
#include <vector>

#include "maps/field/circle_series.hpp"

namespace szego {

/// Koebe's iteration, which maps the outside of some smooth convex curves onto the outside of circles, and
/// leaves infinity as it is. Each step rounds one curve to first order, by a series in the plane outside it.
class KoebeIteration {
 public:
  /// The curves run clockwise, and are given at the nodes of panels, as far as each of `loop_ends`. A curve
  /// that is round to within `tolerance` is left alone.
  KoebeIteration(std::vector<Complex> nodes, std::span<const Index> loop_ends, double tolerance);

  /// Takes a step for each curve that needs one. Returns the largest root mean square distance of a curve
  /// from its circle before that.
  double sweep();
  [[nodiscard]] bool is_finished() const { return is_finished_; }

  [[nodiscard]] std::vector<Circle> circles() const;
  /// Where the steps so far take the nodes.
  [[nodiscard]] std::vector<Complex> images() const;

 private:
  struct Step {
    BoundingCircle bound;
    std::vector<Complex> coefficients;
  };
  struct Ring {
    Index first_panel, end;
    /// They start evenly spaced in angle, and follow the steps.
    std::vector<Complex> points{};
    /// Whether they were spaced anew since its last step.
    bool is_fresh = false;
  };

  void sample(Ring& ring, Index count) const;
  void take(std::span<const Step> steps, std::span<Complex> points) const;
  /// Returns its distance from a circle.
  double round_off(Ring& ring);

  std::vector<Complex> nodes_;
  double tolerance_;
  std::vector<Ring> rings_;
  std::vector<Step> steps_;
  bool is_finished_ = false;
};

}  // namespace szego
