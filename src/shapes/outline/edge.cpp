#include "shapes/outline/edge.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>

#include "base/numerics/angles.hpp"
#include "base/numerics/legendre.hpp"

namespace szego {
namespace {

// A velocity this far below the chord's has vanished, and the direction is taken a little further in.
constexpr double vanishing_speed = 1e-7;
constexpr double depth_of_direction = 1e-6;
// Tangents that fold back to within this angle make a cusp, unless both edges are lines.
constexpr double cusp_angle = 1e-5;
// Nearer to an end than this, a polynomial is summed as its change from that end.
constexpr double depth_of_end = 1.0 / 256;
constexpr int steps_to_foot = 40;
// The closed form of a segment's area loses digits for an arc that turns by less.
constexpr double least_closed_sweep = 1;

double sinc(double x) { return x == 0 ? 1 : std::sin(x) / x; }

/// The offset of the point at a given distance from one end.
Complex offset_at_distance(const Edge& edge, bool from_end, double distance) {
  double low = 0;
  double high = 1;
  while (high - low > 1e-12 * high) {
    const double middle = (low + high) / 2;
    if (std::abs(edge.offset(from_end, middle)) < distance) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return edge.offset(from_end, high);
}

/// Between an edge and its chord; positive on the chord's right.
double area_beside_chord(const Edge& edge) {
  const double sweep = edge.sweep();
  if (edge.is_line()) return 0;
  if (std::abs(sweep) > least_closed_sweep)
    return squared(edge.end() - edge.start()) * (sweep - std::sin(sweep)) /
           (8 * std::pow(std::sin(sweep / 2), 2));
  double area = 0;
  for (int j = 0; j < order; ++j) {
    const double s = (1 + gauss().nodes[j]) / 2;
    area += gauss().weights[j] / 4 * cross(edge.point(s) - edge.start(), edge.velocity(s));
  }
  return area;
}

/// Newton's method within a bracket. A plain step may land on an end that stands still, and never leave it.
double foot_on_polynomial(const Edge& edge, Complex z, double s) {
  // The values of s that are known to lie before the foot, and after it.
  double low = -1;
  double high = 2;
  for (int step = 0; step < steps_to_foot; ++step) {
    const bool is_at_end = s == 0 || s == 1;
    const bool is_still = is_at_end && edge.stands_still(s == 1);
    const double advance =
        ((z - edge.point(s)) / (is_still ? edge.direction(s == 1) : edge.velocity(s))).real();
    if (advance > 0) low = s;
    if (advance < 0) high = s;
    const double next = std::clamp(s + advance, 0.0, 1.0);
    if (!(std::abs(next - s) > epsilon)) break;
    s = !is_still && next > low && next < high ? next : (std::max(low, 0.0) + std::min(high, 1.0)) / 2;
  }
  return s;
}

}  // namespace

Edge::Edge(ExtendedPoint start, ExtendedPoint end, double sweep)
    : start_(start), end_(end), sweep_(sweep), stretch_(1 / sinc(sweep / 2)) {}

Edge::Edge(ExtendedPoint start, ExtendedPoint end, const Chebyshev& shape)
    : start_(start), end_(end), sweep_(not_a_number), polynomial_(std::make_shared<Polynomial>(shape)) {}

Complex Edge::point(double s) const {
  if (s == 0 || s == 1) return vertex(s == 1).high;
  if (polynomial_) return start() + (polynomial_->shape(2 * s - 1) - polynomial_->at_start);
  return s <= 0.5 ? start() + offset(false, s) : end() + offset(true, 1 - s);
}

ExtendedPoint Edge::place(bool from_end, double depth) const {
  if (depth > 0.5) return place(!from_end, 1 - depth);
  if (is_line()) return vertex(from_end).moved(from_end ? -depth : depth, end_ - start_);
  return vertex(from_end).moved(offset(from_end, depth));
}

Complex Edge::velocity(double s) const {
  if (polynomial_) return 2.0 * polynomial_->slope(2 * s - 1);
  return is_line() ? end_ - start_ : (end_ - start_) * std::polar(stretch_, sweep_ * (s - 0.5));
}

Complex Edge::velocity(bool from_end, double depth) const {
  if (!polynomial_ || depth > depth_of_end) return velocity(from_end ? 1 - depth : depth);
  // Reinsch's recurrence for Tₖ(1 − 2·depth) − 1.
  const auto& coefficients = polynomial_->slope.coefficients;
  Complex change = 0;
  double value = 0;
  double step = -2 * depth;
  for (int k = 1; k <= Chebyshev::degree; ++k) {
    value += step;
    step -= 4 * depth * (1 + value);
    change += (from_end || k % 2 == 0 ? value : -value) * coefficients[k];
  }
  return velocity(from_end ? 1 : 0) + 2.0 * change;
}

Complex Edge::offset(bool from_end, double depth) const {
  const double run = from_end ? -depth : depth;
  if (!polynomial_) return run * sinc(sweep_ * depth / 2) * velocity(from_end, depth / 2);
  Complex sum = 0;
  for (int j = 0; j < order; ++j)
    sum += gauss().weights[j] * velocity(from_end, depth * (1 + gauss().nodes[j]) / 2);
  return sum * (run / 2);
}

bool Edge::stands_still(bool at_end) const {
  return polynomial_ && std::abs(velocity(at_end ? 1 : 0)) < vanishing_speed * std::abs(end_ - start_);
}

Complex Edge::direction(bool at_end) const {
  const Complex tangent = velocity(at_end, stands_still(at_end) ? depth_of_direction : 0);
  return tangent / std::abs(tangent);
}

double Edge::length() const {
  if (!polynomial_) return std::abs(end_ - start_) / sinc(sweep_ / 2);
  double sum = 0;
  for (int j = 0; j < order; ++j) sum += gauss().weights[j] * std::abs(velocity((1 + gauss().nodes[j]) / 2));
  return sum / 2;
}

double Edge::bulge(double s0, double s1) const {
  if (!polynomial_) return std::abs(sweep_) * stretch_ * modulus(end_ - start_) * (s1 - s0) * (s1 - s0) / 8;
  // A polynomial edge turns little, so three points show most of its bulge.
  constexpr double safety = 1.5;
  const Complex a = point(s0);
  const Complex b = point(s1);
  double largest = 0;
  for (const double share : {0.2, 0.5, 0.8})
    largest = std::max(largest, distance_to_segment(point(std::lerp(s0, s1, share)), a, b));
  return safety * largest;
}

Box Edge::box() const {
  const int parts = is_line() ? 1 : 4;
  // An arc's chords follow from each other by a turn, which saves most of the sines.
  const Complex half_turn = polynomial_ ? 1 : std::polar(1.0, sweep_ / 8);
  const Complex turn = times(half_turn, half_turn);
  Complex step = is_line() ? 0
                           : (end_ - start_) * (2 * stretch_ / sweep_ * half_turn.imag()) *
                                 std::conj(times(half_turn, turn));
  const double of_arc = polynomial_ ? 0 : bulge(0, 1.0 / parts);
  Box all;
  Complex last = start();
  for (int j = 1; j <= parts; ++j, step = times(step, turn)) {
    const double s = static_cast<double>(j) / parts;
    Box chord{last, last};
    chord.include(last = polynomial_ || j == parts ? point(s) : last + step);
    all.include(chord.grown(polynomial_ ? bulge(s - 1.0 / parts, s) : of_arc));
  }
  return all;
}

std::pair<double, Index> Edge::label(double parameter) const {
  if (!rows) return {parameter, side};
  const std::vector<double>& places = rows->places;
  const Index count = std::ssize(places) - 1;
  const auto next = std::upper_bound(places.begin() + 1, places.end() - 1, parameter);
  const double share = next[0] > next[-1] ? (parameter - next[-1]) / (next[0] - next[-1]) : 0;
  const Index row = (rows->first + (next - places.begin()) - 1) % count;
  return {std::min(grid_angle(static_cast<double>(row) + share, count), std::nextafter(two_pi, 0.0)), row};
}

Edge Edge::reversed() const {
  Edge other(end_, start_, -sweep_);
  if (polynomial_) {
    Chebyshev shape = polynomial_->shape;
    for (int k = 1; k <= Chebyshev::degree; k += 2) shape.coefficients[k] *= -1;
    other = Edge(end_, start_, shape);
  }
  other.t0 = t1;
  other.t1 = t0;
  other.side = side;
  other.rows = rows;
  other.slightest_kink = slightest_kink;
  other.smooth_start = smooth_end;
  other.smooth_end = smooth_start;
  return other;
}

Edge Edge::moved(Complex step) const {
  Edge other = *this;
  other.start_ = start_.moved(step);
  other.end_ = end_.moved(step);
  return other;
}

Edge Edge::scaled(double factor) const {
  Edge other = *this;
  other.start_ = ExtendedPoint(factor * start_.low).moved(factor, start_.high);
  other.end_ = ExtendedPoint(factor * end_.low).moved(factor, end_.high);
  if (!polynomial_) return other;
  Chebyshev shape = polynomial_->shape;
  for (Complex& coefficient : shape.coefficients) coefficient *= factor;
  other.polynomial_ = std::make_shared<Polynomial>(shape);
  return other;
}

Edge Edge::part(double s0, double s1) const {
  if (s0 == 0 && s1 == 1) return *this;
  Edge piece(place(false, s0), place(false, s1), sweep_ * (s1 - s0));
  if (polynomial_) {
    const auto shape = [&](std::span<const double> s, std::span<Complex> z) {
      for (std::size_t j = 0; j < s.size(); ++j) z[j] = polynomial_->shape(2 * s[j] - 1);
    };
    piece = Edge(piece.start_, piece.end_, Chebyshev::through(shape, s0, s1));
  }
  piece.t0 = std::lerp(t0, t1, s0);
  piece.t1 = std::lerp(t0, t1, s1);
  piece.side = side;
  piece.rows = rows;
  piece.slightest_kink = slightest_kink;
  piece.smooth_start = s0 == 0 && smooth_start;
  piece.smooth_end = s1 == 1 && smooth_end;
  return piece;
}

Edge Edge::between(const ExtendedPoint& start, const ExtendedPoint& end) const {
  Edge other = *this;
  other.start_ = start;
  other.end_ = end;
  if (!polynomial_) return other;
  Chebyshev shape = polynomial_->shape;
  const Complex misfit = (end - start) - (shape(1) - shape(-1));
  if (modulus(misfit) <= 4 * epsilon * modulus(end - start)) return other;
  shape.coefficients[1] += misfit / 2.0;
  other.polynomial_ = std::make_shared<Polynomial>(shape);
  return other;
}

double Edge::foot_of(Complex z, double guess) const {
  if (polynomial_) return foot_on_polynomial(*this, z, guess);
  double s = guess;
  if (!is_line()) {
    const Complex turned = 1.0 + times_i(sweep_ * (z - point(0.5)) / velocity(0.5));
    s = std::clamp(0.5 + std::arg(turned) / sweep_, 0.0, 1.0);
  }
  const double next = std::clamp(s + ((z - point(s)) / velocity(s)).real(), 0.0, 1.0);
  return std::abs(next - s) > epsilon ? next : s;
}

Box Path::box() const {
  Box all;
  for (const Edge& edge : edges) all.include(edge.box());
  return all;
}

double Path::area() const {
  double twice = 0;
  for (const Edge& edge : edges) {
    twice += cross(edge.start() - edges[0].start(), edge.end() - edges[0].start());
    twice += 2 * area_beside_chord(edge);
  }
  return twice / 2;
}

Path Path::reversed() const {
  Path other{{}, is_slit, is_exact};
  for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) other.edges.push_back(edge->reversed());
  return other;
}

Path Path::moved(Complex step) const {
  Path other{{}, is_slit, is_exact && looks_exact(step), layer, is_hole};
  for (const Edge& edge : edges) other.edges.push_back(edge.moved(step));
  return other;
}

double angle_on_left(const Edge& before, const Edge& after) {
  const double turn = std::arg(after.direction(false) / before.direction(true));
  if (pi - std::abs(turn) > cusp_angle || (before.is_line() && after.is_line())) return pi - turn;
  // The two edges part further out, and that shows on which side the sliver between them lies.
  const double distance =
      0.05 * std::min(std::abs(before.end() - before.start()), std::abs(after.end() - after.start()));
  return cross(offset_at_distance(after, false, distance), offset_at_distance(before, true, distance)) > 0
             ? 0
             : two_pi;
}

}  // namespace szego
