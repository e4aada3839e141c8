#pragma once

#include <algorithm>
#include <functional>
#include <span>

#include "base/numerics/buffer.hpp"
#include "base/numerics/range.hpp"
#include "base/parallel/comm.hpp"

namespace szego {

/// Deals the modes 0, 1, 2, … out to the ranks in blocks. Rank 0 always has mode 0, and the last rank
/// takes whatever lies beyond the blocks.
struct ModeLayout {
  Comm comm;
  Index block;

  static ModeLayout even(const Comm& comm, Index size) {
    return {comm, std::max<Index>((size + comm.size() - 1) / comm.size(), 1)};
  }
  /// The part of the first `size` modes that a rank owns.
  [[nodiscard]] Range range(Index size, int rank) const {
    const Index first = rank * block;
    return {first, std::max(first, rank + 1 == comm.size() ? size : std::min(size, first + block))};
  }
  [[nodiscard]] Range range(Index size) const { return range(size, comm.rank()); }
};

/// Complex numbers c_0, …, c_{size−1} spread over the ranks; later ones are zero and cost nothing. They
/// usually stand for the real function c_0 + 2 Re Σ c_k e^{ikθ}.
class Series {
 public:
  /// The entries start uninitialised.
  explicit Series(const ModeLayout& layout, Index size = 0)
      : layout_(layout), size_(size), range_(layout.range(size)), local_(range_.size()) {}
  static Series zeros(const ModeLayout& layout, Index size);
  static Series constant(const ModeLayout& layout, double value);

  [[nodiscard]] const ModeLayout& layout() const { return layout_; }
  [[nodiscard]] const Comm& comm() const { return layout_.comm; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Range range() const { return range_; }
  [[nodiscard]] std::span<Complex> local() { return local_; }
  [[nodiscard]] std::span<const Complex> local() const { return local_; }

  /// By global mode number, within range().
  Complex& operator[](Index k) { return local_[k - range_.first]; }
  const Complex& operator[](Index k) const { return local_[k - range_.first]; }
  /// The same for a mode that this rank would own, but zero beyond size().
  [[nodiscard]] Complex get(Index k) const { return k < range_.last ? (*this)[k] : Complex{}; }
  /// Mode 0 on rank 0, and 0 elsewhere.
  [[nodiscard]] double local_mean() const { return comm().is_root() ? get(0).real() : 0; }

  /// A copy of the first `size` modes.
  [[nodiscard]] Series head(Index size) const;
  void truncate(Index size);
  void extend(Index size);
  void scale(double factor);
  /// Adds a multiple of a series of the same layout.
  void add(const Series& other, double factor = 1);
  /// Adds rank 0's `value` to mode 0.
  void add_constant(double value);

  // The rest is collective.

  /// The mean of the product of the two functions.
  [[nodiscard]] double dot(const Series& other) const;
  /// The root mean square of the coefficients in `modes`.
  [[nodiscard]] double level(Range modes) const;
  /// One more than the last mode whose coefficient exceeds `threshold`.
  [[nodiscard]] Index size_above(double threshold) const;
  /// The coefficients in `wanted(rank)`, wherever they live. Each rank talks only to those it overlaps.
  [[nodiscard]] Buffer<Complex> fetch(const std::function<Range(int)>& wanted) const;
  [[nodiscard]] Buffer<Complex> fetch_all() const;
  [[nodiscard]] Series redistributed(const ModeLayout& layout) const;

 private:
  ModeLayout layout_;
  Index size_;
  Range range_;
  Buffer<Complex> local_;
};

/// Read access to a real function's coefficients, of either sign, up to `halo` modes beyond a rank's own.
class Window {
 public:
  /// Collective. `series` must outlive the window.
  Window(const Series& series, Index halo);
  /// Copies the coefficients first, …, first + count − 1. Those out of reach read as zero.
  void read(Index first, Index count, Complex* out) const;

 private:
  const Series& series_;
  Range below_range_, above_range_;
  Buffer<Complex> below_, above_;
};

}  // namespace szego
