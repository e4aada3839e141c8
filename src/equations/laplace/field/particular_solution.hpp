#pragma once

#include <functional>
#include <span>
#include <vector>

#include "mesh/medium.hpp"

namespace szego {

using SourceValues = std::function<void(std::span<const Complex>, std::span<double>)>;

/// A known u with −∇·(σ∇u) = source in one medium: a uniform field, a parabola and a sum of plane waves.
struct ParticularSolution {
  /// offset + slope·z.
  double offset = 0;
  Complex slope = 0;
  /// curvature·(axis·(z − centre))²/2.
  Complex centre = 0, axis = 1;
  double curvature = 0;
  /// Re Σ waves[j·2m + k]·exp(i(j + ½)·x′ + i(k − m + ½)·y′) for j < m and k < 2m. Here x′ and y′ are the
  /// parts of z − centre times those of `wavenumbers`.
  Complex wavenumbers = 0;
  std::vector<Complex> waves{};

  /// For a constant source. u varies along `thin_axis` alone, so that it stays small in a thin cell.
  static ParticularSolution of_constant(double source, const Medium& medium, Complex centre,
                                        Complex thin_axis);

  struct Local {
    double u = 0;
    Complex gradient = 0;
  };
  [[nodiscard]] bool has_source() const { return curvature != 0 || !waves.empty(); }
  [[nodiscard]] bool is_zero() const { return !has_source() && slope == 0.0 && offset == 0; }
  /// The part that the source makes.
  [[nodiscard]] Local of_source(const ExtendedPoint& z) const;
  [[nodiscard]] Local at(const ExtendedPoint& z) const;
  /// The source's part at points of one height, which share most of the work. They are measured from
  /// `centre`.
  [[nodiscard]] std::vector<Local> at_height(double y, std::span<const double> x) const;
  /// The m above.
  [[nodiscard]] Index modes() const;
};

struct FittedSource {
  ParticularSolution solution;
  /// The largest source, and the most by which the solution's differs from it.
  double size, misfit;
  /// How far the misfit may move u, and |u| where the source is largest.
  double error = 0, peak = 0;
};
/// For a source that is smooth on a box, by its Fourier extension to a box of twice the size. The misfit is
/// also sought on a grid with `looks` points a side. `between_fits` is called now and then, and may throw.
FittedSource fit_source(const SourceValues& source, const Medium& medium, const Box& box, Index looks,
                        const std::function<void()>& between_fits);

}  // namespace szego
