#include "study/table_data.hpp"

#include <fmt/core.h>

#include <numeric>

#include "numerics/angles.hpp"
#include "numerics/periodic_fit.hpp"
#include "numerics/reductions.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

// Four decimals move t by at most this.
constexpr double rounding_of_t = 6e-5;

struct Points {
  std::vector<double> angles, values;
};

/// The rows in rising order of t, without a closing point.
Points one_turn(const NumberTable& table, const std::string& file, const std::string& key) {
  const auto& [t, values] = table.columns;
  std::vector<std::size_t> order(t.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&t = t](std::size_t a, std::size_t b) { return t[a] < t[b]; });
  const double scale = largest_modulus(values);
  const double span = t[order.back()] - t[order.front()];
  const double slack = std::min(rounding_of_t, 0.01 * span / static_cast<double>(t.size()));
  if (span > two_pi + rounding_of_t) {
    throw InputError(
        key, fmt::format("{}: t runs from {} to {}, but it must be in radians and cover one turn", file,
                         brief(t[order.front()]), brief(t[order.back()])));
  }
  Points points;
  std::size_t previous = order.front();
  double widest_gap = two_pi - span;
  for (const std::size_t row : order) {
    const bool closes = t[row] - t[order.front()] > two_pi - slack;
    const std::size_t twin = closes ? order.front() : previous;
    widest_gap = std::max(widest_gap, t[row] - t[previous]);
    previous = row;
    if (row == twin || (!closes && t[row] != t[twin])) {
      points.angles.push_back(t[row]);
      points.values.push_back(values[row]);
    } else if (std::abs(values[row] - values[twin]) > 1e-3 * scale) {
      throw InputError(
          key,
          fmt::format("{}:{}: this is the same point as on line {}, but the value is {} and not {}", file,
                      table.lines[row], table.lines[twin], brief(values[row]), brief(values[twin])));
    }
  }
  if (widest_gap > 2.1 || points.angles.size() < 3) {
    throw InputError(
        key, fmt::format("{}: t must go round the whole curve, from 0 to 2*pi, but it leaves a gap of {}",
                         file, brief(widest_gap)));
  }
  return points;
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

}  // namespace

TableData fit_table_data(const NumberTable& table, const std::string& file,
                         const std::function<double(double)>& angle_of_t, const std::string& key) {
  Points points = one_turn(table, file, key);
  const std::vector<double> t = points.angles;
  // The fit is made in θ, in which the curve is smooth even where t counts uneven points.
  for (double& angle : points.angles) angle = angle_of_t(angle);
  const PeriodicFit fit = fit_points(points);
  const auto shape = std::make_shared<PeriodicFunction>(fit.series);
  const double doubt = std::max(fit.distance, fit.uncertainty);
  std::string note;
  if (const auto gap = find_long_gap(points.angles, fit.series.degree())) {
    note = fmt::format(
        "{} has no values from t = {} to {}; the data there are an extrapolation, whose error defect does "
        "not show",
        file, brief(t[*gap]), brief(t[(*gap + 1) % t.size()]));
  } else if (doubt > 1e-11 * largest_modulus(points.values)) {
    note = fmt::format(
        "the smooth fit to {} lies within {:.1e} of its values and is good to about {:.1e}; defect is "
        "measured against the fit",
        file, fit.distance, doubt);
  }
  return {[shape](double theta) { return (*shape)(theta).real(); }, fit.distance, note};
}

}  // namespace szego
