#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <memory>
#include <numbers>
#include <span>
#include <vector>

#include "base/numerics/fft.hpp"
#include "conformal/relation/global_relation.hpp"

namespace szego {
namespace {

/// The functional x ↦ Σₙ kernel[n]·(taps ∗ x)(n), by the modes of x.
Band through(const Band& kernel, const Band& taps) {
  const std::vector<Complex> reversed(taps.values.rbegin(), taps.values.rend());
  return {kernel.first + taps.first, convolve(kernel.values, reversed)};
}

/// Computes this rank's rows, with the completion folded into them.
class RowBuilder {
 public:
  /// One complex row, or one real flux row.
  struct Row {
    std::vector<PetscInt> columns;
    std::vector<Complex> entries;
    Complex right_hand_side;
  };

  RowBuilder(const SystemIndex& index, const Completion& completion, RowKernels& kernels,
             const BoundaryValues& known)
      : index_(index), completion_(completion), kernels_(kernels), known_flux_(known.flux) {
    const Series none(index.layout);
    for (const Side side : both_sides) {
      p_[side] = Band::of(completion.robin(side).p, none);
      c_[side] = Band::of(completion.robin(side).c, none);
      angle_gap_[side] = Band::of(completion.angle_gap(side), none);
      for (const Series& part : known.on[side].parts) {
        known_[side].emplace_back(part, kernels.band(side).value_or(kernels.modes() + index.K + 2));
      }
    }
  }

  /// The modes n ≥ 1 of a curve's unknown that row k has entries for.
  [[nodiscard]] Range modes(Side side, Index k) const {
    if (!kernels_.touches(side, k)) return {};
    const Index reach =
        kernels_.band(side).value_or(index_.N + index_.K + 2) + completion_.robin(side).band();
    return Range{std::abs(k) - reach, std::abs(k) + reach + 1}.within({0, index_.N + 1});
  }
  [[nodiscard]] std::array<Range, 2> relation_modes(Index k) const {
    return {modes(outer, k), modes(inner, k)};
  }
  [[nodiscard]] std::array<Range, 2> flux_modes(Side side) const {
    std::array<Range, 2> both{};
    both[side] = {0, std::min(completion_.robin(side).band(), index_.N) + 1};
    return both;
  }

  const Row& relation_row(Index k) {
    Complex inner_constant = 0;
    Complex log = 0;
    row_.right_hand_side = 0;
    for (const Side side : both_sides) {
      Band& functional = functionals_[side];
      functional.values.clear();
      if (!kernels_.touches(side, k)) continue;
      kernels_.compute(side, k, functional);
      row_.right_hand_side -= of_known_values(side, functional);
      if (side == inner)
        inner_constant = functional[0] * (completion_.unknown_is_imaginary(side) ? 1 : imaginary_unit);
      log -= completion_.log_radius(side) * functional[0];
      for (Index n = angle_gap_[side].first; n < angle_gap_[side].last(); ++n)
        log -= times_i(functional[n] * angle_gap_[side][n]);
      fold_in_condition(side, functional);
    }
    fill(relation_modes(k), inner_constant, log);
    return row_;
  }

  const Row& flux_row(Side side) {
    const double weight = kernels_.flux_weight();
    functionals_ = {};
    functionals_[side] = through({0, {weight}}, c_[side]);
    row_.right_hand_side = -weight * known_flux_[side];
    fill(flux_modes(side), 0, -weight);
    return row_;
  }

 private:
  Complex of_known_values(Side side, const Band& kernel) {
    scratch_.resize(kernel.values.size());
    std::array<Complex, 2> sums{};
    for (std::size_t part = 0; part < 2; ++part) {
      known_[side][part].read(kernel.first, std::ssize(scratch_), scratch_.data());
      for (std::size_t j = 0; j < scratch_.size(); ++j) sums[part] += times(kernel.values[j], scratch_[j]);
    }
    return sums[0] + times_i(sums[1]);
  }

