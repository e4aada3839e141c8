#pragma once

#include <functional>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/periodic_function.hpp"
#include "szego/transform.hpp"

namespace szego {

/// Σ dₘ sinc π(k − m): the entire function of least growth with the values dₘ at the integers.
class CardinalSeries {
 public:
  CardinalSeries(Index first, std::span<const Complex> values);

  [[nodiscard]] Complex operator()(Complex k) const;
  /// Σ dₘ/(2πi (k − m)). It is the series for the opposite window over 2i·sin πk, and has the same residues.
  [[nodiscard]] Complex opened(Complex k) const;
  [[nodiscard]] Index size() const { return std::ssize(re_); }

 private:
  [[nodiscard]] Complex pole_sum(Complex k, double alternation) const;

  Index first_;
  std::vector<double> re_, im_, parity_;
};

/// ĝ(k) = (1/2π)∫ g e^{−ikφ} dφ over a window of one turn, in closed form from the Fourier coefficients of g.
class SpectralFunction {
 public:
  /// Writes g at φ = 2πj/n, for the n that it is handed.
  using Sampler = std::function<void(std::span<const double> phi, std::span<Complex> values)>;
  /// Samples finer and finer until g is resolved, from at least 4·degree points.
  explicit SpectralFunction(const Sampler& sampler, Index degree = 0);
  SpectralFunction(FourierSeries series, double scale) : series_(std::move(series)), scale_(scale) {}

  [[nodiscard]] const FourierSeries& series() const { return series_; }
  /// The largest |g|.
  [[nodiscard]] double scale() const { return scale_; }

  // Both take the window centre ± π, and leave out the modes beyond `reach`.

  /// k ↦ ĝ(k)·e^{ik·centre}.
  [[nodiscard]] CardinalSeries rising(double centre, double reach = infinity) const {
    return turned(centre, reach, false);
  }
  /// k ↦ ĝ(−k−1)·e^{−i(k+1)·centre}.
  [[nodiscard]] CardinalSeries falling(double centre, double reach) const {
    return turned(centre, reach, true);
  }

 private:
  [[nodiscard]] CardinalSeries turned(double centre, double reach, bool mirrored) const;

  FourierSeries series_;
  double scale_ = 0;
};

}  // namespace szego
