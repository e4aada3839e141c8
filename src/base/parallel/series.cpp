#include "base/parallel/series.hpp"

#include <cmath>
#include <complex>
#include <limits>
#include <utility>
#include <vector>

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

constexpr int fetch_tag = 7301;

Range below(const Series& series, Index halo, int rank) {
  const Index first = rank * series.layout().block;
  return Range{first - halo, first}.within({0, series.size()});
}

Range above(const Series& series, Index halo, int rank) {
  if (rank + 1 == series.comm().size()) return {};
  const Index last = (rank + 1) * series.layout().block;
  return Range{last, last + halo}.within({0, series.size()});
}

}  // namespace

Series Series::zeros(const ModeLayout& layout, Index size) {
  Series series(layout, size);
  std::fill(series.local_.begin(), series.local_.end(), Complex{});
  return series;
}

Series Series::constant(const ModeLayout& layout, double value) {
  Series series(layout);
  series.add_constant(value);
  return series;
}

Series Series::head(Index size) const {
  Series copy(layout_, std::min(size, size_));
  std::copy_n(local_.begin(), copy.local_.size(), copy.local_.begin());
  return copy;
}

void Series::truncate(Index size) {
  size_ = std::min(size_, size);
  range_ = layout_.range(size_);
  local_.shrink(range_.size());
}

void Series::extend(Index size) {
  if (size <= size_) return;
  Series longer(layout_, size);
  std::fill(std::copy(local_.begin(), local_.end(), longer.local_.begin()), longer.local_.end(), Complex{});
  *this = std::move(longer);
}

void Series::scale(double factor) {
  for (Complex& value : local_) value *= factor;
}

void Series::add(const Series& other, double factor) {
  extend(other.size_);
  for (Index j = 0; j < other.local_.size(); ++j) local_[j] += factor * other.local_[j];
}

void Series::add_constant(double value) {
  extend(1);
  if (comm().is_root()) local_[0] += value;
}

double Series::dot(const Series& other) const {
  double sum = 0;
  for (Index j = 0; j < std::min(local_.size(), other.local_.size()); ++j) {
    sum += local_[j].real() * other.local_[j].real() + local_[j].imag() * other.local_[j].imag();
  }
  return comm().sum(2 * sum - local_mean() * other.local_mean());
}

double Series::level(Range modes) const {
  const Range mine = modes.within(range_);
  double largest = 0;
  for (Index k = mine.first; k < mine.last; ++k) {
    largest = std::max({largest, std::abs((*this)[k].real()), std::abs((*this)[k].imag())});
  }
  largest = comm().max(largest);
  if (largest < std::numeric_limits<double>::min()) return 0;
  double sum = 0;
  for (Index k = mine.first; k < mine.last; ++k) sum += squared((*this)[k] * (1 / largest));
  return largest * std::sqrt(comm().sum(sum) / static_cast<double>(modes.size()));
}

Index Series::size_above(double threshold) const {
  Index count = local_.size();
  while (count > 0 && std::abs(local_[count - 1].real()) + std::abs(local_[count - 1].imag()) <= threshold)
    --count;
  return comm().max(count > 0 ? range_.first + count : 0);
}

Buffer<Complex> Series::fetch(const std::function<Range(int)>& wanted) const {
  const Range mine = wanted(comm().rank());
  Buffer<Complex> values(mine.size(), Complex{});
  std::vector<MPI_Request> requests;
  for (int rank = 0; rank < comm().size(); ++rank) {
    const Range in = mine.within(layout_.range(size_, rank));
    const Range out = wanted(rank).within(range_);
    if (rank == comm().rank()) {
      if (in.size() > 0) std::copy_n(&(*this)[in.first], in.size(), &values[in.first - mine.first]);
      continue;
    }
    if (in.size() > 0) {
      MPI_Irecv(&values[in.first - mine.first], mpi_count(in.size()), MPI_C_DOUBLE_COMPLEX, rank, fetch_tag,
                comm().handle(), &requests.emplace_back());
    }
    if (out.size() > 0) {
      MPI_Isend(&(*this)[out.first], mpi_count(out.size()), MPI_C_DOUBLE_COMPLEX, rank, fetch_tag,
                comm().handle(), &requests.emplace_back());
    }
  }
  if (!requests.empty()) MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return values;
}

Buffer<Complex> Series::fetch_all() const {
  return fetch([&](int) { return Range{0, size_}; });
}

Series Series::redistributed(const ModeLayout& layout) const {
  Series moved(layout);
  moved.size_ = size_;
  moved.range_ = layout.range(size_);
  moved.local_ = fetch([&](int rank) { return layout.range(size_, rank); });
  return moved;
}

Window::Window(const Series& series, Index halo)
    : series_(series),
      below_range_(below(series, halo, series.comm().rank())),
      above_range_(above(series, halo, series.comm().rank())),
      below_(series.fetch([&](int rank) { return below(series, halo, rank); })),
      above_(series.fetch([&](int rank) { return above(series, halo, rank); })) {}

void Window::read(Index first, Index count, Complex* out) const {
  const Range wanted{first, first + count};
  if (wanted.within(series_.range()).size() < count) std::fill_n(out, count, Complex{});
  const auto copy_from = [&](Range held, const Complex* values) {
    const Range direct = wanted.within(held);
    if (direct.size() > 0)
      std::copy_n(values + (direct.first - held.first), direct.size(), out + (direct.first - first));
    const Range mirrored = Range{std::max<Index>(1, 1 - wanted.last), 1 - first}.within(held);
    for (Index k = mirrored.first; k < mirrored.last; ++k)
      out[-k - first] = std::conj(values[k - held.first]);
  };
  copy_from(below_range_, below_.data());
  copy_from(series_.range(), series_.local().data());
  copy_from(above_range_, above_.data());
}

}  // namespace szego
