#pragma once

#include <string>

#include "szego/options.hpp"

namespace szego {

/// The sizes of one solve, as far as the cost depends on them.
struct Sizes {
  Index N, K;
  /// How far from the diagonal a row reaches, in modes, in the conformal basis.
  Index band = 32;
  bool robin = false;

  /// A guess that needs no geometry. An automatic N counts as a small one.
  static Sizes rough(const Options& options);
};

/// Whether the singular values come from a dense SVD.
bool uses_dense_svd(const Sizes& sizes, const Options& options);
/// The bytes that each of `ranks` ranks needs at its peak.
double predicted_memory(const Sizes& sizes, const Options& options, int ranks);
/// Roughly the seconds on one core. Only ratios matter.
double predicted_cost(const Sizes& sizes, const Options& options);
/// Why the case does not fit, with the ranks that it would need; or empty.
std::string memory_shortage(const Sizes& sizes, const Options& options, int ranks, double bytes_per_rank);

}  // namespace szego
