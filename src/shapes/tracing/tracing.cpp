#include "shapes/tracing/tracing.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "shapes/outline/arrangement.hpp"
#include "shapes/tracing/spline.hpp"

namespace szego {
namespace {

// In roundings: how far a point may lie from the line, arc or spline that stands for it.
constexpr double off_curve = 2;
// As a share of the step: how far a curve may leave the polygon.
constexpr double most_bulge = 0.15;
// A curve meets its neighbour smoothly if their directions differ by less than this share of its first turn.
constexpr double share_of_smooth_joint = 0.6;
constexpr int most_repairs = 12;
constexpr double widest_arc_edge = pi / 2;

std::vector<Complex> points_of(const TablePoints& points, const PointStretch& stretch) {
  std::vector<Complex> some;
  for (Index j = stretch.first; j <= stretch.last; ++j) some.push_back(points[j]);
  return some;
}

/// A line or an arc from the first point to the last, if it passes near all between.
std::optional<JoinedPoints> along_arc(std::span<const Complex> points, double sweep, double tolerance) {
  const Edge whole(points.front(), points.back(), sweep);
  const double length = whole.length();
  const auto steps = static_cast<double>(points.size() - 1);
  JoinedPoints joined;
  double unevenness = 0;
  for (const Complex z : points) {
    // The chord to a point turns half as far as the arc.
    const Complex arm = (z - whole.start()) / whole.velocity(0);
    const double s =
        z == whole.start()
            ? 0
            : std::clamp(std::abs(sweep) < 1
                             ? (sweep == 0 ? arm.real()
                                           : std::atan2(sweep * arm.real(), 1 - sweep * arm.imag()) / sweep)
                             : 2 * std::arg(arm) / sweep,
                         0.0, 1.0);
    if (sweep != 0 && std::abs(whole.point(s) - z) > tolerance) return std::nullopt;
    unevenness =
        std::max(unevenness, length * std::abs(s - static_cast<double>(joined.places.size()) / steps));
    joined.places.push_back(std::max(s * length, joined.places.empty() ? 0 : joined.places.back()));
  }
  // Points that are even but for rounding give t no kinks.
  for (std::size_t j = 0; j < points.size() && unevenness <= tolerance; ++j)
    joined.places[j] = length * static_cast<double>(j) / steps;
  joined.places.back() = length;
  const double parts = std::max(1.0, std::ceil(std::abs(sweep) / widest_arc_edge));
  for (int j = 0; j < parts; ++j) {
    Edge& edge = joined.edges.emplace_back(whole.part(j / parts, (j + 1) / parts));
    edge.t0 = length * (j / parts);
    edge.t1 = length * ((j + 1) / parts);
    edge.smooth_start = j > 0;
    edge.smooth_end = j + 1 < parts;
  }
  return joined;
}

std::optional<JoinedPoints> arc_through(std::span<const Complex> points, double tolerance) {
  if (points.front() == points.back()) return std::nullopt;
  const Complex middle = points[points.size() / 2];
  const double sweep = 2 * std::arg((points.back() - middle) / (middle - points.front()));
  return sweep == 0 ? std::nullopt : along_arc(points, sweep, tolerance);
}

class Tracer {
 public:
  Tracer(const TablePoints& points, std::vector<PointStretch> stretches)
      : points_(points), stretches_(std::move(stretches)), tolerance_(off_curve * points.rounding()) {}

  Tracing trace() {
    if (stretches_.empty()) {
      stretches_ = {{0, points_.size(), false}};
      joined_ = {spline_along(points_of(points_, stretches_[0]), {.is_closed = true}, tolerance_)};
      is_corner_ = {false};
    } else {
      for (const PointStretch& stretch : stretches_) joined_.push_back(join(stretch));
      for (Index k = 0; k < count(); ++k) is_corner_.push_back(starts_at_corner(k));
      for (Index k = 0; k < count(); ++k) meet_smooth_neighbours(k);
    }
    return assemble();
  }

 private:
  [[nodiscard]] Index count() const { return std::ssize(stretches_); }
  [[nodiscard]] Index before(Index k) const { return (k + count() - 1) % count(); }
  [[nodiscard]] Index after(Index k) const { return (k + 1) % count(); }
  [[nodiscard]] bool is_spline(Index k) const { return std::isnan(joined_[k].edges[0].sweep()); }

  [[nodiscard]] JoinedPoints join(const PointStretch& stretch) const {
    const std::vector<Complex> points = points_of(points_, stretch);
    std::optional<JoinedPoints> arc =
        stretch.is_straight ? along_arc(points, 0, tolerance_) : arc_through(points, tolerance_);
    return arc ? std::move(*arc) : spline_along(points, {}, tolerance_);
  }

  [[nodiscard]] bool starts_at_corner(Index k) const {
    const Index j = stretches_[k].first;
    const Edge& in = joined_[before(k)].edges.back();
    const Edge& out = joined_[k].edges[0];
    if (in.is_line() && out.is_line())
      return distance_to_segment(points_[j], in.start(), out.end()) > 1e-12 * points_.extent();
    const auto allowance = [&](const Edge& edge, Index next) {
      // Where rounding hides the turns, the edge itself shows how fast the curve bends.
      const double bend = std::abs(std::arg(edge.direction(true) / edge.direction(false)));
      return edge.is_line()
                 ? 0
                 : share_of_smooth_joint * std::min(bend, std::abs(points_.turn(next)) + points_.blur(next)) +
                       std::min(points_.blur(j), 4 * tolerance_ / edge.length());
    };
    return std::abs(std::arg(out.direction(false) / in.direction(true))) >
           std::max(allowance(in, j - 1), allowance(out, j + 1));
  }

