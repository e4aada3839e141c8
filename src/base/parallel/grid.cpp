#include "base/parallel/grid.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <stdexcept>
#include <utility>

#include "base/numerics/fft.hpp"

namespace szego {
namespace {

constexpr Index longest_single_row = 8192;
constexpr Index batch = 16;
constexpr Index values_in_cache_line = 4;
constexpr int grid_tag = 7302;

std::shared_ptr<const std::vector<Complex>> roots_of_unity(Index n) {
  static std::map<Index, std::shared_ptr<const std::vector<Complex>>> tables;
  auto& table = tables[n];
  if (!table) {
    std::vector<Complex> roots(n);
    for (Index j = 0; j < n; ++j) roots[j] = root_of_unity(j, n);
    table = std::make_shared<const std::vector<Complex>>(std::move(roots));
  }
  return table;
}

/// out = factor·values, in parts since a loop over std::complex does not vectorise.
SZEGO_VECTORISED void rotate(const Complex* values, Complex factor, Complex* out, Index count) {
  const auto* from = reinterpret_cast<const double*>(values);
  auto* to = reinterpret_cast<double*>(out);
  const double c = factor.real();
  const double s = factor.imag();
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double x = from[2 * j];
    const double y = from[2 * j + 1];
    to[2 * j] = c * x - s * y;
    to[2 * j + 1] = c * y + s * x;
  }
}

/// values[j] *= coarse·fine[j].
SZEGO_VECTORISED void twiddle(Complex* values, Complex coarse, const Complex* fine, Index count) {
  auto* parts = reinterpret_cast<double*>(values);
  const auto* turns = reinterpret_cast<const double*>(fine);
  const double coarse_c = coarse.real();
  const double coarse_s = coarse.imag();
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double c = coarse_c * turns[2 * j] - coarse_s * turns[2 * j + 1];
    const double s = coarse_c * turns[2 * j + 1] + coarse_s * turns[2 * j];
    const double x = parts[2 * j];
    const double y = parts[2 * j + 1];
    parts[2 * j] = c * x - s * y;
    parts[2 * j + 1] = c * y + s * x;
  }
}

Range own_range(Index count, int rank, int ranks) {
  return {count * rank / ranks, count * (rank + 1) / ranks};
}

/// One round of an all-to-all exchange. Pairing the ranks off keeps the buffers at 1/P of a rank's data.
void swap_with_partners(const Comm& comm, int to, std::span<const Complex> out, int from, Complex* in,
                        Index count) {
  MPI_Sendrecv(out.data(), mpi_count(std::ssize(out)), MPI_C_DOUBLE_COMPLEX, out.empty() ? MPI_PROC_NULL : to,
               grid_tag, in, mpi_count(count), MPI_C_DOUBLE_COMPLEX, count > 0 ? from : MPI_PROC_NULL,
               grid_tag, comm.handle(), MPI_STATUS_IGNORE);
}

}  // namespace

/// This rank's columns of every row's half spectrum. Its own rows stay where they are, in the samples.
class Grid::Columns {
 public:
  Columns(const Grid& grid, Samples& samples)
      : range(grid.columns_of(grid.comm_.rank())),
        starts_(grid.rows_),
        received_((grid.rows_ - grid.rows().size()) * range.size()) {
    const Range own = grid.rows();
    Complex* next = received_.data();
    for (Index row = 0; row < grid.rows_; ++row) {
      const bool is_own = row >= own.first && row < own.last;
      starts_[row] = is_own ? samples.spectrum(row) + range.first : next;
      if (!is_own) next += range.size();
    }
  }
  [[nodiscard]] Complex* at(Index row, Index column) { return starts_[row] + (column - range.first); }

  const Range range;

 private:
  std::vector<Complex*> starts_;
  Buffer<Complex> received_;
};

Grid::Grid(const Comm& comm, Index size, double offset)
    : comm_(comm), length_(fast_length(std::max<Index>(size, 32))), offset_(offset) {
  // The size does not depend on the number of ranks, so neither does any aliasing error.
  const Index total = length_;
  if (total > longest_single_row || comm.size() > 1) {
    const Index wanted = std::max<Index>(4 * static_cast<Index>(comm.size()), total / longest_single_row);
    while (rows_ < wanted && 2 * rows_ * rows_ <= total && total / rows_ % 4 == 0) rows_ *= 2;
    length_ = total / rows_;
  }
  row_units_ = roots_of_unity(length_);
}

Range Grid::rows_of(int rank) const { return own_range(rows_, rank, comm_.size()); }

Range Grid::columns_of(int rank) const { return own_range(length_ / 2 + 1, rank, comm_.size()); }

