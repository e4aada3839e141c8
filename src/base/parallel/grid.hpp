#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/parallel/series.hpp"

namespace szego {

/// A real function's values on a Grid. Each rank holds whole rows.
class Samples {
 public:
  Samples(Range rows, Index length) : rows_(rows), length_(length), storage_(rows.size() * stride()) {}
  [[nodiscard]] std::span<double> row(Index index) {
    return {reinterpret_cast<double*>(spectrum(index)), static_cast<std::size_t>(length_)};
  }

 private:
  friend class Grid;
  /// A row has room for its own half spectrum, and starts aligned.
  [[nodiscard]] Index stride() const { return (length_ / 2 + 4) / 4 * 4; }
  [[nodiscard]] Complex* spectrum(Index index) { return storage_.data() + (index - rows_.first) * stride(); }

  Range rows_;
  Index length_;
  Buffer<Complex> storage_;
};

/// Equally spaced angles spread over the ranks, with the real FFT between values there and a Series.
///
/// The transform has four steps, each on pieces that fit in cache. Row j holds the points j, j + rows,
/// j + 2·rows, …, so sampling needs no communication and each transform two exchanges. FFTW's own MPI
/// transform has no real form in one dimension, and is balanced only at lengths that P² divides.
class Grid {
 public:
  /// At least `size` points, at the angles 2π(j + offset)/size().
  Grid(const Comm& comm, Index size, double offset = 0);

  [[nodiscard]] const Comm& comm() const { return comm_; }
  [[nodiscard]] Index size() const { return rows_ * length_; }
  [[nodiscard]] Index row_length() const { return length_; }
  /// This rank's rows.
  [[nodiscard]] Range rows() const { return rows_of(comm_.rank()); }
  /// The angles of a row, and e^{i·angle}.
  void angles(Index row, std::span<double> angles, std::span<Complex> units) const;

  [[nodiscard]] Samples allocate() const { return {rows(), length_}; }
  /// Collective: the first `modes` Fourier coefficients, with modes ≤ size()/2.
  [[nodiscard]] Series analyse(Samples samples, const ModeLayout& layout, Index modes) const;
  /// Collective: the values of a series of at most size()/2 modes.
  [[nodiscard]] Samples synthesise(Series series) const;

 private:
  class Columns;
  enum class Towards : bool { modes, samples };

  [[nodiscard]] Range rows_of(int rank) const;
  [[nodiscard]] Range columns_of(int rank) const;
  void exchange_rows(Samples& samples, Columns& columns, Towards direction) const;
  void transform_columns(Columns& columns, Towards direction) const;
  template <class Visit>
  void for_each_run(Range modes, Range columns, const Visit& visit) const;
  void exchange_modes(Columns& columns, Series& series, Towards direction) const;
  void shift(Series& series, double sign) const;

  Comm comm_;
  Index rows_ = 1, length_;
  double offset_;
  std::shared_ptr<const std::vector<Complex>> row_units_;
};

}  // namespace szego
