#pragma once

#include <array>

#include "conformal/conditions/completion.hpp"

namespace szego {

/// The part of the boundary values that the data fix.
struct SampledData {
  /// Divided by `scale`, a power of two, so that norms neither overflow nor underflow.
  BoundaryValues values;
  double scale = 1;
  /// Whether a curve was sampled on a grid coarser than N allows.
  std::array<bool, 2> coarse{};
};

/// Collective. Throws InputError for data that are not real and finite, or Neumann data with a net flux.
SampledData sample_data(const Domain& domain, const Completion& completion, Basis basis,
                        const ModeLayout& layout, Index modes, bool on_finest_grid);

}  // namespace szego
