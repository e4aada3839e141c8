#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "base/numerics/periodic_function.hpp"
#include "szego/domain.hpp"

namespace szego {

/// Koebe's iteration, which maps the outside of some curves onto the outside of circles by rounding one curve
/// after another. Each step leaves infinity as it is, and bends the other curves a little less than the last.
class KoebeIteration {
 public:
  /// It moves points to their images.
  using Step = std::function<void(std::span<Complex> points)>;

  explicit KoebeIteration(Index curves) : curves_(curves) {}

  /// Says that a curve is this circle after the steps so far.
  void start_from(Index curve, const Circle& circle) { curves_[curve] = {circle, steps_.size()}; }
  void take(Step step);
  [[nodiscard]] std::size_t step_count() const { return steps_.size(); }
  /// Moves points by the steps from `first` up to `end`.
  void move(std::span<Complex> points, std::size_t first, std::size_t end) const;

  struct Outcome {
    /// Of the curve from its circle, before the step.
    double distance;
    /// No series can round the curve, so it needs a map of its own.
    bool is_too_rough = false;
  };
  /// Rounds a curve to first order by a series, unless it lies within `tolerance` of its circle.
  Outcome round_off(Index curve, double tolerance);
  /// The circle that fits a curve.
  [[nodiscard]] Circle circle(Index curve);

 private:
  struct SampledCurve {
    /// What it was before the step `first_step`.
    Circle original;
    std::size_t first_step;
    /// The points have the angles −τ − drift(τ) on that circle, for equal steps of τ, and follow the steps.
    FourierSeries drift{};
    std::vector<Complex> points{};
  };

  void sample(SampledCurve& curve, Index count) const;

  std::vector<SampledCurve> curves_;
  std::vector<Step> steps_;
};

}  // namespace szego
