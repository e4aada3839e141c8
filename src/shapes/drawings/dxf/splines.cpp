#include "shapes/drawings/dxf/splines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace szego {
namespace {

constexpr Index highest_degree = 15;
// An end's influence falls by a factor of 3.7 at each point, so this many more make a closed spline periodic.
constexpr Index points_wrapped = 32;

// Knots this near are the same, unless the spline says otherwise; and never beyond this share of their range.
constexpr double usual_knot_tolerance = 1e-10;
constexpr double widest_knot_tolerance = 1e-6;

/// Without weights they are all 1.
struct Nurbs {
  Index degree;
  std::vector<double> knots, weights;
  std::vector<Complex> controls;
};

void merge_knots(std::vector<double>& knots, double tolerance) {
  if (knots.empty()) return;
  tolerance = std::min(tolerance, widest_knot_tolerance * (knots.back() - knots.front()));
  for (std::size_t j = 1; j < knots.size(); ++j) {
    if (std::abs(knots[j] - knots[j - 1]) <= tolerance) knots[j] = knots[j - 1];
  }
}

/// De Boor's algorithm on the span from one knot, measured from `origin`.
Complex point_of(const Nurbs& spline, Index span, double t, Complex origin) {
  std::array<std::pair<Complex, double>, highest_degree + 1> points;
  const Index p = spline.degree;
  for (Index j = 0; j <= p; ++j) {
    const double weight = spline.weights.empty() ? 1 : spline.weights[span - p + j];
    points[j] = {weight * (spline.controls[span - p + j] - origin), weight};
  }
  for (Index round = 1; round <= p; ++round) {
    for (Index j = p; j >= round; --j) {
      const double low = spline.knots[span - p + j];
      const double share = (spline.knots[span] - low + t) / (spline.knots[span + 1 + j - round] - low);
      points[j] = {(1 - share) * points[j - 1].first + share * points[j].first,
                   (1 - share) * points[j - 1].second + share * points[j].second};
    }
  }
  return points[p].first / points[p].second;
}

void draw_nurbs(const Nurbs& spline, Pen& pen) {
  const Index count = std::ssize(spline.controls);
  if (spline.degree < 1 || spline.degree > highest_degree || count <= spline.degree ||
      std::ssize(spline.knots) != count + spline.degree + 1 || !std::ranges::is_sorted(spline.knots) ||
      (!spline.weights.empty() &&
       (std::ssize(spline.weights) != count || !(std::ranges::min(spline.weights) > 0))))
    throw InputError(fmt::format("its degree {}, {} control points, {} weights and {} knots make no spline",
                                 spline.degree, count, spline.weights.size(), spline.knots.size()));
  bool has_begun = false;
  for (Index span = spline.degree; span < count; ++span) {
    const double width = spline.knots[span + 1] - spline.knots[span];
    if (!(width > 0)) continue;
    const Complex origin = spline.controls[span];
    const Complex start = point_of(spline, span, 0, origin);
    const Complex end = point_of(spline, span, width, origin);
    if (!std::exchange(has_begun, true)) pen.move_to(origin + start);
    const auto is_on_chord = [&](Complex z) {
      return std::abs(cross(z - origin - start, end - start)) <=
             16 * epsilon * modulus(z) * modulus(end - start);
    };
    if (end != start && std::all_of(spline.controls.begin() + span - spline.degree,
                                    spline.controls.begin() + span + 1, is_on_chord)) {
      pen.line_to(origin + end);
    } else {
      pen.curve_to(origin + end, [&](double s) { return point_of(spline, span, s * width, origin + start); });
    }
  }
}

/// By chord length. An end without a tangent has no curvature.
void draw_spline_through(std::vector<Complex> points, bool is_closed, std::optional<Complex> first_tangent,
                         std::optional<Complex> last_tangent, Pen& pen) {
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (is_closed && points.size() > 1 && points.back() == points.front()) points.pop_back();
  if (points.size() < (is_closed ? 3 : 2)) throw InputError("a spline needs more points");
  const Index count = std::ssize(points);
  const Index extra = is_closed ? points_wrapped : 0;
  std::vector<Complex> z;
  for (Index j = -extra; j < count + extra; ++j) z.push_back(points[(j % count + count) % count]);
  const std::size_t last = z.size() - 1;
  const auto chord = [&](std::size_t j) { return modulus(z[j + 1] - z[j]); };
  const auto slope = [&](std::size_t j) { return (z[j + 1] - z[j]) / chord(j); };
  // The tridiagonal system for the derivatives, by elimination.
  std::vector<double> upper{first_tangent ? 0 : 0.5};
  std::vector<Complex> slopes{first_tangent ? *first_tangent / modulus(*first_tangent) : 1.5 * slope(0)};
  for (std::size_t j = 1; j < last; ++j) {
    const double pivot = 2 * (chord(j - 1) + chord(j)) - chord(j) * upper.back();
    slopes.push_back((3.0 * (chord(j) * slope(j - 1) + chord(j - 1) * slope(j)) - chord(j) * slopes.back()) /
                     pivot);
    upper.push_back(chord(j - 1) / pivot);
  }
  slopes.push_back(last_tangent ? *last_tangent / modulus(*last_tangent)
                                : (3.0 * slope(last - 1) - slopes.back()) / (2 - upper.back()));
  for (std::size_t j = last; j-- > 0;) slopes[j] -= upper[j] * slopes[j + 1];
  pen.move_to(z[extra]);
  for (Index j = extra; j < extra + count - (is_closed ? 0 : 1); ++j)
    pen.bezier_to(
        std::array{z[j] + chord(j) / 3 * slopes[j], z[j + 1] - chord(j) / 3 * slopes[j + 1], z[j + 1]});
}

}  // namespace

void draw_spline(const DxfRecord& record, const SplineCodes& codes, bool is_closed, Pen& pen) {
  Nurbs spline{record.whole(codes.degree, 3), record.numbers(40), record.numbers(codes.weights),
               record.points(10)};
  merge_knots(spline.knots, std::max(usual_knot_tolerance,
                                     codes.knot_tolerance ? record.number(*codes.knot_tolerance) : 0));
  if (!spline.controls.empty()) return draw_nurbs(spline, pen);
  const auto tangent = [&](int code) {
    return record.point(code) != 0.0 ? std::optional(record.point(code)) : std::nullopt;
  };
  draw_spline_through(record.points(11), is_closed, tangent(12), tangent(13), pen);
  pen.sketch().doubt("a SPLINE has fit points alone, and was taken as the cubic through them by chord length",
                     pen.layer());
}

}  // namespace szego