  void meet_smooth_neighbours(Index k) {
    if (!is_spline(k)) return;
    SplineEnds ends;
    if (!is_corner_[k]) ends.directions[0] = joined_[before(k)].edges.back().direction(true);
    if (!is_corner_[after(k)]) ends.directions[1] = joined_[after(k)].edges[0].direction(false);
    if (ends.directions[0] || ends.directions[1])
      joined_[k] = spline_along(points_of(points_, stretches_[k]), ends, tolerance_);
  }

  void measure(Index k, Tracing& tracing) const {
    const JoinedPoints& joined = joined_[k];
    const PointStretch& stretch = stretches_[k];
    for (Index j = stretch.first; j < stretch.last; ++j) {
      const double* place = &joined.places[j - stretch.first];
      const Index row = points_.wrapped(j);
      tracing.middles[row] = joined.at((place[0] + place[1]) / 2);
      tracing.is_curved[row] = !stretch.is_straight;
      tracing.is_fillet[row] = !stretch.is_straight &&
                               (stretches_[before(k)].is_straight || stretches_[after(k)].is_straight) &&
                               !is_corner_[k] && !is_corner_[after(k)];
      if (stretch.last - stretch.first == 1) continue;
      tracing.fit_distance = std::max(tracing.fit_distance, std::abs(joined.at(place[0]) - points_[j]));
      for (const double share : {0.0, 0.3, 0.5, 0.7})
        tracing.polygon_distance = std::max(
            tracing.polygon_distance,
            distance_to_segment(joined.at(std::lerp(place[0], place[1], share)), points_[j], points_[j + 1]));
    }
  }

  [[nodiscard]] Tracing assemble() const {
    Tracing tracing{.path = {},
                    .middles = std::vector<Complex>(points_.size()),
                    .is_curved = std::vector<bool>(points_.size()),
                    .is_fillet = std::vector<bool>(points_.size())};
    const auto rows = std::make_shared<TableRows>(TableRows{stretches_[0].first, {}});
    double start = 0;
    for (Index k = 0; k < count(); ++k) {
      const bool goes_on = stretches_[k].is_straight && stretches_[before(k)].is_straight && !is_corner_[k];
      tracing.corners += is_corner_[k] ? 1 : 0;
      if (stretches_[k].is_straight) {
        tracing.sides += goes_on ? 0 : 1;
      } else {
        tracing.curves += goes_on ? 0 : 1;
      }
      measure(k, tracing);
      for (Edge edge : joined_[k].edges) {
        edge.t0 += start;
        edge.t1 += start;
        edge.rows = rows;
        tracing.path.edges.push_back(std::move(edge));
      }
      for (const double place : std::span(joined_[k].places).first(joined_[k].places.size() - 1))
        rows->places.push_back(start + place);
      start += joined_[k].places.back();
    }
    rows->places.push_back(start);
    for (double& place : rows->places) place *= two_pi / start;
    for (Edge& edge : tracing.path.edges) {
      edge.t0 *= two_pi / start;
      edge.t1 *= two_pi / start;
    }
    return tracing;
  }

  const TablePoints& points_;
  std::vector<PointStretch> stretches_;
  double tolerance_;
  std::vector<JoinedPoints> joined_;
  std::vector<bool> is_corner_;
};

/// The curved steps that stray too far, or else those beside a place where the outline meets itself.
std::vector<Index> faulty_steps(const TablePoints& points, const Tracing& tracing) {
  std::vector<Index> steps;
  for (Index j = 0; j < points.size(); ++j) {
    if (distance_to_segment(tracing.middles[j], points[j], points[j + 1]) >
        most_bulge * points.step(j) + 2 * off_curve * points.rounding())
      steps.push_back(j);
  }
  if (!steps.empty()) return steps;
  const auto contact = Arrangement({&tracing.path}).find_contact();
  if (!contact) return steps;
  for (Index j = 0; j < points.size(); ++j) {
    if (std::abs(tracing.middles[j] - contact->place) <= points.step(j) + 2 * off_curve * points.rounding())
      steps.push_back(j);
  }
  return steps;
}

}  // namespace

Tracing trace_polygon(const TablePoints& points) {
  std::vector<PointStretch> sides;
  for (Index j = 0; j < points.size(); ++j) sides.push_back({j, j + 1, true});
  return Tracer(points, std::move(sides)).trace();
}

Tracing trace_spline(const TablePoints& points) { return Tracer(points, {}).trace(); }

Tracing trace(const TablePoints& points, Division division) {
  for (int repair = 0; repair < most_repairs; ++repair) {
    Tracing tracing = Tracer(points, division.stretches()).trace();
    const std::vector<Index> steps = faulty_steps(points, tracing);
    if (steps.empty()) return tracing;
    for (const Index j : steps) division.straighten(j);
  }
  return trace_polygon(points);
}

}  // namespace szego
