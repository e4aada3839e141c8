#include "shapes/tracing/outline_reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/periodic_fit.hpp"
#include "base/text/strings.hpp"
#include "shapes/curves/polygon.hpp"
#include "shapes/outline/arrangement.hpp"
#include "shapes/outline/curve_path.hpp"
#include "shapes/tracing/other_reading.hpp"
#include "shapes/tracing/scatter.hpp"

namespace szego {
namespace {

constexpr Index fewest_for_series = 8;
// Shares of the extent. A fit that is nearer than the first passes the points. Scatter up to the second is
// smoothed however close the points are, and beyond the third never. The conformal method takes a fit up to
// the last.
constexpr double passing_distance = 1e-4;
constexpr double slight_scatter = 1e-3;
constexpr double most_scatter = 1e-2;
constexpr double most_error_for_map = 2e-3;
// Shares of a step: how far a fit may leave the polygon, or the spline, and how large scatter may be.
constexpr double off_polygon = 0.3;
constexpr double off_spline = 0.05;
constexpr double scatter_in_step = 0.5;
// A corner leaves a Fourier series far more uncertain than this share of a step.
constexpr double uncertainty_of_smooth_samples = 2e-3;
// Samples of an airfoil's sharp tail are nearly smooth in their parameter, because that slows down there.
constexpr double turn_at_sharp_tail = 135 * one_degree;
constexpr double coarsest_random_sampling = 25 * one_degree;
// A closing step this many times longer than any other may mean that the table is incomplete.
constexpr double open_ratio = 3.5;
// Its square is below rounding.
constexpr double negligible_angle = 1e-9;

double longest_step_but_last(const TablePoints& points) {
  double longest = 0;
  for (Index j = 0; j + 1 < points.size(); ++j) longest = std::max(longest, points.step(j));
  return longest;
}

/// Why the table seems not to go all the way round, or nothing.
std::string gap_at_the_end(const TablePoints& points) {
  const double longest = longest_step_but_last(points);
  if (points.repeats_its_start() || points.step(-1) <= open_ratio * longest) return "";
  return fmt::format(
      "its last point z = {} lies {} from its first point z = {}, while no other step exceeds {}",
      brief(points[-1]), brief(points.step(-1)), brief(points[0]), brief(longest));
}

InputError crossing_error(const TablePoints& points, Complex place) {
  const auto is_sorted_by = [&](auto part) {
    return std::ranges::is_sorted(points.all(), {}, part) ||
           std::ranges::is_sorted(points.all(), std::greater(), part);
  };
  const bool by_x = is_sorted_by([](Complex z) { return z.real(); });
  const bool is_sorted = by_x || is_sorted_by([](Complex z) { return z.imag(); });
  return InputError(fmt::format(
      "the polygon through the points crosses or retraces itself near z = {}{}", brief(place),
      is_sorted
          ? fmt::format("; they are sorted by {}, but must go in order round the curve", by_x ? "x" : "y")
          : ""));
}

/// Dense, noisy points may cross their neighbours harmlessly; thinned ones show only true crossings.
bool crosses_only_nearby(const TablePoints& points) {
  constexpr Index kept = 128;
  std::vector<Complex> some;
  for (const Index j : spread_indices(points.size(), kept)) some.push_back(points[j]);
  return points.size() > 2 * kept && !Polygon(some).self_crossing();
}

/// Whether the points are those of a smooth function at even steps of its parameter.
bool are_even_samples(const TablePoints& points, const Division& division) {
  if (points.size() < fewest_for_series) return false;
  const PeriodicFit fit = fit_equispaced(points.all());
  const double doubt = std::max(fit.distance, fit.uncertainty);
  for (Index j = 0; j < points.size(); ++j) {
    if (std::abs(points.turn(j)) > turn_at_sharp_tail + points.blur(j))
      return fit.series.degree() <= 2 ? doubt <= 2 * points.rounding() : doubt <= 1e-12 * points.extent();
  }
  return doubt <= 2 * points.rounding() ||
         (!division.has_plain_side() &&
          doubt <= uncertainty_of_smooth_samples * points.perimeter() / static_cast<double>(points.size()));
}

/// The signed distance of z from a curve, near the place of a given row.
double distance_near_row(const Curve& curve, const TablePoints& points, double row, Complex z) {
  double theta = curve.angle(grid_angle(row, points.size()));
  for (int step = 0; step < 4; ++step) {
    const auto [place, velocity] = curve.shape.at(theta);
    const double move = dot(z - place, velocity) / squared(velocity);
    if (std::abs(move) < negligible_angle) return cross(velocity, z - place) / modulus(velocity);
    theta += std::clamp(move, -0.1, 0.1);
  }
  const auto [place, velocity] = curve.shape.at(theta);
  return std::copysign(modulus(z - place), cross(velocity, z - place));
}

std::vector<Complex> middles_of_chords(const TablePoints& points) {
  std::vector<Complex> middles;
  for (Index j = 0; j < points.size(); ++j) middles.push_back(points[j] + points.chord(j) / 2.0);
  return middles;
}

double distance_from_polygon(const Curve& curve, const TablePoints& points) {
  double distance = 0;
  for (Index j = 0; j < points.size(); ++j) {
    distance =
        std::max({distance, std::abs(distance_near_row(curve, points, static_cast<double>(j), points[j])),
                  std::abs(distance_near_row(curve, points, static_cast<double>(j) + 0.5,
                                             points[j] + points.chord(j) / 2.0))});
  }
  return distance;
}

Path path_of_series(const Curve& curve) {
  const double start = curve.angle(0);
  Path path = path_of_curve([&](std::span<const double> angles, std::span<Complex> z) {
    std::ranges::transform(angles, z.begin(), [&](double angle) {
      return curve.shape(start + (curve.reversed ? -angle : angle));
    });
  });
  if (curve.knots.empty()) return path;
  const auto rows = std::make_shared<TableRows>(TableRows{0, curve.knots});
  for (double& place : rows->places) place -= curve.knots[0];
  rows->places.push_back(two_pi);
  for (Edge& edge : path.edges) edge.rows = rows;
  return path;
}

}  // namespace

OutlineReading::OutlineReading(std::span<const Complex> rows, Join join, bool is_airfoil) : points_(rows) {
  const Polygon polygon(points_.all());
  const std::optional<Complex> crossing = polygon.self_crossing();
  if (crossing && (join == Join::straight || !crosses_only_nearby(points_)))
    throw crossing_error(points_, *crossing);
  if (std::abs(polygon.relative_area()) < 1e-12) throw InputError("the points enclose no area");
  const std::string gap = gap_at_the_end(points_);
  if (!gap.empty() && join == Join::smooth) throw InputError("the curve is open: " + gap);
  if (!gap.empty() && join == Join::automatic)
    doubts_.push_back("the curve may be open: " + gap +
                      "; a straight side closes it, which repeating the first point confirms");

  if (join == Join::straight) tracing_ = trace_polygon(points_);
  if (join == Join::smooth) read_as_smooth();
  if (join == Join::automatic) is_airfoil ? read_as_airfoil() : read_as_drawn();
  is_plain_ = curve_ && doubts_.empty();
  if (curve_ && !curve_->note.empty()) doubts_.push_back(std::exchange(curve_->note, ""));
  polygon_distance_ = curve_ ? distance_from_polygon(*curve_, points_) : tracing_.polygon_distance;
  if (curve_ || (!crossing && join != Join::smooth)) return;
  const auto contact = Arrangement({&tracing_.path}).find_contact();
  if (contact && crossing) throw crossing_error(points_, *crossing);
  if (contact)
    throw InputError(fmt::format(
        R"(join = "smooth" gives a curve that crosses itself near z = {}, which the points' polygon does not; use "auto" or "straight")",
        brief(contact->place)));
}

const std::optional<Curve>& OutlineReading::fit() const {
  if (std::exchange(has_tried_fit_, true) || points_.size() < fewest_for_series) return fit_;
  try {
    fit_ = curve_from_points(points_.all(), "");
  } catch (const InputError&) {
    fit_.reset();  // the polygon is sound, so the fault is the fit's
  }
  return fit_;
}

bool OutlineReading::fit_passes_the_points() const {
  return fit() && fit_->flaw.empty() &&
         fit_->fit_distance <= std::max(3 * points_.rounding(), passing_distance * points_.extent());
}

bool OutlineReading::fit_misses_only_noise() const {
  if (!fit() || fit_->fit_distance > most_scatter * points_.extent()) return false;
  std::vector<double> misfits;
  for (Index j = 0; j < points_.size(); ++j)
    misfits.push_back(distance_near_row(*fit_, points_, static_cast<double>(j), points_[j]));
  return looks_like_noise(misfits);
}

bool OutlineReading::fit_keeps_to(std::span<const Complex> middles, double share_of_step) const {
  for (Index j = 0; j < points_.size(); ++j) {
    const double distance =
        std::abs(distance_near_row(*fit_, points_, static_cast<double>(j) + 0.5, middles[j]));
    if (!(distance <= share_of_step * points_.step(j) + 2 * fit_->fit_distance + 4 * points_.rounding()))
      return false;
  }
  return true;
}

void OutlineReading::read_as_smooth() {
  if (fit_passes_the_points() || fit_misses_only_noise()) {
    curve_ = fit_;
  } else {
    tracing_ = trace_spline(points_);
  }
}

/// A Fourier series may pass all the points, but it would round the trailing edge off.
void OutlineReading::read_as_airfoil() { tracing_ = trace(points_, Division(points_)); }

void OutlineReading::read_as_drawn() {
  const Division division(points_);
  const std::vector<Complex> chords = middles_of_chords(points_);
  const bool are_even =
      are_even_samples(points_, division) && fit() && fit_->flaw.empty() && fit_keeps_to(chords, off_polygon);
  if (are_even) {
    curve_ = fit_;
    if (const auto apart = apart_from_regular_polygon(points_))
      doubts_.push_back(two_readings(points_, *apart, "a smooth curve"));
    return;
  }
  tracing_ = trace(points_, division);
  if (points_.size() < fewest_for_series) return weigh_other_reading(division);
  // Chance alone makes a few breaks among points at random spacing, and noise makes many.
  const bool is_unbroken = division.count_breaks() == 0;
  const bool may_be_samples =
      is_unbroken || (!division.is_spaced_by_plan() && !division.has_plain_side() &&
                      median_turn(points_, 0, points_.size()) <= coarsest_random_sampling);
  const bool may_be_noisy =
      is_unbroken || (points_.size() > 2 * fewest_for_series &&
                      (8 * division.count_breaks() > points_.size() || !division.has_plain_side()) &&
                      scatter_of(points_) <= most_scatter * points_.extent());
  if (may_be_samples && fit_passes_the_points() &&
      (is_unbroken ? fit_keeps_to(tracing_.middles, off_spline) : fit_keeps_to(chords, off_polygon))) {
    curve_ = fit_;
  } else if (may_be_noisy && fit_misses_only_noise() && fit_keeps_to(chords, off_spline)) {
    const double step = points_.perimeter() / static_cast<double>(points_.size());
    if (fit_->fit_distance <= std::max(scatter_in_step * step, slight_scatter * points_.extent()) ||
        Polygon(points_.all()).self_crossing())
      curve_ = fit_;
    if (fit_->fit_distance > slight_scatter * points_.extent())
      return doubts_.push_back(fmt::format(
          R"(the points scatter by up to {:.1e} round a smooth curve, and were read as {}; join = "smooth" or "straight" says which is meant)",
          fit_->fit_distance, curve_ ? "that curve" : "they stand"));
  }
  weigh_other_reading(division);
}

void OutlineReading::weigh_other_reading(const Division& division) {
  Tracing all_curved{.path = {},
                     .is_curved = std::vector(points_.size(), true),
                     .is_fillet = std::vector(points_.size(), false)};
  if (const auto apart =
          apart_from_other_reading(points_, curve_ ? all_curved : tracing_, division.is_spaced_by_plan()))
    doubts_.push_back(two_readings(points_, *apart, curve_ ? "a smooth curve" : account()));
}

Outline OutlineReading::outline() const {
  if (!outline_) outline_.emplace(curve_ ? path_of_series(*curve_) : tracing_.path);
  return *outline_;
}

double OutlineReading::distance_of_fit_from_tracing() const {
  double distance = fit_->fit_distance;
  for (Index j = 0; j < points_.size(); ++j)
    distance = std::max(distance, std::abs(distance_near_row(*fit_, points_, static_cast<double>(j) + 0.5,
                                                             tracing_.middles[j])));
  return distance;
}

const Curve& OutlineReading::nearest_curve() const {
  if (curve_ || nearest_) return curve_ ? *curve_ : *nearest_;
  if (const std::string gap = gap_at_the_end(points_); !gap.empty())
    throw InputError("the curve is open, or closed by a straight side: " + gap);
  const double distance = fit() ? distance_of_fit_from_tracing() : infinity;
  if (!(distance <= most_error_for_map * points_.extent()))
    throw InputError(fmt::format(
        "the points describe {}, and no smooth curve that the conformal method can use lies near that",
        account()));
  nearest_ = fit_;
  nearest_->note.clear();
  if (tracing_.corners > 0 || distance > passing_distance * points_.extent()) {
    nearest_->error = std::max(nearest_->error, distance);
    if (nearest_->flaw.empty()) nearest_->flaw = "has " + account();
  }
  return *nearest_;
}

std::string OutlineReading::account() const {
  if (curve_) return is_plain_ ? one_smooth_curve : "a smooth curve, in doubt";
  return fmt::format("{}, {} and {} smooth stretch{}", counted(tracing_.corners, "corner"),
                     counted(tracing_.sides, "straight side"), tracing_.curves,
                     tracing_.curves == 1 ? "" : "es");
}

}  // namespace szego
