#include "shapes/tracing/data_reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/periodic_fit.hpp"
#include "base/numerics/reductions.hpp"
#include "base/text/strings.hpp"
#include "shapes/tracing/data_lines.hpp"
#include "shapes/tracing/scatter.hpp"

namespace szego {
namespace {

// Four decimals move t by at most this.
constexpr double rounding_of_t = 6e-5;

// Beyond this, the table seems to cover only a part of the curve.
constexpr double widest_gap = 2.1;
// All of these are shares of the values' range. Two rows at one t that differ by less than the first are the
// same row, and coarser digits than the second were meant as they stand. A series may miss the rows by the
// third, and ring by the fourth. Beyond the last, the way of joining matters.
constexpr double least_jump = 1e-3;
constexpr double coarsest_digit = 2e-3;
constexpr double passing_misfit = 1e-4;
constexpr double harmless_ringing = 3e-4;
constexpr double telling_difference = 1e-3;
// Between two rows, a series may leave their chord by this share of the change over three steps.
constexpr double share_of_change = 0.3;

struct Points {
  std::vector<double> angles, values;
};

double range_in(std::span<const double> values) {
  return std::ranges::max(values) - std::ranges::min(values);
}

/// The row numbers by rising t. Rows at one t stay in the order in which rising t meets them.
std::vector<std::size_t> rising_order(const std::vector<double>& t) {
  std::vector<std::size_t> order(t.size());
  std::iota(order.begin(), order.end(), 0);
  if (std::ranges::is_sorted(t, std::greater())) std::ranges::reverse(order);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return t[row]; });
  return order;
}

DataRows one_turn(const NumberTable& table, const std::string& file) {
  const std::vector<double>& t = table.columns[0];
  const std::vector<double>& values = table.columns[1];
  const std::vector<std::size_t> order = rising_order(t);
  const double start = t[order.front()];
  const double span = t[order.back()] - start;
  if (span > two_pi + rounding_of_t) {
    throw InputError(
        fmt::format("{}: t runs from {} to {}, but it must cover one turn, in radians unless the header says "
                    "degrees, as in 't (deg)'",
                    file, brief(start), brief(t[order.back()])));
  }
  if (two_pi - span > widest_gap)
    throw InputError(
        fmt::format("{}: t must go round the whole curve, from 0 to 2*pi, but it leaves a gap of {}", file,
                    brief(two_pi - span)));

  const double slack = std::min(rounding_of_t, 0.01 * span / static_cast<double>(t.size()));
  const double same_value = std::max(least_jump * range_in(values), 8 * epsilon * largest_modulus(values));
  DataRows rows{{}, {}, std::min(last_digit_of(values), coarsest_digit * range_in(values)) / 2};
  const auto add = [&](double place, std::size_t row) {
    const auto count = rows.t.size();
    if (count > 0 && place == rows.t.back() && std::abs(values[row] - rows.values.back()) <= same_value)
      return;
    if (count > 1 && place == rows.t[count - 2])
      throw InputError(fmt::format("{}:{}: this is a third value at t = {}; a jump has two", file,
                                   table.lines[row], brief(t[row])));
    rows.t.push_back(place);
    rows.values.push_back(values[row]);
  };
  for (const std::size_t row : order) add(t[row] - start > two_pi - slack ? start + two_pi : t[row], row);
  // A jump at the start may be written at both ends.
  if (rows.t[1] == start && rows.t.end()[-2] == start + two_pi) {
    rows.t.erase(rows.t.begin());
    rows.values.erase(rows.values.begin());
  } else {
    add(start + two_pi, order.front());
  }
  rows.values.back() = rows.values.front();
  return rows;
}

/// The first angle of an even grid, running in the direction `sign`, that the angles are a rounded copy of.
std::optional<double> grid_start(std::span<const double> angles, double sign) {
  const Index n = std::ssize(angles);
  const double step = two_pi / static_cast<double>(n);
  const double slack = std::min(rounding_of_t, 0.05 * step);
  const double aligned = step / 2 * std::round(2 * angles[0] / step);
  const double start = std::abs(aligned - angles[0]) <= slack ? aligned : angles[0];
  for (Index j = 0; j < n; ++j) {
    if (std::abs(nearest_branch(angles[j] - start - sign * grid_angle(j, n), 0)) > slack) return std::nullopt;
  }
  return start;
}

