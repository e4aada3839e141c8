#include "conformal/precondition/first_guess.hpp"

#include <algorithm>
#include <complex>
#include <cstddef>
#include <iterator>
#include <utility>
#include <vector>

#include "base/numerics/dense.hpp"
#include "conformal/precondition/mode_block.hpp"

namespace szego {
namespace {

/// The equations that mode 0 enters, on rank 0.
std::vector<double> mean_equations(const SystemIndex& index, const BoundaryValues& values) {
  std::vector<double> misfits;
  for (std::size_t part = 0; part < 2; ++part) {
    misfits.push_back(values.on[outer].parts[part].local_mean() - values.on[inner].parts[part].local_mean());
  }
  for (const Side side : index.flux_rows) misfits.push_back(values.flux[side]);
  return misfits;
}

void solve_for_scalars(const SystemIndex& index, const Completion& completion, const BoundaryValues& known,
                       Unknowns& x) {
  const std::vector<double> misfits = mean_equations(index, known);
  DenseMatrix matrix(std::ssize(misfits), std::ssize(index.scalars));
  for (Index j = 0; j < matrix.columns(); ++j) {
    Unknowns unit(index.layout);
    unit.add_scalar(index.scalars[j], 1);
    const std::vector<double> column = mean_equations(index, completion.apply(std::move(unit)));
    for (Index i = 0; i < matrix.rows(); ++i) matrix(i, j) = -column[i];
  }
  const std::vector<double> scalars = least_squares(std::move(matrix), misfits, epsilon);
  for (std::size_t j = 0; j < scalars.size(); ++j) x.add_scalar(index.scalars[j], scalars[j]);
}

}  // namespace

Unknowns first_guess(const SystemIndex& index, const Completion& completion, double r,
                     const BoundaryValues& known) {
  const Index coupled = coupled_modes(r);
  const auto& [first, second] = known.on;
  const Index shared = std::min({std::max(first.size(), second.size()), coupled, index.N + 1});
  Unknowns x(index.layout);
  for (const Side side : both_sides) {
    x.on[side] = Series(index.layout, std::clamp(known.on[side].size(), shared, index.N + 1));
  }
  const Range modes = index.layout.range(shared).within({1, shared});
  for (Index n = modes.first; n < modes.last; ++n) {
    const RowFactors factors = RowFactors::at(r, static_cast<double>(n));
    const ModeBlock block = ModeBlock::plain(factors, completion);
    const Complex up = factors.plus[outer] * first.plus(n) + factors.plus[inner] * second.plus(n);
    const Complex down =
        std::conj(factors.minus[outer] * first.minus(n) + factors.minus[inner] * second.minus(n));
    x.on[outer][n] = (block.plus[inner] * down - block.minus[inner] * up) / block.determinant();
    x.on[inner][n] = (block.minus[outer] * up - block.plus[outer] * down) / block.determinant();
  }
  // Further out, the outer values have no negative modes and the inner ones no positive modes.
  for (const Side side : both_sides) {
    Series& series = x.on[side];
    const Complex turn = completion.unknown_is_imaginary(side) ? Complex(0, -orientation(side)) : -1;
    for (Index n = std::max({series.range().first, shared, Index{1}}); n < series.range().last; ++n) {
      series[n] = times(turn, side == outer ? std::conj(first.minus(n)) : second.plus(n));
    }
    if (index.comm().is_root() && series.size() > 0) series[0] = 0;
  }
  solve_for_scalars(index, completion, known, x);
  return x;
}

}  // namespace szego
