#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/parallel/grid.hpp"
#include "szego/problem.hpp"

namespace szego {

/// Writes the values of several real functions at one row of angles. It must not communicate.
using RowFunctions = std::function<void(std::span<const double> angles, std::span<const Complex> units,
                                        std::span<const std::span<double>> values)>;
using CurveFunctions = std::function<void(const BoundaryPoints&, std::span<const std::span<double>> values)>;

RowFunctions on_curve(const Domain& domain, Side side, Basis basis, CurveFunctions functions);

struct Sampling {
  /// The most modes wanted.
  Index modes;
  int functions = 1;
  /// The functions are parts of one quantity, so the largest of them sets the level of rounding for all.
  bool shared_scale = false;
  /// Go straight to the finest grid, because a coarser one missed something.
  bool on_finest_grid = false;
  /// Modes below this, relative to the largest value, are dropped. 0 means rounding level.
  double tolerance = 0;
};

struct Sampled {
  std::vector<Series> series;
  /// The largest modulus of each function.
  std::vector<double> largest;
  /// Whether the spectra died out within the modes wanted.
  bool resolved = false;
  /// Whether a finer grid was within reach.
  bool coarse = false;
  /// An estimate of the error in any one coefficient.
  double aliasing = 0;
};

/// Collective: Fourier series from grids that grow until they resolve the functions or the modes wanted.
Sampled sample(const ModeLayout& layout, const Sampling& sampling, const RowFunctions& functions);

/// Damps a series that ends before its spectrum does. The kernel is positive, so a positive function stays
/// so.
void taper(Series& series, Index size);

}  // namespace szego
