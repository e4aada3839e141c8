#include "shapes/tracing/stretches.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

namespace szego {
namespace {

// No sampled curve turns further at one point, or at most of its points.
constexpr double sharpest_smooth_turn = 60 * one_degree;
constexpr double coarsest_sampling = 37 * one_degree;
// A turn may differ from the one that its neighbours predict by this angle, or by a share of itself.
constexpr double harmless_turn = 2 * one_degree;
constexpr double share_from_both_sides = 0.3;
constexpr double share_from_one_side = 0.15;
constexpr double share_in_even_arc = 0.03;
// Ratios of steps: up to the first they are even; from the second a step stands out among planned ones, and
// from the third among any.
constexpr double even_ratio = 1.3;
constexpr double long_ratio = 2.5;
constexpr double very_long_ratio = 4;
constexpr Index steps_compared = 8;
// Random spacing scores about 0.4, and a drawing about 1.
constexpr double least_score_of_plan = 0.7;
// In roundings: how far the points of a side lie from its chord, and how far those beyond it must.
constexpr double off_line = 2;
constexpr double clearly_off_line = 40;
constexpr Index fewest_steps_of_curve = 3;
// In a shorter stretch, sharp turns are a small feature and no rounding.
constexpr Index fewest_blurred_steps = 12;

bool are_even(double first, double second) {
  return std::max(first, second) <= even_ratio * std::min(first, second);
}

bool stands_out(const TablePoints& points, Index j) {
  return points.step(j) > long_ratio * std::max(points.step(j - 1), points.step(j + 1));
}

bool spacing_has_a_plan(const TablePoints& points) {
  double score = 0;
  for (Index j = 0; j < points.size(); ++j)
    score += (are_even(points.step(j), points.step(j + 1)) ? 1 : 0) + (stands_out(points, j) ? 2 : 0);
  return score >= least_score_of_plan * static_cast<double>(points.size());
}

}  // namespace

double median_turn(const TablePoints& points, Index first, Index end) {
  std::vector<double> turns;
  for (Index j = first; j < end; ++j) turns.push_back(std::abs(points.turn(j)));
  const auto middle = turns.begin() + std::ssize(turns) / 2;
  std::nth_element(turns.begin(), middle, turns.end());
  return *middle;
}

Division::Division(const TablePoints& points)
    : points_(points), is_break_(points.size()), is_spaced_by_plan_(spacing_has_a_plan(points)) {
  for (Index j = 0; j < points.size(); ++j) {
    is_break_[j] = std::abs(points.turn(j)) > sharpest_smooth_turn + points.blur(j) ||
                   !(follows_its_neighbours(j) || is_inside_even_arc(j) || is_peak_of_a_bend(j));
  }
  for (Index j = 0; j < points.size(); ++j) {
    if (!is_flat(j)) continue;
    straighten(j);
    has_plain_side_ = true;
  }
  mark_straight_runs();
  if (count_breaks() == 0 && !can_be_a_curve(0, points.size())) is_break_.flip();
}

void Division::straighten(Index j) {
  is_break_[points_.wrapped(j)] = is_break_[points_.wrapped(j + 1)] = true;
}

Index Division::count_breaks() const { return std::count(is_break_.begin(), is_break_.end(), true); }

double Division::curvature(Index j) const {
  return 2 * points_.turn(j) / (points_.step(j - 1) + points_.step(j));
}

bool Division::follows_its_neighbours(Index j) const {
  const double reach = (points_.step(j - 1) + points_.step(j)) / 2;
  const double turn = points_.turn(j);
  const auto agree = [&](double first, double second, double share) {
    return std::abs(first - second) * reach <=
           std::max(harmless_turn, share * std::abs(turn)) + 2 * points_.blur(j);
  };
  const double own = curvature(j);
  const double before = curvature(j - 1);
  const double after = curvature(j + 1);
  if (agree(own, (before + after) / 2, share_from_both_sides)) return true;
  // On the flank of a tight bend, the curvature changes by factors.
  if (before * own > 0 && after * own > 0 &&
      agree(std::abs(own), std::sqrt(before * after), share_from_both_sides))
    return true;
  // Beside a corner only one side tells.
  return std::ranges::any_of(std::array<Index, 2>{-1, 1}, [&](Index side) {
    const double next = curvature(j + side);
    const double trend = next - curvature(j + 2 * side);
    const double earlier_trend = curvature(j + 2 * side) - curvature(j + 3 * side);
    return (agree(own, next, share_from_one_side) && agree(trend, 0, share_from_one_side)) ||
           (agree(own, next + trend, share_from_one_side) &&
            agree(trend, earlier_trend, share_from_one_side));
  });
}

/// Three equal steps with equal turns between them are the least that shows an arc.
bool Division::is_inside_even_arc(Index j) const {
  const auto are_equal = [&](double first, double second) {
    return std::abs(first - second) <=
           share_in_even_arc * std::abs(first) + points_.blur(j) * std::abs(first / points_.turn(j));
  };
  return std::ranges::any_of(std::array{j - 1, j}, [&](Index middle) {
    return are_equal(points_.turn(middle), points_.turn(middle + 1)) &&
           are_even(points_.step(middle), points_.step(middle - 1)) &&
           are_even(points_.step(middle), points_.step(middle + 1));
  });
}

/// At an airfoil's nose the curvature rises over several points, while at a corner it rises at one.
bool Division::is_peak_of_a_bend(Index j) const {
  constexpr double least_share_beside_peak = 0.3;
  constexpr double most_share_further_off = 0.8;
  return std::ranges::all_of(std::array<Index, 2>{-1, 1}, [&](Index side) {
    const double next = curvature(j + side) / curvature(j);
    const double further = curvature(j + 2 * side) / curvature(j);
    return next >= least_share_beside_peak && next <= 1 && further > 0 &&
           further <= most_share_further_off * next;
  });
}

/// Whether the step from point j is a side that is given by its ends alone.
bool Division::is_flat(Index j) const {
  if (points_.step(j) < clearly_off_line * points_.rounding() || !stands_out(points_, j)) return false;
  double longest = 0;
  for (Index k = 1; k <= std::min(steps_compared, points_.size() / 2); ++k)
    longest = std::max({longest, points_.step(j - k), points_.step(j + k)});
  return is_spaced_by_plan_ || points_.step(j) > very_long_ratio * longest;
}

/// The directions that pass near every point so far form a wedge, which narrows until a point falls outside.
Index Division::end_of_straight_run(Index first) const {
  const Complex along = points_.chord(first);
  double lowest = -pi;
  double highest = pi;
  Index last = first + 1;
  for (;; ++last) {
    const Complex arm = points_[last] - points_[first];
    const double angle = std::arg(arm / along);
    if (angle < lowest || angle > highest) return last - 1;
    if (is_break_[points_.wrapped(last)] || last == first + points_.size() - 1) return last;
    const double slack = off_line * points_.rounding() / modulus(arm);
    if (slack > 1) continue;
    lowest = std::max(lowest, angle - slack);
    highest = std::min(highest, angle + slack);
  }
}

/// Whether the outline leaves a line far sooner than a curve would that is so flat along it.
bool Division::bends_away(Index end, Index direction, Complex along) const {
  for (Index j = end; std::abs(j - end) < points_.size(); j += direction) {
    const Complex arm = points_[j] - points_[end];
    if (is_break_[points_.wrapped(j)] ||
        std::abs(cross(along, arm)) > clearly_off_line * points_.rounding() * modulus(along))
      return true;
    if (modulus(arm) > modulus(along) / 3) break;
  }
  return false;
}

void Division::mark_straight_runs() {
  Index start = 0;
  for (Index j = 0; j < points_.size(); ++j) {
    if (std::abs(points_.turn(j)) > std::abs(points_.turn(start))) start = j;
  }
  for (Index first = start, last = 0; first < start + points_.size(); first = last) {
    last = std::min(end_of_straight_run(first), start + points_.size());
    const Complex along = points_[last] - points_[first];
    if (last - first < fewest_steps_of_curve || modulus(along) < clearly_off_line * points_.rounding() ||
        !bends_away(first, -1, along) || !bends_away(last, 1, along))
      continue;
    is_break_[points_.wrapped(first)] = is_break_[points_.wrapped(last)] = has_plain_side_ = true;
  }
}

bool Division::is_straight(Index first, Index last) const {
  // One point alone between two others was put there on purpose, unless it lies exactly on their line.
  const double slack = last - first > 2 ? off_line * points_.rounding() : 1e-12 * points_.extent();
  for (Index j = first + 1; j < last; ++j) {
    if (distance_to_segment(points_[j], points_[first], points_[last]) > slack) return false;
  }
  return true;
}

bool Division::can_be_a_curve(Index first, Index last) const {
  if (last - first < fewest_steps_of_curve) return false;
  return median_turn(points_, first + 1, last) <=
         coarsest_sampling + (last - first >= fewest_blurred_steps ? points_.blur((first + last) / 2) : 0);
}

std::vector<PointStretch> Division::stretches() const {
  std::vector<PointStretch> found;
  const Index start = std::find(is_break_.begin(), is_break_.end(), true) - is_break_.begin();
  for (Index first = start, last = 0; start < points_.size() && first < start + points_.size();
       first = last) {
    for (last = first + 1; !is_break_[points_.wrapped(last)];) ++last;
    const bool is_side = is_straight(first, last);
    if (is_side || can_be_a_curve(first, last)) {
      found.push_back({first, last, is_side});
      continue;
    }
    for (Index j = first; j < last; ++j) found.push_back({j, j + 1, true});
  }
  return found;
}

}  // namespace szego
