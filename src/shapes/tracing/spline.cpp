#include "shapes/tracing/spline.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace szego {
namespace {

// The first knots are at least this many tolerances apart, and at most this many.
constexpr double least_spacing = 60;
constexpr double most_first_knots = 200;
// The effect of an end condition falls fourfold with each knot, so this many make a closed spline periodic.
constexpr Index overlap = 30;

/// Second derivatives are continuous, and at a free end the last piece is a parabola.
std::vector<Complex> spline_slopes(std::span<const Complex> chords, const SplineEnds& ends) {
  const Index last = std::ssize(chords);
  const auto unit = [&](Index j) { return chords[j] / std::abs(chords[j]); };
  if (last == 1 && !ends.directions[0] && !ends.directions[1]) return {unit(0), unit(0)};
  std::vector<double> upper(last + 1);
  std::vector<Complex> slopes(last + 1);
  upper[0] = ends.directions[0] ? 0 : 1;
  slopes[0] = ends.directions[0].value_or(2.0 * unit(0));
  for (Index j = 1; j < last; ++j) {
    const double before = std::abs(chords[j - 1]);
    const double after = std::abs(chords[j]);
    const double pivot = 2 * (before + after) - after * upper[j - 1];
    upper[j] = before / pivot;
    slopes[j] = (3.0 * (after * unit(j - 1) + before * unit(j)) - after * slopes[j - 1]) / pivot;
  }
  slopes[last] = ends.directions[1] ? *ends.directions[1]
                                    : (2.0 * unit(last - 1) - slopes[last - 1]) / (1 - upper[last - 1]);
  for (Index j = last - 1; j >= 0; --j) slopes[j] -= upper[j] * slopes[j + 1];
  return slopes;
}

/// z − start for 0 ≤ s ≤ 1.
struct Cubic {
  Complex linear, square, cube;

  Cubic(Complex chord, Complex first_slope, Complex last_slope)
      : linear(std::abs(chord) * first_slope),
        square(3.0 * chord - std::abs(chord) * (2.0 * first_slope + last_slope)),
        cube(chord - linear - square) {}
  Complex operator()(double s) const { return s * (linear + s * (square + s * cube)); }
  /// The s of the nearest point, from a guess.
  [[nodiscard]] double foot(Complex z, double s) const {
    for (int step = 0; step < 3; ++step) {
      const Complex velocity = linear + s * (2.0 * square + 3 * s * cube);
      s = std::clamp(s + dot(z - (*this)(s), velocity) / squared(velocity), 0.0, 1.0);
    }
    return s;
  }
};

std::vector<Cubic> cubics_through(std::span<const Complex> points, std::span<const Index> knots,
                                  const SplineEnds& ends) {
  const Index count = std::ssize(knots) - 1;
  const Index extra = ends.is_closed ? overlap : 0;
  std::vector<Complex> chords;
  for (Index k = -extra; k < count + extra; ++k) {
    const Index j = (k % count + count) % count;
    chords.push_back(points[knots[j + 1]] - points[knots[j]]);
  }
  const std::vector<Complex> slopes = spline_slopes(chords, ends);
  std::vector<Cubic> cubics;
  for (Index k = extra; k < count + extra; ++k) cubics.emplace_back(chords[k], slopes[k], slopes[k + 1]);
  return cubics;
}

std::vector<Index> first_knots(std::span<const double> lengths, double tolerance) {
  constexpr double fewest_knots = 8;
  const double for_count = std::ssize(lengths) > most_first_knots ? lengths.back() / most_first_knots : 0;
  const double spacing =
      std::min(std::max(least_spacing * tolerance, for_count), lengths.back() / fewest_knots);
  std::vector<Index> knots{0};
  for (Index j = 1; j + 1 < std::ssize(lengths); ++j) {
    if (std::min(lengths[j] - lengths[knots.back()], lengths.back() - lengths[j]) >= spacing)
      knots.push_back(j);
  }
  knots.push_back(std::ssize(lengths) - 1);
  return knots;
}

JoinedPoints as_edges(std::span<const Complex> points, std::span<const Index> knots,
                      std::span<const Cubic> cubics, std::span<const double> feet) {
  JoinedPoints joined{{}, {0}};
  for (std::size_t k = 0; k < cubics.size(); ++k) {
    const auto shape = [&](std::span<const double> s, std::span<Complex> z) {
      std::ranges::transform(s, z.begin(), cubics[k]);
    };
    Chebyshev series = Chebyshev::through(shape, 0, 1);
    std::fill(series.coefficients.begin() + 4, series.coefficients.end(), 0);
    Edge& edge = joined.edges.emplace_back(points[knots[k]], points[knots[k + 1]], series);
    edge.t0 = joined.places.back();
    edge.t1 = edge.t0 + std::abs(edge.end() - edge.start());
    for (Index j = knots[k] + 1; j < knots[k + 1]; ++j)
      joined.places.push_back(std::max(joined.places.back(), std::lerp(edge.t0, edge.t1, feet[j])));
    joined.places.push_back(edge.t1);
  }
  return joined;
}

}  // namespace

Complex JoinedPoints::at(double place) const {
  const auto edge =
      std::partition_point(edges.begin(), edges.end() - 1, [&](const Edge& one) { return one.t1 < place; });
  return edge->point((place - edge->t0) / (edge->t1 - edge->t0));
}

JoinedPoints spline_along(std::span<const Complex> points, const SplineEnds& ends, double tolerance) {
  std::vector<double> lengths{0};
  for (std::size_t j = 1; j < points.size(); ++j)
    lengths.push_back(lengths.back() + std::abs(points[j] - points[j - 1]));
  std::vector<double> feet(points.size());
  for (std::vector<Index> knots = first_knots(lengths, tolerance);;) {
    const std::vector<Cubic> cubics = cubics_through(points, knots, ends);
    std::vector<Index> more{0};
    for (std::size_t k = 0; k < cubics.size(); ++k) {
      const Index first = knots[k];
      const Index last = knots[k + 1];
      std::pair<double, Index> worst{tolerance, last};
      for (Index j = first + 1; j < last; ++j) {
        const Complex z = points[j] - points[first];
        feet[j] = cubics[k].foot(z, (lengths[j] - lengths[first]) / (lengths[last] - lengths[first]));
        worst = std::max(worst, {modulus(cubics[k](feet[j]) - z), j});
      }
      // A knot close to another would pass its rounding on as a slope.
      const Index margin = (last - first) / 4;
      if (worst.second < last) more.push_back(std::clamp(worst.second, first + margin, last - margin));
      more.push_back(last);
    }
    if (more.size() == knots.size()) return as_edges(points, knots, cubics, feet);
    knots = std::move(more);
  }
}

}  // namespace szego
