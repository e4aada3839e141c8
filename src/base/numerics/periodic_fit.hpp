#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/numerics/periodic_function.hpp"

namespace szego {

struct PeriodicFit {
  FourierSeries series;
  /// The largest distance from a given point.
  double distance = 0;
  /// An estimate of the typical error between the points, by which fits are compared.
  double uncertainty = infinity;
};

/// Fits values at t = 2πj/n. It interpolates them unless their spectrum ends in a plateau of noise, which
/// it cuts off.
PeriodicFit fit_equispaced(std::span<const Complex> values);

/// Fits real values at any angles by least squares, with the degree that cross-validation prefers.
PeriodicFit fit_scattered(std::span<const double> angles, std::span<const double> values);

/// Chooses among fits of rising degree: more terms must pay for themselves.
class DegreeSearch {
 public:
  /// `scale` is the size of the values, which sets the rounding level.
  DegreeSearch(Index largest_degree, double scale) : largest_(largest_degree), scale_(scale) {}
  [[nodiscard]] bool finished() const;
  [[nodiscard]] Index degree() const { return degree_; }
  /// Reports the fit of the current degree and moves on. Returns whether it is the best so far.
  bool offer(double residual_rms, Index points, Index parameters);
  [[nodiscard]] double uncertainty() const { return best_; }

 private:
  Index largest_, degree_ = 1, best_degree_ = 1;
  double scale_, best_ = infinity;
};

/// The index after which a fit of this degree has to extrapolate, if there is one: the next angle is far away
/// both for the usual spacing and for the fit's shortest wave. The angles go once round, in order.
std::optional<std::size_t> find_long_gap(std::span<const double> angles, Index degree);

/// At most `limit` of the indices below n, evenly spread. Dense fits use these, so their cost is bounded.
std::vector<Index> spread_indices(Index n, Index limit);

}  // namespace szego
