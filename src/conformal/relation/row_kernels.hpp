#pragma once

#include <array>
#include <iterator>
#include <memory>
#include <optional>
#include <vector>

#include "conformal/conditions/laurent.hpp"
#include "szego/options.hpp"

namespace szego {

/// Numbers indexed by consecutive modes of either sign, and zero elsewhere.
struct Band {
  Index first = 0;
  std::vector<Complex> values{};

  [[nodiscard]] Index last() const { return first + std::ssize(values); }
  Complex operator[](Index n) const { return n >= first && n < last() ? values[n - first] : Complex{}; }
  /// Collective: the coefficients of re + i·im for modes of both signs.
  static Band of(const Series& re, const Series& im);
};

/// Row k of a global relation is Σ over both curves of Σₙ kernel[n]·F̂(n), for boundary values F.
class RowKernels {
 public:
  RowKernels() = default;
  RowKernels(const RowKernels&) = delete;
  RowKernels& operator=(const RowKernels&) = delete;
  virtual ~RowKernels() = default;

  /// Whether row k involves the curve at all.
  [[nodiscard]] virtual bool touches(Side side, Index k) const = 0;
  virtual void compute(Side side, Index k, Band& kernel) = 0;
  /// How far from n = k a kernel reaches. A dense relation has no such bound.
  [[nodiscard]] virtual std::optional<Index> band(Side side) const = 0;
  /// The modes of the boundary values that any row reads.
  [[nodiscard]] virtual Index modes() const = 0;
  /// Scales the flux rows like the others, whatever the size of the domain.
  [[nodiscard]] virtual double flux_weight() const = 0;
};

/// Collective: the Toeplitz kernels of the conformal basis.
std::unique_ptr<RowKernels> conformal_kernels(double r, const std::array<Trace, 2>& weight, Index K);
/// The dense kernels of the boundary basis, one FFT each. They hold at least `modes` modes.
std::unique_ptr<RowKernels> boundary_kernels(const Domain& domain, Relation relation, Index K, Index modes);

}  // namespace szego