void Grid::angles(Index row, std::span<double> angles, std::span<Complex> units) const {
  const double start = grid_angle(static_cast<double>(row) + offset_, size());
  const double step = two_pi / static_cast<double>(length_);
  for (int j = 0; j < static_cast<int>(length_); ++j) angles[j] = start + step * j;
  rotate(row_units_->data(), std::polar(1.0, start), units.data(), length_);
}

void Grid::exchange_rows(Samples& samples, Columns& columns, Towards direction) const {
  const int ranks = comm_.size();
  const Range own = rows();
  for (int step = 1; step < ranks; ++step) {
    const int to = (comm_.rank() + step) % ranks;
    const int from = (comm_.rank() + ranks - step) % ranks;
    const Range slice = columns_of(direction == Towards::modes ? to : from);
    const Range foreign = rows_of(direction == Towards::modes ? from : to);
    const Index count = foreign.size() * columns.range.size();
    Complex* block = count > 0 ? columns.at(foreign.first, columns.range.first) : nullptr;
    Buffer<Complex> packed(own.size() * slice.size());
    const auto piece = [&](Index row) { return packed.data() + (row - own.first) * slice.size(); };
    if (direction == Towards::modes) {
      for (Index row = own.first; row < own.last; ++row) {
        std::copy_n(samples.spectrum(row) + slice.first, slice.size(), piece(row));
      }
      swap_with_partners(comm_, to, packed, from, block, count);
    } else {
      swap_with_partners(comm_, to, std::span(block, count), from, packed.data(), packed.size());
      for (Index row = own.first; row < own.last; ++row) {
        std::copy_n(piece(row), slice.size(), samples.spectrum(row) + slice.first);
      }
    }
  }
}

void Grid::transform_columns(Columns& columns, Towards direction) const {
  if (rows_ == 1) return;
  const RootTable roots(size());
  const bool forward = direction == Towards::modes;
  const auto turn = [&](Index j) { return forward ? std::conj(roots(j)) : roots(j); };
  const Index stride = (rows_ + 7) / 4 * 4;  // not a power of two, which would thrash the cache
  Buffer<Complex> in(batch * stride);
  Buffer<Complex> out(batch * stride);
  Buffer<Complex> fine(batch * rows_);
  for (Index row = 0; row < rows_; ++row) {
    for (Index c = 0; c < batch; ++c) fine[row * batch + c] = turn(row * c % size());
  }
  for (Index first = columns.range.first; first < columns.range.last; first += batch) {
    const Index count = std::min(batch, columns.range.last - first);
    for (Index row = 0; row < rows_; ++row) {
      Complex* values = columns.at(row, first);
      // The rows lie too far apart for the processor to foresee the next batch.
      for (Index c = count; c < std::min(2 * batch, columns.range.last - first); c += values_in_cache_line)
        __builtin_prefetch(values + c);
      if (forward) twiddle(values, turn(row * first), &fine[row * batch], count);
      for (Index c = 0; c < count; ++c) in[c * stride + row] = values[c];
    }
    for (Index c = 0; c < count; ++c) {
      fft(&in[c * stride], &out[c * stride], rows_, forward ? Direction::forward : Direction::backward);
    }
    for (Index row = 0; row < rows_; ++row) {
      Complex* values = columns.at(row, first);
      for (Index c = 0; c < count; ++c) values[c] = out[c * stride + row];
      if (!forward) twiddle(values, turn(row * first), &fine[row * batch], count);
    }
  }
}

/// Calls visit(modes, row, column, mirrored) for each run of `modes` that `columns` hold. Mode
/// k = column + length·row lies in the upper half of a row as the conjugate of mode size − k, so such a run
/// goes down the columns.
template <class Visit>
void Grid::for_each_run(Range modes, Range columns, const Visit& visit) const {
  if (modes.size() == 0) return;
  const Range mirrored = columns.within({1, length_ / 2});
  for (Index row = modes.first / length_; row * length_ < modes.last; ++row) {
    const Index base = row * length_;
    const Range up = Range{base + columns.first, base + columns.last}.within(modes);
    if (up.size() > 0) visit(up, row, up.first - base, false);
    const Range down =
        Range{base + length_ - mirrored.last + 1, base + length_ - mirrored.first + 1}.within(modes);
    if (down.size() > 0) visit(down, rows_ - 1 - row, base + length_ - down.first, true);
  }
}