  /// Turns a functional of the boundary values into one of the unknown.
  void fold_in_condition(Side side, Band& functional) const {
    if (completion_.unknown_is_imaginary(side)) {
      for (Complex& value : functional.values) value = times_i(value);
    }
    if (!completion_.curve(side).is_robin()) return;
    const Band of_u = through(functional, p_[side]);
    for (Index n = functional.first; n < functional.last(); ++n) {
      functional.values[n - functional.first] *= n == 0 ? 0 : 1 / static_cast<double>(n);
    }
    const Band of_v = through(functional, c_[side]);
    functional = {std::min(of_u.first, of_v.first)};
    for (Index n = functional.first; n < std::max(of_u.last(), of_v.last()); ++n) {
      functional.values.push_back(of_u[n] + of_v[n]);
    }
  }

  void fill(const std::array<Range, 2>& modes, Complex inner_constant, Complex log) {
    row_.columns.clear();
    row_.entries.clear();
    const auto put = [&](Index column, Complex entry) {
      row_.columns.push_back(static_cast<PetscInt>(column));
      row_.entries.push_back(entry);
    };
    const auto has = [&](Side side, Index n) { return n >= modes[side].first && n < modes[side].last; };
    if (has(outer, 0) || has(inner, 0)) {
      const std::array<Complex, 4> all{functionals_[outer][0], functionals_[inner][0], inner_constant, log};
      for (Index j = 0; j < std::ssize(index_.scalars); ++j)
        put(j, all[static_cast<std::size_t>(index_.scalars[j])]);
    }
    Range span{index_.N + 1, 0};
    for (const Range range : modes) {
      if (range.size() > 0) span = {std::min(span.first, range.first), std::max(span.last, range.last)};
    }
    for (Index n = std::max<Index>(span.first, 1); n < span.last; ++n) {
      for (const Side side : both_sides) {
        if (!has(side, n)) continue;
        const Complex up = functionals_[side][n] * (1 / std::numbers::sqrt2);
        const Complex down = functionals_[side][-n] * (1 / std::numbers::sqrt2);
        put(index_.first_column(n) + 2 * Index{side}, up + down);
        put(index_.first_column(n) + 2 * Index{side} + 1, times_i(down - up));
      }
    }
  }

