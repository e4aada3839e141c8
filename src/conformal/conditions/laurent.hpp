#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/power_series.hpp"
#include "base/numerics/simd.hpp"
#include "base/parallel/series.hpp"

namespace szego {

/// A complex function on a circle, as the series of its real and imaginary parts.
struct Trace {
  std::array<Series, 2> parts;

  explicit Trace(const ModeLayout& layout) : parts{Series(layout), Series(layout)} {}
  Trace(Series re, Series im) : parts{std::move(re), std::move(im)} {}
  explicit Trace(std::vector<Series> both) : parts{std::move(both[0]), std::move(both[1])} {}

  [[nodiscard]] Series& re() { return parts[0]; }
  [[nodiscard]] Series& im() { return parts[1]; }
  [[nodiscard]] const Series& re() const { return parts[0]; }
  [[nodiscard]] const Series& im() const { return parts[1]; }
  [[nodiscard]] Index size() const { return std::max(re().size(), im().size()); }

  /// Collective: the root mean square.
  [[nodiscard]] double norm() const { return std::sqrt(re().dot(re()) + im().dot(im())); }

  /// The coefficients of e^{ikφ} and of e^{−ikφ}, for k ≥ 0 on this rank.
  [[nodiscard]] Complex plus(Index k) const { return re().get(k) + times_i(im().get(k)); }
  [[nodiscard]] Complex minus(Index k) const {
    return std::conj(re().get(k)) + times_i(std::conj(im().get(k)));
  }
  /// The reverse, for k ≥ 1.
  void set(Index k, Complex plus, Complex minus) {
    re()[k] = 0.5 * (plus + std::conj(minus));
    im()[k] = 0.5 * times_i(std::conj(minus) - plus);
  }
  void set_mean(Complex mean) {
    re()[0] = mean.real();
    im()[0] = mean.imag();
  }
};

/// The first mode at which rᵏ is too small to matter. Treating it as zero from there on also keeps subnormal
/// numbers out of the loops.
Index coupled_modes(double r);
/// rᵏ, or zero from the mode `coupled` on.
double coupled_power(double r, Index k, Index coupled);

/// Σ_{k≥0} outer_k wᵏ + Σ_{k≥1} inner_k (r/w)ᵏ, spread over the ranks.
struct Laurent {
  double r;
  Series outer, inner;

  /// The series nearest in least squares to values on both circles, with at most `modes` terms each way.
  static Laurent nearest(double r, const Trace& on_outer, const Trace& on_inner, Index modes);
  [[nodiscard]] Trace on_circle(Side side) const;
  /// Collective: the values and the derivatives by w.
  [[nodiscard]] std::vector<PowerSeries::Jet> at(std::span<const Complex> w) const;
};

/// A Laurent series made ready for summing, which costs as much as many sums.
class LaurentSum {
 public:
  explicit LaurentSum(const Laurent& series)
      : comm_(series.outer.comm()), r_(series.r), in_w_(series.outer), in_reciprocal_(series.inner) {}
  /// As Laurent::at.
  [[nodiscard]] std::vector<PowerSeries::Jet> at(std::span<const Complex> w) const;

 private:
  /// This rank's part of a power series.
  class Share {
   public:
    explicit Share(const Series& series)
        : first_(static_cast<double>(series.range().first)), sum_(series.local()) {}
    [[nodiscard]] PowerSeries::Jet at(Complex x) const;

   private:
    double first_;
    PowerSeries sum_;
  };

  Comm comm_;
  double r_;
  Share in_w_, in_reciprocal_;
};

}  // namespace szego