void Grid::exchange_modes(Columns& columns, Series& series, Towards direction) const {
  const bool forward = direction == Towards::modes;
  const double normalisation = 1 / static_cast<double>(size());
  const auto transfer = [&](Complex* linear, Index count, Index row, Index column, bool mirrored) {
    Complex* held = columns.at(row, column);
    if (forward) {
      for (Index j = 0; j < count; ++j)
        linear[j] = (mirrored ? std::conj(held[-j]) : held[j]) * normalisation;
    } else {
      for (Index j = 0; j < count; ++j) held[mirrored ? -j : j] = mirrored ? std::conj(linear[j]) : linear[j];
    }
  };
  for_each_run(series.range(), columns.range, [&](Range run, Index row, Index column, bool mirrored) {
    transfer(&series[run.first], run.size(), row, column, mirrored);
  });

  const int ranks = comm_.size();
  for (int step = 1; step < ranks; ++step) {
    const int to = (comm_.rank() + step) % ranks;
    const int from = (comm_.rank() + ranks - step) % ranks;
    const Range their_modes = series.layout().range(series.size(), forward ? to : from);
    const Range their_columns = columns_of(forward ? from : to);
    const auto buffer_for = [&](Range modes, Range held) {
      Index count = 0;
      for_each_run(modes, held, [&](Range run, Index, Index, bool) { count += run.size(); });
      return Buffer<Complex>(count);
    };
    Buffer<Complex> of_columns = buffer_for(their_modes, columns.range);
    Buffer<Complex> of_series = buffer_for(series.range(), their_columns);
    const auto pass_columns = [&] {
      Complex* next = of_columns.data();
      for_each_run(their_modes, columns.range, [&](Range run, Index row, Index column, bool mirrored) {
        transfer(std::exchange(next, next + run.size()), run.size(), row, column, mirrored);
      });
    };
    const auto pass_series = [&] {
      Complex* next = of_series.data();
      for_each_run(series.range(), their_columns, [&](Range run, Index, Index, bool) {
        std::copy_n(forward ? next : &series[run.first], run.size(), forward ? &series[run.first] : next);
        next += run.size();
      });
    };
    if (forward) {
      pass_columns();
      swap_with_partners(comm_, to, of_columns, from, of_series.data(), of_series.size());
      pass_series();
    } else {
      pass_series();
      swap_with_partners(comm_, to, of_series, from, of_columns.data(), of_columns.size());
      pass_columns();
    }
  }
}

/// Multiplies mode k by e^{±ik·2π·offset/size}.
void Grid::shift(Series& series, double sign) const {
  if (offset_ == 0) return;
  const double step = sign * grid_angle(offset_, size());
  const Range modes = series.range();
  const auto run = static_cast<Index>(std::sqrt(static_cast<double>(modes.size()))) + 1;
  std::vector<Complex> fine(run);
  for (Index j = 0; j < run; ++j) fine[j] = std::polar(1.0, step * static_cast<double>(j));
  for (Index first = modes.first; first < modes.last; first += run) {
    const Complex coarse = std::polar(1.0, step * static_cast<double>(first));
    twiddle(&series[first], coarse, fine.data(), std::min(run, modes.last - first));
  }
}

Series Grid::analyse(Samples samples, const ModeLayout& layout, Index modes) const {
  Buffer<Complex> spectrum(length_ / 2 + 1);
  for (Index row = rows().first; row < rows().last; ++row) {
    real_fft(samples.row(row).data(), spectrum.data(), length_);
    std::copy(spectrum.begin(), spectrum.end(), samples.spectrum(row));
  }
  Columns columns(*this, samples);
  exchange_rows(samples, columns, Towards::modes);
  transform_columns(columns, Towards::modes);
  Series series(layout, std::min(modes, size() / 2));
  exchange_modes(columns, series, Towards::modes);
  shift(series, -1);
  if (comm_.is_root() && series.size() > 0) series[0].imag(0);
  return series;
}

Samples Grid::synthesise(Series series) const {
  if (series.size() > size() / 2) throw std::logic_error("the grid is too coarse for the series");
  Samples samples = allocate();
  Columns columns(*this, samples);
  if (columns.range.size() > 0) {
    for (Index row = 0; row < rows_; ++row) {
      std::fill_n(columns.at(row, columns.range.first), columns.range.size(), Complex{});
    }
  }
  shift(series, 1);
  // The first and last columns hold a mode without its mirror image, and only their real parts count.
  for (Index k = std::max<Index>((series.range().first + length_ / 2 - 1) / (length_ / 2), 1) * (length_ / 2);
       k < series.range().last; k += length_ / 2) {
    series[k] *= 2;
  }
  exchange_modes(columns, series, Towards::samples);
  transform_columns(columns, Towards::samples);
  exchange_rows(samples, columns, Towards::samples);
  Buffer<Complex> spectrum(length_ / 2 + 1);
  for (Index row = rows().first; row < rows().last; ++row) {
    std::copy_n(samples.spectrum(row), spectrum.size(), spectrum.data());
    inverse_real_fft(spectrum.data(), samples.row(row).data(), length_);
  }
  return samples;
}

}  // namespace szego
