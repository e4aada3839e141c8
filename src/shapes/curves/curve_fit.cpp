#include "shapes/curves/curve_fit.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/dense.hpp"
#include "shapes/curves/polygon.hpp"

namespace szego {
namespace {

constexpr Index most_fitted_points = 1024;
constexpr Index largest_degree = 96;

/// A curve of unit size with the parameter of each point on it.
struct Trial {
  FourierSeries series;
  std::vector<double> knots;
  double rms = infinity;
};

/// Moves a parameter to the foot of the perpendicular, in steps too small to jump to another arc.
double project(const PeriodicFunction& shape, Complex point, double theta) {
  for (int step = 0; step < 12; ++step) {
    const auto [z, dz] = shape.at(theta);
    const double move = ((point - z) / dz).real();
    if (!std::isfinite(move) || std::abs(move) < 1e-16) break;
    theta += std::clamp(move, -0.05, 0.05);
  }
  return theta;
}

bool in_order(std::span<const double> knots) {
  double furthest = knots[0];
  for (const double knot : knots) {
    if (knot < furthest - 0.05) return false;  // noise may swap close neighbours
    furthest = std::max(furthest, knot);
  }
  return furthest < knots[0] + two_pi + 0.05;
}

/// A Gauss–Newton step on the distances. Motion along the curve does not change them, so it is damped by
/// `tangential`; the weight 1 makes this an ordinary linear fit.
Trial improved(const Trial& from, std::span<const Complex> points, Index degree, double tangential) {
  const Index n = std::ssize(points);
  const PeriodicFunction shape(from.series);
  DenseMatrix matrix(2 * n, 2 * (2 * degree + 1));
  std::vector<double> right(2 * n);
  for (Index j = 0; j < n; ++j) {
    const auto [z, dz] = shape.at(from.knots[j]);
    const Complex frame = dz == 0.0 ? 1.0 : std::conj(dz) / std::abs(dz);
    const auto put = [&](double& across, double& along, Complex motion) {
      across = (motion * frame).imag();
      along = (motion * frame).real() * tangential;
    };
    put(right[2 * j], right[2 * j + 1], points[j] - z);
    for (Index k = -degree; k <= degree; ++k) {
      const Complex wave = std::polar(1.0, static_cast<double>(k) * from.knots[j]);
      const Index column = 2 * (k + degree);
      put(matrix(2 * j, column), matrix(2 * j + 1, column), wave);
      put(matrix(2 * j, column + 1), matrix(2 * j + 1, column + 1), times_i(wave));
    }
  }
  const std::vector<double> step = least_squares(std::move(matrix), std::move(right), 1e-9);
  Trial next{FourierSeries(degree), from.knots};
  for (Index k = -degree; k <= degree; ++k) {
    next.series[k] = Complex(step[2 * (k + degree)], step[2 * (k + degree) + 1]);
    if (std::abs(k) <= from.series.degree()) next.series[k] += from.series[k];
  }
  const PeriodicFunction moved(next.series);
  double sum = 0;
  for (Index j = 0; j < n; ++j) {
    next.knots[j] = project(moved, points[j], next.knots[j]);
    sum += squared(moved(next.knots[j]) - points[j]);
  }
  next.rms = std::sqrt(sum / static_cast<double>(n));
  return next;
}

/// A fit whose parameter nearly stops is on its way to a cusp.
bool runs_steadily(const FourierSeries& series) {
  const Buffer<Complex> velocity = series.derivative().samples(16 * series.degree() + 16);
  const auto [slow, fast] = std::minmax_element(velocity.begin(), velocity.end(),
                                                [](Complex a, Complex b) { return squared(a) < squared(b); });
  return std::abs(*slow) > 0.02 * std::abs(*fast);
}

Trial refined(Trial trial, std::span<const Complex> points, Index degree) {
  double caution = 1;
  for (int step = 0; step < 30 && caution < 1e4; ++step) {
    Trial next = improved(trial, points, degree, std::min(1.0, caution * std::max(30 * trial.rms, 1e-7)));
    if (next.rms < trial.rms && in_order(next.knots) && runs_steadily(next.series)) {
      const bool settled = next.rms > 0.9 * trial.rms;
      trial = std::move(next);
      if (settled) break;
    } else {
      caution *= 30;
    }
  }
  return trial;
}

/// The cumulative chord length at each point and back at the first, scaled to 2π.
std::vector<double> chord_angles(std::span<const Complex> points) {
  std::vector<double> angles{0};
  for (std::size_t j = 0; j < points.size(); ++j) {
    angles.push_back(angles.back() + std::abs(points[(j + 1) % points.size()] - points[j]));
  }
  const double length = angles.back();
  for (double& angle : angles) angle *= two_pi / length;
  return angles;
}

}  // namespace

CurveFit fit_uneven_points(std::span<const Complex> points) {
  const Index n = std::ssize(points);
  const Complex centre = std::accumulate(points.begin(), points.end(), Complex{}) / static_cast<double>(n);
  const double extent = Polygon(points).extent();
  const std::vector<double> chords = chord_angles(points);
  std::vector<Index> used = spread_indices(n, most_fitted_points);
  const Index count = std::ssize(used);
  std::vector<Complex> scaled;
  Trial by_chords;
  for (const Index j : used) {
    scaled.push_back((points[j] - centre) / extent);
    by_chords.knots.push_back(chords[j]);
  }

  Trial best;
  Trial current = by_chords;
  DegreeSearch search(std::clamp<Index>(count / 6, 1, largest_degree), 1 + std::abs(centre) / extent);
  while (!search.finished()) {
    const Index degree = search.degree();
    // A low degree can distort the parameters beyond repair, so each degree may also start afresh.
    Trial fresh = improved(by_chords, scaled, degree, 1);
    if (!in_order(fresh.knots)) fresh.rms = infinity;
    current = refined(fresh.rms <= current.rms ? fresh : current, scaled, degree);
    if (search.offer(current.rms, count, 4 * degree + 1)) best = current;
  }
  CurveFit fit;
  if (best.knots.empty()) return fit;

  const PeriodicFunction shape(best.series);
  used.push_back(n);
  best.knots.push_back(best.knots[0] + two_pi);
  for (Index i = 0; i < count; ++i) {
    for (Index j = used[i]; j < used[i + 1]; ++j) {
      const double share = (chords[j] - chords[used[i]]) / (chords[used[i + 1]] - chords[used[i]]);
      const Complex point = (points[j] - centre) / extent;
      const double knot = project(shape, point, std::lerp(best.knots[i], best.knots[i + 1], share));
      fit.distance = std::max(fit.distance, extent * std::abs(shape(knot) - point));
      fit.knots.push_back(j == 0 ? knot : std::clamp(knot, fit.knots.back(), fit.knots[0] + two_pi));
    }
  }
  fit.series = best.series;
  for (Index k = -fit.series.degree(); k <= fit.series.degree(); ++k) fit.series[k] *= extent;
  fit.series[0] += centre;
  fit.uncertainty = extent * search.uncertainty();
  return fit;
}

}  // namespace szego
