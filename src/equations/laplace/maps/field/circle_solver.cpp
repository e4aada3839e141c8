#include "equations/laplace/maps/field/circle_solver.hpp"

#include <algorithm>
#include <cstddef>

#include "base/numerics/plane.hpp"

namespace szego {
namespace {

using CircleModes = CircleEquation::Series;

constexpr Index first_modes = 32;
constexpr Index most_modes = 8192;
constexpr int most_idle_steps = 60;
// Relative to the solution.
constexpr double residual_sought = 1e-15;
constexpr double negligible_mode = 1e-14;

/// y = factor·y + share·x.
void combine(double factor, CircleModes& y, double share, const CircleModes& x) {
  for (std::size_t j = 0; j < y.size(); ++j) {
    for (std::size_t k = 0; k < y[j].size(); ++k) y[j][k] = factor * y[j][k] + share * x[j][k];
  }
}

/// Improves x, and returns whether it has converged. Too few modes spoil the symmetry, and it may then stall.
bool conjugate_gradients(const CircleEquation& equation, std::span<const Index> sizes, CircleModes& x) {
  const auto inner = [&](const CircleModes& a, const CircleModes& b) {
    double sum = 0;
    for (Index j = 0; j < std::ssize(a); ++j) {
      for (Index k = 0; k < sizes[j]; ++k) sum += equation.weight(j, k) * dot(a[j][k], b[j][k]);
    }
    return sum;
  };
  const auto apply = [&](const CircleModes& argument) {
    CircleModes result = equation.coupling(argument, sizes);
    combine(equation.sign, result, 1, argument);
    return result;
  };
  CircleModes residual = equation.data(sizes);
  const double enough = residual_sought * residual_sought * inner(residual, residual);
  combine(1, residual, -1, apply(x));
  CircleModes direction = residual;
  double square = inner(residual, residual);
  double to_beat = square;
  for (int idle = 0; idle < most_idle_steps && square > enough; ++idle) {
    const CircleModes change = apply(direction);
    const double length = square / inner(direction, change);
    combine(1, x, length, direction);
    combine(1, residual, -length, change);
    const double next = inner(residual, residual);
    combine(next / square, direction, 1, residual);
    square = next;
    if (!(square < to_beat)) continue;
    to_beat = square / 2;
    idle = 0;
  }
  return square <= enough;
}

double largest_of(std::span<const Complex> modes) {
  double largest = 0;
  for (const Complex mode : modes) largest = std::max(largest, modulus(mode));
  return largest;
}

}  // namespace

CircleModes solve_on_circles(Index circles, const CircleEquation& equation) {
  std::vector<Index> sizes(circles, first_modes);
  CircleModes x(circles, std::vector<Complex>(first_modes));
  for (bool has_grown = true; has_grown;) {
    const bool has_converged = conjugate_gradients(equation, sizes, x);
    double largest = 0;
    for (const std::vector<Complex>& modes : x) largest = std::max(largest, largest_of(modes));
    has_grown = false;
    for (Index j = 0; j < circles; ++j) {
      // A symmetric domain may use only every so many modes.
      const Index tail = sizes[j] - std::max(sizes[j] / 4, std::min(sizes[j] / 2, circles));
      const bool may_hide_modes = j == 0 && sizes[j] < 2 * circles;
      if (largest_of(std::span(x[j]).subspan(tail)) <= negligible_mode * largest && !may_hide_modes) continue;
      if (sizes[j] >= most_modes) throw Error("the image's circles lie too close together for their series");
      x[j].resize(sizes[j] *= 2);
      has_grown = true;
    }
    if (!has_converged && !has_grown) throw Error("the series on the image's circles do not converge");
    if (!has_converged) combine(0, x, 0, x);
  }
  return x;
}

}  // namespace szego
