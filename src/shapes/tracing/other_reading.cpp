#include "shapes/tracing/other_reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace szego {
namespace {

// Few people draw a polygon with gentler turns than the first, or sample a curve with sharper ones than the
// second.
constexpr double gentlest_polygon = 17 * one_degree;
constexpr double sharpest_samples = 55 * one_degree;
// Two readings matter if on average they lie this share of the extent apart: about 0.1% of a circle's radius.
constexpr double least_mean_distance = 3.5e-4;
// Steps up to this ratio could be samples of one curve.
constexpr double like_steps = 2.5;
// Fewer even samples than this could be a polygon of any shape.
constexpr Index fewest_telling_samples = 12;

/// The mean turn at the ends of a step, less what rounding explains.
double bend_of(const TablePoints& points, Index j) {
  return std::max(0.0, std::abs(points.turn(j) + points.turn(j + 1)) - points.blur(j) - points.blur(j + 1)) /
         2;
}

/// The steps for which `is_doubtful` holds are taken as arcs and as chords.
template <class Test>
std::optional<double> apart_where(const TablePoints& points, const Test& is_doubtful) {
  double area = 0;
  double largest = 0;
  for (Index j = 0; j < points.size(); ++j) {
    if (!is_doubtful(j)) continue;
    const double sagitta = points.step(j) * bend_of(points, j) / 8;
    area += 2 * sagitta * points.step(j) / 3;
    largest = std::max(largest, sagitta);
  }
  return area > least_mean_distance * points.extent() * points.perimeter() ? std::optional(largest)
                                                                           : std::nullopt;
}

/// A long step among even ones that is a whole number of them may be a gap in the samples.
bool may_be_missing_samples(const TablePoints& points, const Tracing& taken, Index j) {
  const double turn = points.turn(j - 1);
  if (!taken.is_curved[points.wrapped(j - 1)] || !taken.is_curved[points.wrapped(j + 1)] || turn == 0)
    return false;
  const double steps = (points.turn(j) + points.turn(j + 1)) / turn - 1;
  const double chord_of_steps = points.step(j - 1) * std::sin(steps * turn / 2) / std::sin(turn / 2);
  const bool continues_the_curve = std::abs(chord_of_steps / points.step(j) - 1) < 0.25;
  const bool is_round = std::abs(chord_of_steps / points.step(j) - 1) < 1e-3;
  return continues_the_curve && (!is_round || std::abs(steps - std::round(steps)) <=
                                                  0.02 + steps * points.blur(j - 1) / std::abs(turn));
}

}  // namespace

std::optional<double> apart_from_regular_polygon(const TablePoints& points) {
  if (points.size() >= fewest_telling_samples) {
    for (Index j = 0; j < points.size(); ++j) {
      if (std::abs(points.step(j) - points.step(0)) > 0.02 * points.step(0) + 4 * points.rounding())
        return std::nullopt;
    }
  }
  if (two_pi / static_cast<double>(points.size()) < gentlest_polygon) return std::nullopt;
  return apart_where(points, [](Index) { return true; });
}

std::optional<double> apart_from_other_reading(const TablePoints& points, const Tracing& taken,
                                               bool is_spaced_by_plan) {
  if (points.follows_a_grid()) return std::nullopt;
  const auto is_like = [&](Index j, Index other) {
    return std::max(points.step(j), points.step(other)) <
           like_steps * std::min(points.step(j), points.step(other));
  };
  return apart_where(points, [&](Index j) {
    if (taken.is_curved[j]) return !taken.is_fillet[j] && bend_of(points, j) >= gentlest_polygon;
    if (may_be_missing_samples(points, taken, j)) return true;
    const auto [gentler, sharper] = std::minmax({std::abs(points.turn(j)), std::abs(points.turn(j + 1))});
    const bool could_be_sample = !is_spaced_by_plan || is_like(j, j - 1) || is_like(j, j + 1);
    return could_be_sample && gentler > points.blur(j) && gentler < sharpest_samples &&
           sharper < pi / 2 - one_degree && points.size() >= 7;
  });
}

std::string two_readings(const TablePoints& points, double apart, const std::string& taken) {
  return fmt::format(
      R"(the {} points may be corners or samples of a curve, and the two readings lie up to {:.1e} apart; they were read as {}. join = "straight" or "smooth" says which is meant)",
      points.size(), apart, taken);
}

double scatter_of(const TablePoints& points) {
  std::vector<double> distances;
  for (Index j = 0; j < points.size(); ++j)
    distances.push_back(std::abs(points.turn(j) - (points.turn(j - 1) + points.turn(j + 1)) / 2) *
                        std::min(points.step(j - 1), points.step(j)) / 3);
  const auto middle = distances.begin() + points.size() / 2;
  std::nth_element(distances.begin(), middle, distances.end());
  return *middle;
}

}  // namespace szego
