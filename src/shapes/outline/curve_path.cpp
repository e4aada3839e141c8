#include "shapes/outline/curve_path.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/text/limits.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

constexpr Index survey_points = 4096;
constexpr Index search_cells = 256;
// These are relative to the curve's extent. The first is what the smooth fit of a ring's curve forgives, too.
constexpr double widest_closing_gap = 1e-7;
constexpr double most_noise = 1e-9;
constexpr double shortest_piece = 30 * least_relative_length;
// This is where t itself runs out of digits.
constexpr double finest_t = 2e-15;
// Over a piece, the velocity stays this near to its mean, as a share of that.
constexpr double most_change_of_velocity = 1.05;
// A piece below the first share of the extent, whose speed at one end lies between the other two shares of
// its mean, stands for a power of t that no polynomial has.
constexpr double small_piece = 1e-4;
constexpr double least_slow_speed = 1e-7;
constexpr double most_slow_speed = 0.1;
// Tangents on the two sides of t = 0 that differ by less belong to one smooth curve.
constexpr double smooth_closure = 1e-9;
// A cusp is sought this far each way in t, and its velocity is below this share of the velocity that far off.
constexpr double reach_for_cusp = 0.02;
constexpr double speed_at_cusp = 1e-7;
constexpr int newton_steps_for_cusp = 8;

class CurveFitter {
 public:
  CurveFitter(const FunctionOfReals& curve, Complex origin)
      : origin_(origin),
        curve_([&curve](std::span<const double> t, std::span<Complex> z) {
          curve(t, z);
          const auto bad = std::find_if_not(z.begin(), z.end(), is_finite);
          if (bad != z.end()) throw InputError("the curve is not finite at t = " + brief(t[bad - z.begin()]));
        }),
        survey_t_(survey_points),
        survey_z_(survey_points) {
    for (Index j = 0; j < survey_points; ++j)
      survey_t_[j] = grid_angle(static_cast<double>(j) + 0.382, survey_points);
    curve_(survey_t_, survey_z_);
    Box box;
    for (const Complex z : survey_z_) box.include(z);
    extent_ = box.extent();
    rounding_ = epsilon * (extent_ + std::abs(box.centre()));
    if (!(extent_ > least_relative_length * std::abs(origin + box.centre())))
      throw InputError("the curve is, to rounding, the single point z = " + brief(origin + box.centre()));
  }

  Path fit() {
    const double last = std::nextafter(two_pi, 0.0);
    if (std::abs(at(last) - at(0)) > widest_closing_gap * extent_ + 16 * rounding_) {
      throw InputError(
          fmt::format("the curve is open: it starts at z = {} and ends at z = {} as t runs from 0 to 2*pi",
                      brief(origin_ + at(0)), brief(origin_ + at(last))));
    }
    auto breaks = find_breaks(curve_, {0, last, search_cells, 4 * rounding_, most_noise * extent_, finest_t});
    if (!breaks) throw InputError("the curve is too rough to resolve");
    add_cusps(*breaks);
    double first = 0;
    for (const auto [place, width] : *breaks) {
      // A break that no polynomial resolved is stepped over.
      const double gap = width <= finest_t ? width : 0;
      if (gap > 0) require_no_jump(place, gap);
      add_stretch(first, place - gap, first);
      first = place + gap;
    }
    add_stretch(first, last, first);
    return joined();
  }

 private:
  struct Piece {
    double first, last;
    Chebyshev shape;
    bool starts_stretch;
  };

  [[nodiscard]] Complex at(double t) const {
    Complex z;
    curve_({&t, 1}, {&z, 1});
    return z;
  }

  /// A smooth formula has a cusp where its velocity vanishes and turns back.
  void add_cusps(std::vector<Break>& breaks) const {
    const auto step = [&](Index j) { return survey_z_[j + 1] - survey_z_[j]; };
    for (Index j = 1; j + 2 < survey_points; ++j) {
      if ((step(j + 1) * std::conj(step(j - 1))).real() >= 0) continue;
      const double middle = (survey_t_[j] + survey_t_[j + 1]) / 2;
      const auto is_near = [&](const Break& other) {
        return std::abs(other.place - middle) < 3 * grid_angle(1.0, survey_points);
      };
      if (std::ranges::any_of(breaks, is_near)) continue;
      double reach = std::min({reach_for_cusp, middle, two_pi - middle});
      for (const Break& other : breaks)
        reach = std::min(reach, other.width > 0 ? std::abs(other.place - middle) / 2 : reach);
      const Chebyshev velocity = Chebyshev::through(curve_, middle - reach, middle + reach).derivative();
      const Chebyshev turn = velocity.derivative();
      double x = 0;
      for (int round = 0; round < newton_steps_for_cusp; ++round)
        x = std::clamp(x - (velocity(x) / turn(x)).real(), -1.0, 1.0);
      if (std::abs(velocity(x)) < speed_at_cusp * std::abs(turn(x)))
        breaks.push_back({middle + reach * x, 0});
    }
    std::ranges::sort(breaks, {}, &Break::place);
  }

  /// Across a root's singularity the step shrinks with the interval, and across a jump it stays.
  void require_no_jump(double t, double width) const {
    const double step = std::abs(at(t + width) - at(t - width));
    if (step > widest_closing_gap * extent_ &&
        step > 0.9 * std::abs(at(t + 100 * width) - at(t - 100 * width)))
      throw InputError(fmt::format("the curve is open: it jumps near t = {}, z = {}", brief(t),
                                   brief(origin_ + at(t - width))));
  }

