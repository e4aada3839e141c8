#include "shapes/tracing/table_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <iterator>
#include <numbers>
#include <optional>

#include "shapes/tracing/scatter.hpp"

namespace szego {
namespace {

// All of these are shares of the outline's extent. Many tables have passed through single precision, and
// coarser numbers than the second were meant as they stand.
constexpr double least_rounding = 1e-7;
constexpr double most_rounding = 1e-3;
constexpr double same_point = 1e-11;
// A closing point may differ from the first in its last digit.
constexpr double same_closing_point = 1e-4;
constexpr double share_of_first_step = 1e-3;
constexpr double share_along_grid = 0.95;

bool runs_backwards_in_x(Complex a, Complex b) { return b.real() < a.real(); }

/// Lednicer's layout has both surfaces from the nose to the tail, mostly under a row with their counts.
std::optional<std::vector<Complex>> round_the_airfoil(std::span<const Complex> rows) {
  constexpr Index fewest_on_surface = 3;
  const Complex counts = rows[0];
  const bool is_counted = counts.real() >= fewest_on_surface && counts.imag() >= fewest_on_surface &&
                          counts.real() == std::floor(counts.real()) &&
                          counts.real() + counts.imag() == static_cast<double>(rows.size() - 1);
  if (is_counted) rows = rows.subspan(1);
  const auto second = is_counted ? rows.begin() + static_cast<Index>(counts.real())
                                 : std::ranges::find(rows.subspan(1), rows[0]);
  if (std::min(second - rows.begin(), rows.end() - second) < fewest_on_surface) return std::nullopt;
  // Digitised noses may curl a little, so counted runs need only agree at their ends.
  const double chord = std::abs(second[-1] - rows[0]);
  const bool are_surfaces =
      is_counted ? std::abs(*second - rows[0]) + std::abs(rows.back() - second[-1]) < chord / 2
                 : std::adjacent_find(rows.begin(), second, runs_backwards_in_x) == second &&
                       std::adjacent_find(second, rows.end(), runs_backwards_in_x) == rows.end();
  if (!are_surfaces) return std::nullopt;
  std::vector<Complex> round(std::make_reverse_iterator(second), rows.rend());
  round.insert(round.end(), second, rows.end());
  return round;
}

bool is_along_grid(Complex chord) {
  const double across = std::abs(chord.real());
  const double up = std::abs(chord.imag());
  return std::min({across, up, std::abs(across - up)}) <= 1e-6 * std::max(across, up);
}

}  // namespace

TablePoints::TablePoints(std::span<const Complex> rows) {
  const auto airfoil = rows.empty() ? std::nullopt : round_the_airfoil(rows);
  drop_repeats(airfoil ? *airfoil : rows);
  if (size() < 3)
    throw InputError(fmt::format("an outline needs at least 3 distinct points, but there are {}", size()));
  measure();
}

void TablePoints::drop_repeats(std::span<const Complex> rows) {
  Box box;
  for (const Complex row : rows) box.include(row);
  extent_ = box.extent();
  for (const Complex row : rows) {
    if (points_.empty() || std::abs(row - points_.back()) > same_point * extent_) points_.push_back(row);
  }
  while (size() > 2 &&
         std::abs(chord(-1)) <= std::clamp(share_of_first_step * std::abs(chord(0)), same_point * extent_,
                                           same_closing_point * extent_)) {
    points_.pop_back();
    repeats_its_start_ = true;
  }
}

void TablePoints::measure() {
  Index along_grid = 0;
  for (Index j = 0; j < size(); ++j) {
    perimeter_ += steps_.emplace_back(std::abs(chord(j)));
    turns_.push_back(std::arg(chord(j) / chord(j - 1)));
    along_grid += is_along_grid(chord(j)) ? 1 : 0;
  }
  follows_a_grid_ = static_cast<double>(along_grid) >= share_along_grid * static_cast<double>(size());
  const double last_digit =
      last_digit_of({reinterpret_cast<const double*>(points_.data()), 2 * points_.size()});
  const double rounding = last_digit / std::numbers::sqrt2;
  // Steps on a grid are the shape itself, unless they are all single ones and very small.
  const bool is_exact =
      follows_a_grid_ && (rounding > most_rounding * extent_ || std::ranges::max(steps_) > 3 * last_digit);
  rounding_ = std::clamp(is_exact ? 0 : rounding, least_rounding * extent_, most_rounding * extent_);
}

double TablePoints::blur(Index j) const {
  // A tiny step beside a long one must not excuse a true corner.
  const double shorter = std::min(step(j - 1), step(j));
  return 4 * rounding_ / std::max(shorter, std::max(step(j - 1), step(j)) / 4);
}

}  // namespace szego
