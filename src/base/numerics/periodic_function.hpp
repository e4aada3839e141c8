#pragma once

#include <span>
#include <vector>

#include "base/numerics/buffer.hpp"

namespace szego {

/// A trigonometric polynomial Σ c_k e^{ikt}, with k from −degree to degree.
class FourierSeries {
 public:
  FourierSeries() : FourierSeries(0) {}
  explicit FourierSeries(Index degree) : coefficients_(2 * degree + 1) {}
  /// Interpolates samples at t = 2πj/n.
  static FourierSeries through(std::span<const Complex> samples);

  [[nodiscard]] Index degree() const { return std::ssize(coefficients_) / 2; }
  Complex& operator[](Index k) { return coefficients_[k + degree()]; }
  Complex operator[](Index k) const { return coefficients_[k + degree()]; }

  [[nodiscard]] FourierSeries truncated(Index degree) const;
  [[nodiscard]] FourierSeries derivative() const;
  /// The series of f(−t).
  [[nodiscard]] FourierSeries reversed() const;
  /// The values at t = 2πj/n, for any n.
  [[nodiscard]] Buffer<Complex> samples(Index n) const;

  /// The root mean square of the coefficients with first ≤ |k| ≤ last.
  [[nodiscard]] double level(Index first, Index last) const;
  /// The largest |k| whose coefficient exceeds `threshold`, or 0.
  [[nodiscard]] Index last_above(double threshold) const;

 private:
  std::vector<Complex> coefficients_;
};

/// Evaluates a Fourier series anywhere in constant time, from Taylor polynomials on a fine grid.
class PeriodicFunction {
 public:
  PeriodicFunction() : PeriodicFunction(FourierSeries()) {}
  explicit PeriodicFunction(FourierSeries series);

  struct Jet {
    Complex value, derivative;
  };
  [[nodiscard]] Jet at(double t) const;
  Complex operator()(double t) const { return at(t).value; }
  [[nodiscard]] const FourierSeries& series() const { return series_; }

 private:
  FourierSeries series_;
  Index cells_;
  std::vector<Complex> taylor_;
};

}  // namespace szego
