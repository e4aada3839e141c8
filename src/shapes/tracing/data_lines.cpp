#include "shapes/tracing/data_lines.hpp"

#include <algorithm>
#include <cmath>

#include "base/numerics/angles.hpp"

namespace szego {
namespace {

// Fewer steps than these are a ramp or a peak that is given by its corners.
constexpr Index fewest_curved_steps = 3;
constexpr Index fewest_steps_of_wave = 8;

Index step_number(const DataRows& rows, Index j) { return (j % rows.steps() + rows.steps()) % rows.steps(); }

double slope_of(const DataRows& rows, Index j) { return rows.rise(j) / rows.width(j); }

/// Steffen (1990): the slope of the parabola through three rows, cut to what keeps the cubics monotone.
double slope_at_row(const DataRows& rows, Index j) {
  const double before = slope_of(rows, j - 1);
  const double after = slope_of(rows, j);
  if (before * after <= 0) return 0;
  const double parabola = std::lerp(before, after, rows.width(j - 1) / (rows.width(j - 1) + rows.width(j)));
  return std::copysign(std::min({std::abs(parabola), 2 * std::abs(before), 2 * std::abs(after)}), after);
}

double slope_at_end(const DataRows& rows, Index step, Index next) {
  const double own = slope_of(rows, step);
  const double parabola =
      own + (own - slope_of(rows, next)) * rows.width(step) / (rows.width(step) + rows.width(next));
  return std::clamp(parabola, std::min(0.0, 2 * own), std::max(0.0, 2 * own));
}

}  // namespace

double DataRows::width(Index j) const { return t[step_number(*this, j) + 1] - t[step_number(*this, j)]; }

double DataRows::rise(Index j) const {
  return values[step_number(*this, j) + 1] - values[step_number(*this, j)];
}

bool DataRows::is_in_line(Index j) const {
  if (width(j - 1) == 0 || width(j) == 0) return false;
  const double share = width(j - 1) / (width(j - 1) + width(j));
  // The angles are rounded too.
  constexpr double share_of_rise = 2e-4;
  const double both = rise(j - 1) + rise(j);
  return std::abs(rise(j - 1) - share * both) <= 2 * rounding + share_of_rise * std::abs(both);
}

Index DataRows::count_jumps() const {
  Index jumps = 0;
  for (Index j = 0; j < steps(); ++j) jumps += width(j) == 0 ? 1 : 0;
  return jumps;
}

DataLines::DataLines(DataRows rows, bool may_curve) : rows_(std::move(rows)), bends_(rows_.steps()) {
  const Index steps = rows_.steps();
  const auto is_straight = [&](Index j) {
    return !may_curve || rows_.width(j) == 0 || rows_.is_in_line(j) || rows_.is_in_line(j + 1) ||
           (rows_.rise(j) == 0 && rows_.width(j) > 2 * std::min(rows_.width(j - 1), rows_.width(j + 1)));
  };
  Index start = 0;
  while (start < steps && !is_straight(start)) ++start;
  if (start == steps && steps >= fewest_steps_of_wave) curve(0, steps);
  for (Index first = start + 1, end = 0; start < steps && first < start + steps; first = end + 1) {
    for (end = first; !is_straight(end);) ++end;
    if (end - first >= fewest_curved_steps) curve(first, end);
  }
  straight_steps_ = steps - curved_steps_ - rows_.count_jumps();
}

void DataLines::curve(Index first, Index end) {
  const bool has_ends = end - first < rows_.steps();
  for (Index j = first; j < end; ++j) {
    const double start = has_ends && j == first ? slope_at_end(rows_, j, j + 1) : slope_at_row(rows_, j);
    const double finish =
        has_ends && j + 1 == end ? slope_at_end(rows_, j, j - 1) : slope_at_row(rows_, j + 1);
    bends_[step_number(rows_, j)] = {start * rows_.width(j) - rows_.rise(j),
                                     finish * rows_.width(j) - rows_.rise(j)};
  }
  curved_steps_ += end - first;
}

double DataLines::operator()(double t) const {
  t = rows_.t[0] + wrap_angle(t - rows_.t[0]);
  const Index j = std::upper_bound(rows_.t.begin() + 1, rows_.t.end() - 1, t) - rows_.t.begin() - 1;
  const double s = rows_.width(j) > 0 ? (t - rows_.t[j]) / rows_.width(j) : 0;
  return rows_.values[j] + s * rows_.rise(j) +
         s * (1 - s) * ((1 - s) * bends_[j].first - s * bends_[j].second);
}

double DataLines::largest_bulge() const {
  double largest = 0;
  for (const auto& [start, finish] : bends_) {
    for (const double s : {0.25, 0.5, 0.75})
      largest = std::max(largest, std::abs(s * (1 - s) * ((1 - s) * start - s * finish)));
  }
  return largest;
}

}  // namespace szego
