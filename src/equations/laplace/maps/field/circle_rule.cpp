#include "equations/laplace/maps/field/circle_rule.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "base/cauchy/expansion.hpp"

namespace szego {
namespace {

// The Gauss rule integrates a mode whose phase changes by this much along an interval.
constexpr double phase_per_interval = 12;
// An interval's last Legendre coefficients, over the whole integral of the modulus. The rule's error is far
// less.
constexpr double least_roughness = 1e-12;
constexpr int most_halvings = 40;
constexpr std::size_t most_intervals = 1 << 18;

/// A part of a panel, with the integrand by the rule's own variable and the place at its nodes.
struct RuleInterval {
  Index panel;
  double first, last;
  AtNodes<Complex> terms{};
  AtNodes<double> places{};
  double noise = 0;
};

class CircleRule {
 public:
  CircleRule(const MapParts& parts, Index loop, const WallValues& values)
      : parts_(parts),
        map_(parts.forward()),
        places_(map_.correspondence(loop)),
        loop_(loop),
        values_(values) {}

  [[nodiscard]] std::vector<RuleInterval> intervals(Index degree) const {
    std::vector<RuleInterval> open = for_the_modes(degree);
    std::vector<RuleInterval> done;
    double size = 0;
    for (int halvings = 0; !open.empty(); ++halvings) {
      evaluate(open);
      for (std::size_t j = 0; j < open.size() && halvings == 0; ++j)
        size += 2 * modulus(open[j].terms[order / 2]);
      std::vector<RuleInterval> halves;
      for (const RuleInterval& interval : open) {
        const double middle = (interval.first + interval.last) / 2;
        if (legendre_tail(interval.terms.data()) <= least_roughness * size + interval.noise ||
            halvings == most_halvings) {
          done.push_back(interval);
        } else {
          halves.insert(halves.end(),
                        {{interval.panel, interval.first, middle}, {interval.panel, middle, interval.last}});
        }
      }
      if (halves.size() > most_intervals)
        throw Error("the boundary values are too rough for the spectral functions");
      open = std::move(halves);
    }
    if (!values_.with_root) add_gaps(done);
    return done;
  }

 private:
  [[nodiscard]] std::vector<RuleInterval> for_the_modes(Index degree) const {
    std::vector<RuleInterval> all;
    for (Index panel = places_.first_panel(); panel < places_.end(); ++panel) {
      double fastest = 0;
      for (const double t : {-0.9, 0.0, 0.9}) fastest = std::max(fastest, modulus(map_.slope({panel, t})));
      const double cuts = 1 + std::floor(2 * fastest / places_.curve().speed() * static_cast<double>(degree) /
                                         phase_per_interval);
      for (int cut = 0; cut < cuts; ++cut)
        all.push_back({panel, 2 * cut / cuts - 1, 2 * (cut + 1) / cuts - 1});
    }
    return all;
  }

  [[nodiscard]] WallPoint wall_point(const PanelPoint& at) const {
    const Complex velocity = map_.f().map(at.panel).velocity(at.t);
    return {map_.point(at, {}), -times_i(velocity) / modulus(velocity), not_a_number, 0};
  }

  void evaluate(std::span<RuleInterval> intervals) const {
    std::vector<WallPoint> points;
    for (RuleInterval& interval : intervals) {
      for (int j = 0; j < order; ++j) {
        const PanelPoint at{interval.panel,
                            std::lerp(interval.first, interval.last, (1 + gauss().nodes[j]) / 2)};
        points.push_back(wall_point(at));
        const double place = interval.places[j] = places_.place(at);
        const double pace = dot(map_.slope(at), std::polar(1.0, places_.curve().heading(place)));
        const double speed = modulus(map_.f().map(at.panel).velocity(at.t));
        const Complex weight = values_.with_root ? std::polar(std::sqrt(speed * std::abs(pace)),
                                                              parts_.branch().angle({loop_, place, at}) / 2)
                                                 : pace;
        interval.terms[j] = weight * (interval.last - interval.first) / 2.0 / places_.curve().speed();
        interval.noise = std::max(interval.noise, values_.noise * modulus(interval.terms[j]));
      }
    }
    std::vector<Complex> values(points.size());
    values_.f.values(points, "f", values);
    for (std::size_t j = 0; j < values.size(); ++j) intervals[j / order].terms[j % order] *= values[j];
  }

  /// At a corner the images of two panels need not meet, and the angle between them counts too. Where that is
  /// not small, √z′ is.
  void add_gaps(std::vector<RuleInterval>& intervals) const {
    std::vector<WallPoint> ends;
    const std::size_t first = intervals.size();
    for (Index end = 2 * places_.first_panel(); end < 2 * places_.end(); ++end) {
      const PanelPoint at{end / 2, end % 2 == 0 ? -1.0 : 1.0};
      const double place = places_.start((end + 1) / 2);
      ends.push_back(wall_point({at.panel, at.t * gauss().nodes.back()}));
      RuleInterval& gap = intervals.emplace_back();
      gap.terms.fill(at.t * (place - places_.place(at)) / 2);
      gap.places.fill(place);
    }
    std::vector<Complex> values(ends.size());
    values_.f.values(ends, "f", values);
    for (std::size_t j = 0; j < order * ends.size(); ++j)
      intervals[first + j / order].terms[j % order] *= values[j / order];
  }

  const MapParts& parts_;
  const MapField& map_;
  Correspondence places_;
  Index loop_;
  WallValues values_;
};

/// Adds Σ values·turnsᵏ to mode k, for k from 0.
SZEGO_VECTORISED void add_modes(GroupValues values, const GroupValues& turns, std::span<Complex> modes) {
  for (Complex& mode : modes) {
    double re = 0;
    double im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int j = 0; j < order; ++j) {
      re += values.re[j];
      im += values.im[j];
      const double next = values.re[j] * turns.re[j] - values.im[j] * turns.im[j];
      values.im[j] = values.re[j] * turns.im[j] + values.im[j] * turns.re[j];
      values.re[j] = next;
    }
    mode += Complex(re, im);
  }
}

}  // namespace

FourierSeries series_on_image(const MapParts& map, Index loop, const WallValues& values, Index degree) {
  const std::vector<RuleInterval> intervals = CircleRule(map, loop, values).intervals(degree);
  FourierSeries series(degree);
  for (const Index sign : {-1, 1}) {
    // A hole's places run clockwise.
    const auto sense = static_cast<double>(loop == 0 ? -sign : sign);
    std::vector<Complex> modes(degree + 1);
    for (const RuleInterval& interval : intervals) {
      GroupValues terms;
      GroupValues turns;
      for (int j = 0; j < order; ++j) {
        terms.set(j, interval.terms[j] * gauss().weights[j] / two_pi);
        turns.set(j, std::polar(1.0, sense * interval.places[j]));
      }
      add_modes(terms, turns, modes);
    }
    for (Index k = 0; k <= degree; ++k) series[sign * k] = modes[k];
  }
  return series;
}

}  // namespace szego