  const SystemIndex& index_;
  const Completion& completion_;
  RowKernels& kernels_;
  std::array<double, 2> known_flux_;
  std::array<Band, 2> p_, c_, angle_gap_, functionals_;
  std::array<std::vector<Window>, 2> known_;
  std::vector<Complex> scratch_;
  Row row_;
};

/// Calls on_relation(row, k) and on_flux(row, side) for this rank's rows, in order.
template <class OnRelation, class OnFlux>
void for_each_row(const SystemIndex& index, const OnRelation& on_relation, const OnFlux& on_flux) {
  for (Index m = index.row_modes().first; m < index.row_modes().last; ++m) {
    if (m <= index.K) on_relation(index.row_of(m), m);
    if (m > 0) on_relation(index.row_of(-m), -m);
    if (m == 0) {
      for (Index j = 0; j < std::ssize(index.flux_rows); ++j) on_flux(2 + j, index.flux_rows[j]);
    }
  }
}

Matrix allocate_sparse(const SystemIndex& index, const RowBuilder& builder) {
  std::vector<PetscInt> own;
  std::vector<PetscInt> foreign;
  Index total = 0;
  const auto count = [&](const std::array<Range, 2>& modes, int rows) {
    const bool has_scalars =
        std::any_of(modes.begin(), modes.end(), [](Range r) { return r.first == 0 && r.last > 0; });
    Index all = has_scalars ? std::ssize(index.scalars) : 0;
    Index local = index.comm().is_root() ? all : 0;
    for (const Range range : modes) {
      all += 2 * range.within({1, index.N + 1}).size();
      local += 2 * range.within({1, index.N + 1}).within(index.column_modes()).size();
    }
    own.insert(own.end(), rows, static_cast<PetscInt>(local));
    foreign.insert(foreign.end(), rows, static_cast<PetscInt>(all - local));
    total += rows * all;
  };
  for_each_row(
      index, [&](Index, Index k) { count(builder.relation_modes(k), 2); },
      [&](Index, Side side) { count(builder.flux_modes(side), 1); });
  petsc_int(index.comm().max(total));
  Matrix matrix;
  check(MatCreateAIJ(index.comm().handle(), petsc_int(index.rows().local), petsc_int(index.columns().local),
                     petsc_int(index.rows().global), petsc_int(index.columns().global), 0, own.data(), 0,
                     foreign.data(), matrix.receive()));
  return matrix;
}

Matrix allocate_dense(const SystemIndex& index) {
  // PETSc and BLAS overflow here without a word.
  if (index.comm().max(index.rows().local) * index.columns().global > INT_MAX) {
    throw Error(
        "a rank's part of the dense matrix has more than 2^31 entries; use more ranks or the conformal "
        "basis");
  }
  Matrix matrix;
  check(MatCreateDense(index.comm().handle(), petsc_int(index.rows().local), petsc_int(index.columns().local),
                       petsc_int(index.rows().global), petsc_int(index.columns().global), nullptr,
                       matrix.receive()));
  return matrix;
}

class AssembledRelation final : public GlobalRelation {
 public:
  AssembledRelation(const SystemIndex& index, const Completion& completion, RowKernels& kernels,
                    const BoundaryValues& known)
      : index_(index),
        magnitude_(kernels.flux_weight() * known.on[outer].norm()),
        right_hand_side_(make_vector(index.comm(), index.rows())),
        packed_(make_vector(index.comm(), index.columns())) {
    RowBuilder builder(index, completion, kernels, known);
    matrix_ = kernels.band(outer) ? allocate_sparse(index, builder) : allocate_dense(index);
    check(MatSetOption(matrix_, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
    write_vector(right_hand_side_, [&](std::span<double> b) {
      std::vector<double> entries;
      const auto store = [&](Index place, const RowBuilder::Row& row, int parts) {
        entries.clear();
        for (int part = 0; part < parts; ++part) {
          const auto take = [&](Complex value) { return part == 0 ? value.real() : value.imag(); };
          std::transform(row.entries.begin(), row.entries.end(), std::back_inserter(entries), take);
          b[place + part - index.first_row(index.row_modes().first)] = take(row.right_hand_side);
        }
        const std::array rows{static_cast<PetscInt>(place), static_cast<PetscInt>(place + 1)};
        check(MatSetValues(matrix_, parts, rows.data(), petsc_int(std::ssize(row.columns)),
                           row.columns.data(), entries.data(), INSERT_VALUES));
      };
      for_each_row(
          index, [&](Index place, Index k) { store(place, builder.relation_row(k), 2); },
          [&](Index place, Side side) { store(place, builder.flux_row(side), 1); });
    });
    check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
  }

  void multiply(Unknowns x, Vec rows) const override {
    index_.pack(x, packed_);
    check(MatMult(matrix_, packed_, rows));
  }

  [[nodiscard]] Unknowns multiply_transpose(Vec rows) const override {
    check(MatMultTranspose(matrix_, rows, packed_));
    return index_.unpack(packed_);
  }

  [[nodiscard]] double magnitude() const override { return magnitude_; }
  [[nodiscard]] Mat matrix() const override { return matrix_; }
  [[nodiscard]] Vec right_hand_side() const override { return right_hand_side_; }

 private:
  const SystemIndex& index_;
  double magnitude_;
  Matrix matrix_;
  Vector right_hand_side_, packed_;
};

}  // namespace

std::unique_ptr<GlobalRelation> assembled_relation(const SystemIndex& index, const Completion& completion,
                                                   RowKernels& kernels, const BoundaryValues& known) {
  return std::make_unique<AssembledRelation>(index, completion, kernels, known);
}

}  // namespace szego