PeriodicFit fit_points(const Points& points) {
  for (const double sign : {1.0, -1.0}) {
    const std::optional<double> start = grid_start(points.angles, sign);
    if (!start) continue;
    PeriodicFit fit = fit_equispaced(std::vector<Complex>(points.values.begin(), points.values.end()));
    if (sign < 0) fit.series = fit.series.reversed();
    for (Index k = -fit.series.degree(); k <= fit.series.degree(); ++k) {
      fit.series[k] *= std::polar(1.0, -static_cast<double>(k) * *start);
    }
    return fit;
  }
  return fit_scattered(points.angles, points.values);
}

/// Whether the series passes the rows, or misses only their noise, and does not ring between them.
bool is_faithful(const PeriodicFit& fit, const DataRows& rows, const std::function<double(double)>& of_t) {
  const double range = range_in(rows.values);
  if (std::max(fit.distance, fit.uncertainty) <= 1e-11 * largest_modulus(rows.values)) return true;
  std::vector<double> misfits;
  for (Index j = 0; j < rows.steps(); ++j) misfits.push_back(of_t(rows.t[j]) - rows.values[j]);
  if (fit.distance > std::max(3 * rows.rounding, passing_misfit * range) && !looks_like_noise(misfits))
    return false;
  for (Index j = 0; j < rows.steps(); ++j) {
    const double change = std::abs(rows.rise(j - 1)) + std::abs(rows.rise(j)) + std::abs(rows.rise(j + 1));
    const bool is_in_a_run = rows.is_in_line(j) && rows.is_in_line(j + 1);
    const double allowed = (is_in_a_run ? 0 : share_of_change * change) + harmless_ringing * range +
                           2 * fit.distance + 4 * rows.rounding;
    if (!(std::abs(of_t(rows.t[j] + rows.width(j) / 2) - rows.values[j] - rows.rise(j) / 2) <= allowed))
      return false;
  }
  return true;
}

std::string note_on_series(const PeriodicFit& fit, const DataRows& rows, std::span<const double> angles,
                           const std::string& file) {
  if (const auto gap = find_long_gap(angles, fit.series.degree())) {
    return fmt::format(
        "{} has no values from t = {} to {}; the data there are an extrapolation, whose error defect does "
        "not show",
        file, brief(rows.t[*gap]), brief(rows.t[(*gap + 1) % angles.size()]));
  }
  const double doubt = std::max(fit.distance, fit.uncertainty);
  if (doubt <= 1e-11 * largest_modulus(rows.values)) return "";
  return fmt::format(
      "the smooth fit to {} lies within {:.1e} of its values and is good to about {:.1e}; defect is measured "
      "against the fit{}",
      file, fit.distance, doubt,
      doubt > telling_difference * range_in(rows.values) ? R"(, and data_join = "straight" would use lines)"
                                                         : "");
}

DataReading as_lines(const DataRows& rows, const std::string& file, Join join) {
  const auto lines = std::make_shared<const DataLines>(rows, join != Join::straight);
  DataReading reading{[lines](double t) { return (*lines)(t); },
                      {},
                      0,
                      fmt::format("{}, {} and {}", counted(rows.count_jumps(), "jump"),
                                  counted(lines->straight_steps(), "straight step"),
                                  counted(lines->curved_steps(), "curved step")),
                      ""};
  if (join == Join::automatic && lines->largest_bulge() > telling_difference * range_in(rows.values)) {
    reading.note = fmt::format(
        R"(the rows of {} were joined by curves that lie up to {:.1e} from the lines which data_join = "straight" would use)",
        file, lines->largest_bulge());
  }
  return reading;
}

}  // namespace

DataReading read_data(const NumberTable& table, const std::string& file, Join join,
                      const std::function<double(double)>& angle_of_t) {
  const DataRows rows = one_turn(table, file);
  bool can_be_series = join != Join::straight && rows.steps() >= 3;
  for (Index j = 0; j < rows.steps(); ++j)
    can_be_series = can_be_series && rows.width(j) > 0 && rows.width(j) <= widest_gap;
  if (!can_be_series) return as_lines(rows, file, join);

  Points points{{rows.t.begin(), rows.t.end() - 1}, {rows.values.begin(), rows.values.end() - 1}};
  for (double& angle : points.angles) angle = angle_of_t(angle);
  const PeriodicFit fit = fit_points(points);
  const auto of_angle = [series = std::make_shared<PeriodicFunction>(fit.series)](double theta) {
    return (*series)(theta).real();
  };
  const DataReading series{[of_angle, angle_of_t](double t) { return of_angle(angle_of_t(t)); }, of_angle,
                           fit.distance, one_smooth_fit, note_on_series(fit, rows, points.angles, file)};
  return join == Join::smooth || is_faithful(fit, rows, series.of_t) ? series : as_lines(rows, file, join);
}

}  // namespace szego
