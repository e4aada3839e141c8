#include "conformal/conditions/system_index.hpp"

#include <numbers>
#include <span>

namespace szego {

double Unknowns::scalar(Scalar which) const {
  if (which == Scalar::inner_constant) return inner_constant;
  if (which == Scalar::log) return log;
  return on[which == Scalar::outer_mean ? outer : inner].local_mean();
}

void Unknowns::add_scalar(Scalar which, double value) {
  if (which == Scalar::outer_mean || which == Scalar::inner_mean) {
    on[which == Scalar::outer_mean ? outer : inner].add_constant(value);
  } else if (on[outer].comm().is_root()) {
    if (which == Scalar::inner_constant) {
      inner_constant += value;
    } else {
      log += value;
    }
  }
}

void Unknowns::add(const Unknowns& other) {
  for (const Side side : both_sides) on[side].add(other.on[side]);
  inner_constant += other.inner_constant;
  log += other.log;
}

Extent SystemIndex::columns() const {
  return {first_column(column_modes().last) - first_column(column_modes().first), first_column(N + 1)};
}

Extent SystemIndex::rows() const {
  return {first_row(row_modes().last) - first_row(row_modes().first), first_row(K + 2)};
}

Unknowns SystemIndex::unpack(Vec vector) const {
  Unknowns unknowns(layout);
  read_vector(vector, [&](std::span<const double> values) {
    const Range modes = column_modes().within({1, N + 1});
    const double* start = values.data() + (comm().is_root() ? scalars.size() : 0);
    const auto pair = [&](Side side, Index n) { return start + 4 * (n - modes.first) + 2 * Index{side}; };
    std::array<Index, 2> sizes{};
    for (const Side side : both_sides) {
      Index last = modes.last;
      while (last > modes.first && pair(side, last - 1)[0] == 0 && pair(side, last - 1)[1] == 0) --last;
      sizes[side] = last > modes.first ? last : 1;
    }
    comm().max_each(sizes);
    for (const Side side : both_sides) {
      Series& series = unknowns.on[side] = Series(layout, sizes[side]);
      for (Index n = modes.first; n < series.range().last; ++n) {
        series[n] = Complex(pair(side, n)[0], -pair(side, n)[1]) * (1 / std::numbers::sqrt2);
      }
      if (comm().is_root()) series[0] = 0;
    }
    for (std::size_t j = 0; j < scalars.size(); ++j)
      unknowns.add_scalar(scalars[j], comm().is_root() ? values[j] : 0);
  });
  return unknowns;
}

void SystemIndex::pack(const Unknowns& unknowns, Vec vector) const {
  write_vector(vector, [&](std::span<double> values) {
    double* next = values.data();
    if (comm().is_root()) {
      for (const Scalar which : scalars) *next++ = unknowns.scalar(which);
    }
    const Range modes =
        column_modes().within({1, std::max(unknowns.on[outer].size(), unknowns.on[inner].size())});
    for (Index n = modes.first; n < modes.last; ++n) {
      for (const Side side : both_sides) {
        const Complex value = unknowns.on[side].get(n) * std::numbers::sqrt2;
        *next++ = value.real();
        *next++ = -value.imag();
      }
    }
    std::fill(next, values.data() + values.size(), 0.0);
  });
}

}  // namespace szego
