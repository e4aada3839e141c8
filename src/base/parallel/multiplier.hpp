#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "base/parallel/grid.hpp"

namespace szego {

/// Multiplies real functions by a small matrix of real functions, all given by their Fourier series: a block
/// Toeplitz operator, applied without aliasing in O(N log N) work and O(N/P) memory a rank.
///
/// A narrow band is convolved by overlap-save in cache-sized pieces and needs only a halo from the
/// neighbouring ranks. A band wider than a rank's part goes through the distributed FFT.
class Multiplier {
 public:
  enum class Method { automatic, overlap_save, distributed_fft };

  /// Collective. `entries` lists the matrix by rows, each in any layout; an empty series is zero. No input
  /// or output will have more than `longest` modes.
  Multiplier(const ModeLayout& layout, int rows, int columns, const std::vector<Series>& entries,
             Index longest, Method method = Method::automatic);

  [[nodiscard]] Index band() const { return band_; }

  /// Collective: the products, cut to at most `limit` modes.
  [[nodiscard]] std::vector<Series> apply(std::span<const Series> inputs, Index limit) const {
    return multiply(inputs, limit, false);
  }
  /// Collective: the adjoint under Series::dot.
  [[nodiscard]] std::vector<Series> apply_transpose(std::span<const Series> inputs, Index limit) const {
    return multiply(inputs, limit, true);
  }

 private:
  /// One product to add: output += entry · input.
  struct Term {
    int output, input, entry;
  };
  [[nodiscard]] std::vector<Series> multiply(std::span<const Series> inputs, Index limit,
                                             bool transpose) const;
  void convolve_locally(std::span<const Series> inputs, std::span<const Term> terms,
                        std::span<Series> outputs) const;
  void multiply_on_grid(std::span<const Series> inputs, std::span<const Term> terms,
                        std::span<Series> outputs) const;
  [[nodiscard]] const std::vector<Buffer<Complex>>& symbols(Index length) const;

  ModeLayout layout_;
  int rows_, columns_;
  Index band_ = 0;
  std::vector<Index> entry_sizes_;
  std::vector<Buffer<Complex>> taps_;
  mutable std::map<Index, std::vector<Buffer<Complex>>> symbols_;
  std::optional<Grid> grid_;
  mutable std::vector<Samples> values_;
};

}  // namespace szego
