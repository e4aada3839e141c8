#pragma once

#include <functional>
#include <span>
#include <vector>

#include "equations/laplace/maps/field/circle_series.hpp"

namespace szego {

/// The unit disc with round holes. Each problem's singularities are taken out in closed form, one circle at a
/// time, and the smooth rest is a series for each circle.
class CircleDomain {
 public:
  /// The unit circle comes first.
  explicit CircleDomain(std::span<const Circle> circles);

  [[nodiscard]] const std::vector<BoundingCircle>& circles() const { return circles_; }
  [[nodiscard]] double depth(Complex w) const;

  /// Szegő's kernel S(w, b), and Garabedian's L(w, b) times w − b.
  struct Kernels {
    std::vector<Complex> szego, garabedian;
  };
  [[nodiscard]] Kernels kernels(std::span<const Complex> points, Complex b) const;

  [[nodiscard]] std::vector<double> green_function(std::span<const Complex> points, Complex b) const;

  /// An arc between two values of arg x.
  struct Arc {
    Index circle;
    double first, last;
  };
  [[nodiscard]] std::vector<double> harmonic_measure(std::span<const Complex> points,
                                                     std::span<const Arc> arcs) const;

 private:
  /// One function for each circle. It adds its values at the points.
  using Terms = std::function<void(Index circle, std::span<const Complex> points, std::span<Complex> sums)>;
  /// A series for each circle.
  using Series = std::vector<std::vector<Complex>>;

  [[nodiscard]] Terms terms_of(const Series& series) const;
  [[nodiscard]] Terms potentials_of(const Series& series) const;
  [[nodiscard]] std::vector<Complex> sum_of(const Terms& terms, std::span<const Complex> points) const;
  /// At 2·size points of each circle, the Fourier coefficients of all terms but its own.
  [[nodiscard]] Series foreign_modes(const Terms& terms, std::span<const Index> sizes, bool real_part) const;
  [[nodiscard]] Series reflected(const Terms& terms, std::span<const Index> sizes) const;
  [[nodiscard]] Series foreign_potential(const Terms& terms, std::span<const Index> sizes) const;
  /// The harmonic function that has, on each circle, the real part of that circle's own term.
  [[nodiscard]] std::vector<double> dirichlet(const Terms& own, std::span<const Complex> points) const;

  std::vector<BoundingCircle> circles_;
};

}  // namespace szego
