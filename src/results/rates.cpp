#include "results/rates.hpp"

#include <algorithm>

namespace szego {
namespace {

using Points = std::span<const ConvergencePoint>;

constexpr double rounding_level = 2e-14;

/// log value = intercept + slope·x, where x is N or log N.
struct Line {
  double intercept, slope, misfit;
};

Line fit_line(Points points, bool logarithmic) {
  const auto x = [&](const ConvergencePoint& point) { return logarithmic ? std::log(point.N) : point.N; };
  const auto count = static_cast<double>(points.size());
  double mean_x = 0;
  double mean_y = 0;
  for (const ConvergencePoint& point : points) {
    mean_x += x(point) / count;
    mean_y += std::log(point.value) / count;
  }
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (const ConvergencePoint& point : points) {
    const double dx = x(point) - mean_x;
    const double dy = std::log(point.value) - mean_y;
    xx += dx * dx;
    xy += dx * dy;
    yy += dy * dy;
  }
  return {mean_y - xy / xx * mean_x, xy / xx, yy - xy * xy / xx};
}

/// The number of points before the plateau: at rounding level, or where a long fall has levelled off.
std::size_t before_plateau(Points points) {
  const auto by_value = [](const ConvergencePoint& a, const ConvergencePoint& b) {
    return a.value < b.value;
  };
  const auto [lowest, highest] = std::minmax_element(points.begin(), points.end(), by_value);
  const auto first_where = [&](const auto& test) {
    return static_cast<std::size_t>(std::find_if(points.begin(), points.end(), test) - points.begin());
  };
  std::size_t start =
      first_where([](const ConvergencePoint& point) { return point.relative <= rounding_level; });
  const std::size_t low = first_where(
      [least = lowest->value](const ConvergencePoint& point) { return point.value <= 3 * least; });
  const bool fell = lowest->value < 1e-3 * highest->value || lowest->relative < 1e-11;
  if (fell && points.size() - low >= 2 && fit_line(points.subspan(low), true).slope > -0.4)
    start = std::min(start, low);
  return start;
}

void fit_model(Points points, Points plateau, Convergence& fit) {
  // The first points of a long series come before the rate sets in.
  const double top = points.front().value;
  for (std::size_t spare = points.size() / 2;
       spare > 0 && points.size() > 3 && points.front().value > 0.1 * top; --spare) {
    points = points.subspan(1);
  }
  const Line geometric = fit_line(points, false);
  const Line algebraic = fit_line(points, true);
  if (algebraic.slope > -0.1) {
    fit.kind = "none";
    return;
  }
  bool is_geometric = geometric.misfit < algebraic.misfit;
  if (points.size() == 2) {
    // Two points fit either law, but a power of N would not have reached the plateau so soon.
    is_geometric = !plateau.empty() && algebraic.intercept + algebraic.slope * std::log(plateau[0].N) >
                                           std::log(10 * plateau[0].value);
    if (!is_geometric) return;
  }
  fit.kind = is_geometric ? "geometric" : "algebraic";
  fit.rate = is_geometric ? std::exp(geometric.slope) : -algebraic.slope;
  fit.constant = std::exp(is_geometric ? geometric.intercept : algebraic.intercept);
  fit.first_N = points.front().N;
  fit.last_N = points.back().N;
  fit.points = std::ssize(points);
}

}  // namespace

Convergence fit_convergence(std::vector<ConvergencePoint> points, double tolerance) {
  Convergence fit;
  if (points.empty()) return fit;
  for (ConvergencePoint& point : points)
    point.value = std::max(point.value, std::numeric_limits<double>::min());
  std::size_t count = before_plateau(points);
  const Points plateau = Points(points).subspan(count);
  if (!plateau.empty()) {
    std::vector<double> levels;
    for (const ConvergencePoint& point : plateau) levels.push_back(point.value);
    std::sort(levels.begin(), levels.end());
    fit.plateau = levels[(levels.size() - 1) / 2];
    while (count > 0 && points[count - 1].value < 5 * fit.plateau) --count;
  }
  if (count == 0) fit.kind = "resolved";
  if (count >= 2) fit_model(Points(points).first(count), plateau, fit);

  const auto met = std::find_if(points.begin(), points.end(),
                                [&](const ConvergencePoint& point) { return point.value <= tolerance; });
  if (met != points.end()) fit.N_needed = met->N;
  if (fit.points > 0 && !(tolerance < fit.plateau)) {
    const double fall = std::log(tolerance / fit.constant);
    const double predicted =
        std::ceil(fit.kind == "geometric" ? fall / std::log(fit.rate) : std::exp(-fall / fit.rate));
    // The measured points have the last word over the fit.
    const double too_small = met == points.begin() ? 0 : std::prev(met)->N;
    fit.N_needed = std::fmin(fit.N_needed, std::max(predicted, too_small + 1));
  }
  return fit;
}

Table convergence_rates(const Table& summary, const std::vector<std::string>& axes, double tolerance) {
  std::map<double, std::map<double, Index>> rows_by_series;
  for (Index row = 0; row < summary.size(); ++row) {
    if (summary.at("status").texts[row] != "ok" || !std::isfinite(summary.at("defect").re[row])) continue;
    rows_by_series[summary.at("series").re[row]].emplace(summary.at("N").re[row], row);
  }
  Table rates;
  for (const auto& [series, rows] : rows_by_series) {
    if (rows.size() < 2) continue;
    const Index first = rows.begin()->second;
    const Index last = rows.rbegin()->second;
    const std::string quantity = std::isnan(summary.at("error").re[first]) ? "defect" : "error";
    std::vector<ConvergencePoint> points;
    for (const auto& [N, row] : rows)
      points.push_back({N, summary.at(quantity).re[row], summary.at("defect").re[row]});
    const Convergence fit = fit_convergence(std::move(points), tolerance);

    Row line{{"series", static_cast<Index>(series)}};
    for (const std::string& axis : axes) {
      const Cell value = Table::cell(summary.at(axis), first);
      const bool is_text = std::holds_alternative<std::string>(value);
      const bool own_name = axis == "kind" || axis == "rate" || axis == "constant" || axis == "points" ||
                            axis == "plateau" || axis == "quantity";
      if (axis != "N")
        line.emplace_back(own_name ? "study." + axis : axis,
                          is_text || value == Table::cell(summary.at(axis), last) ? value : not_a_number);
    }
    const auto whole = [](double value) {
      return value < 1e15 ? Cell(static_cast<Index>(value)) : Cell(value);
    };
    line.insert(line.end(), {{"quantity", quantity},
                             {"kind", fit.kind},
                             {"rate", fit.rate},
                             {"constant", fit.constant},
                             {"plateau", fit.plateau},
                             {"points", fit.points},
                             {"first_N", whole(fit.first_N)},
                             {"last_N", whole(fit.last_N)},
                             {"N_needed", whole(fit.N_needed)}});
    rates.append(line);
  }
  return rates;
}

}  // namespace szego