  [[nodiscard]] double error_of(const Chebyshev& shape, double first, double last) const {
    double error = shape.tail();
    const auto from = std::lower_bound(survey_t_.begin(), survey_t_.end(), first);
    for (auto t = from; t != survey_t_.end() && *t < last && error < most_noise * extent_; ++t) {
      const Complex miss = shape(2 * (*t - first) / (last - first) - 1) - survey_z_[t - survey_t_.begin()];
      error = std::max(error, modulus(miss) / 8);
    }
    return error;
  }

  static bool runs_steadily(const Chebyshev& shape) {
    const Chebyshev slope = shape.derivative();
    double change = 0;
    for (int k = 1; k <= Chebyshev::degree; ++k) change += std::abs(slope.coefficients[k]);
    return change <= most_change_of_velocity * std::abs(slope.coefficients[0]);
  }

  static bool has_slow_end(const Chebyshev& shape) {
    const Chebyshev slope = shape.derivative();
    const double share = std::min(std::abs(slope(-1)), std::abs(slope(1))) / std::abs(shape.coefficients[1]);
    return share > least_slow_speed && share < most_slow_speed;
  }

  static double bulge_of(const Chebyshev& shape) {
    const Complex chord = shape(1) - shape(-1);
    double bulge = 0;
    for (const double x : {-0.5, 0.0, 0.5})
      bulge = std::max(bulge, std::abs(cross(chord, shape(x) - shape(-1))));
    return bulge / modulus(chord);
  }

  void add_stretch(double first, double last, double start, double earlier_error = infinity) {
    Chebyshev shape = Chebyshev::through(curve_, first, last);
    const double error = error_of(shape, first, last);
    const double size = std::abs(shape.coefficients[1]) + std::abs(shape.coefficients[2]);
    // The rounding of t moves a point along the curve.
    const double noise = rounding_ + epsilon * last * size / (last - first);
    const bool is_noise = error < 1e3 * noise && error > earlier_error / 2;
    // At a slow end, rounding would decide the tangent of a polynomial, and with it the flow round that
    // corner.
    const bool needs_chord = size < small_piece * extent_ && has_slow_end(shape);
    const bool is_tiny = (size < shortest_piece * extent_ && error < size) || last - first < 64 * finest_t ||
                         (needs_chord && bulge_of(shape) < noise);
    if (is_tiny || ((error <= 2 * noise || is_noise) && runs_steadily(shape) && !needs_chord)) {
      // A tiny piece becomes its chord.
      for (int k = Chebyshev::degree; k > 1 && (is_tiny || std::abs(shape.coefficients[k]) < noise / 4); --k)
        shape.coefficients[k] = 0;
      return pieces_.push_back({first, last, shape, first == start});
    }
    if (std::ssize(pieces_) > limits::vertices) throw InputError("the curve is too rough to resolve");
    const double middle = (first + last) / 2;
    add_stretch(first, middle, start, error);
    add_stretch(middle, last, start, error);
  }

  /// Gives neighbours the same vertex, and leaves out pieces on which the curve stands still.
  Path joined() {
    Path path;
    Complex start = at(0);
    bool is_corner = false;
    for (std::size_t j = 0; j < pieces_.size(); ++j) {
      Piece& piece = pieces_[j];
      const bool is_last = j + 1 == pieces_.size();
      const Complex end = is_last ? at(0) : at((piece.last + pieces_[j + 1].first) / 2);
      is_corner = is_corner || piece.starts_stretch;
      const double shortest = least_relative_length * extent_;
      if (std::abs(end - start) < shortest) continue;
      const bool closes = std::abs(end - at(0)) < shortest && 2 * j >= pieces_.size();
      piece.shape.coefficients[0] = 0;
      piece.shape.coefficients[1] +=
          ((closes ? at(0) : end) - start - (piece.shape(1) - piece.shape(-1))) / 2.0;
      Edge& edge = path.edges.emplace_back(ExtendedPoint::sum(origin_, start),
                                           ExtendedPoint::sum(origin_, closes ? at(0) : end), piece.shape);
      edge.t0 = piece.first;
      edge.t1 = piece.last;
      edge.smooth_start = !std::exchange(is_corner, false);
      start = closes ? at(0) : end;
    }
    if (path.edges.size() < 2) throw InputError("the curve encloses no area");
    const auto rate = [](const Edge& edge, double s) { return edge.velocity(s) / (edge.t1 - edge.t0); };
    path.edges[0].smooth_start =
        std::abs(rate(path.edges[0], 0) / rate(path.edges.back(), 1) - 1.0) < smooth_closure;
    for (std::size_t j = 0; j < path.edges.size(); ++j)
      path.edges[j].smooth_end = path.edges[(j + 1) % path.edges.size()].smooth_start;
    return path;
  }

  Complex origin_;
  FunctionOfReals curve_;
  std::vector<double> survey_t_;
  std::vector<Complex> survey_z_;
  double extent_, rounding_;
  std::vector<Piece> pieces_;
};

}  // namespace

Path path_of_curve(const FunctionOfReals& curve, Complex origin) { return CurveFitter(curve, origin).fit(); }

}  // namespace szego
