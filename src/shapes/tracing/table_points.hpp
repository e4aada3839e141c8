#pragma once

#include <span>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/plane.hpp"

namespace szego {

/// The distinct points of an outline's table, in order round it. Indices wrap round.
class TablePoints {
 public:
  /// Throws InputError for fewer than three.
  explicit TablePoints(std::span<const Complex> rows);

  [[nodiscard]] Index size() const { return std::ssize(points_); }
  [[nodiscard]] const std::vector<Complex>& all() const { return points_; }
  [[nodiscard]] Index wrapped(Index j) const { return (j % size() + size()) % size(); }
  Complex operator[](Index j) const { return points_[wrapped(j)]; }
  /// From point j to the next.
  [[nodiscard]] Complex chord(Index j) const { return (*this)[j + 1] - (*this)[j]; }
  [[nodiscard]] double step(Index j) const { return steps_[wrapped(j)]; }
  /// The angle by which the polygon turns left at point j.
  [[nodiscard]] double turn(Index j) const { return turns_[wrapped(j)]; }
  /// How much of that the table's rounding may have caused.
  [[nodiscard]] double blur(Index j) const;

  [[nodiscard]] double extent() const { return extent_; }
  [[nodiscard]] double perimeter() const { return perimeter_; }
  /// How far writing a point down may have moved it.
  [[nodiscard]] double rounding() const { return rounding_; }
  /// Whether nearly all steps run along or diagonally across a grid, as in a contour from an image.
  [[nodiscard]] bool follows_a_grid() const { return follows_a_grid_; }
  [[nodiscard]] bool repeats_its_start() const { return repeats_its_start_; }

 private:
  void drop_repeats(std::span<const Complex> rows);
  void measure();

  std::vector<Complex> points_;
  std::vector<double> steps_, turns_;
  double extent_ = 0, perimeter_ = 0, rounding_ = 0;
  bool follows_a_grid_ = false, repeats_its_start_ = false;
};

}  // namespace szego
