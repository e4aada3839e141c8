#include "shapes/outline/meetings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <utility>

#include "shapes/outline/edge_part.hpp"

namespace szego {
namespace {

// Parts that turn less than this are nearly straight. If they meet at twice this angle, they do so once.
constexpr double flat_turn = 0.1;
// Polynomials that run side by side may weave. They are looked at in this many steps, and also at these
// shares of their length from an end that they share.
constexpr int weaving_steps = 8;
constexpr auto shares_near_end = std::to_array({1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 4e-2});
constexpr double shortest_part = 1e-6;
// Sines of the angle between two edges: below the first they are parallel, and above the second they cross.
constexpr double parallel_sine = 1e-9;
constexpr double crossing_sine = 1e-5;

/// Also at an end where the edge stands still.
Complex unit_tangent(const Edge& edge, double s) {
  if (s == 0 || s == 1) return edge.direction(s == 1);
  const Complex velocity = edge.velocity(s);
  return velocity / modulus(velocity);
}

/// A polynomial whose control point is rounded off its end has a hook there, which its bulge does not show.
bool is_flat(const EdgePart& part) {
  const auto follows_chord = [&](double s) {
    return std::abs(std::arg(unit_tangent(*part.edge, s) / (part.b - part.a))) <= flat_turn;
  };
  return part.s1 - part.s0 < shortest_part ||
         (part.turn() <= flat_turn &&
          (part.edge->shape() == nullptr || (follows_chord(part.s0) && follows_chord(part.s1))));
}

/// Follows one nearly straight part, and watches its signed distance from another edge.
class Approach {
 public:
  Approach(const EdgePart& own, const EdgePart& other, double within)
      : own_(own),
        other_(*other.edge),
        guess_((other.s0 + other.s1) / 2),
        within_(within),
        is_oblique_(std::abs(cross(own.b - own.a, other.b - other.a)) >
                    2 * flat_turn * modulus(own.b - own.a) * modulus(other.b - other.a)) {}

  [[nodiscard]] std::vector<Meeting> meetings(double reach) const {
    const auto [first, last] = is_oblique_ ? std::pair(own_.s0, own_.s1) : beside_other();
    if (!(first < last)) return {};
    const std::vector<Look> looks = looks_between(first, last);
    const auto is_level = [&](const Look& look) {
      return std::abs(look.distance - looks[looks.size() / 2].distance) <= within_;
    };
    if (std::ranges::all_of(looks, is_level)) return {};
    std::vector<Meeting> found;
    const auto add = [&](const Look& look, bool is_tangent) {
      const double gap = modulus(own_.edge->point(look.s) - other_.point(look.t));
      if (gap <= (is_tangent ? reach : 2 * within_))
        found.push_back({look.s, look.t, is_tangent ? gap : 0, is_tangent ? 0 : std::abs(look.sine)});
    };
    // The last look that was clear of the other edge.
    std::optional<Look> clear;
    const auto pass = [&](const Look& look) {
      if (std::abs(look.distance) <= within_) return;
      if (clear && look.distance * clear->distance < 0) add(zero_of(&Look::distance, *clear, look), false);
      clear = look;
    };
    for (std::size_t j = 0; j < looks.size(); ++j) {
      const Look& look = looks[j];
      if (j > 0 && looks[j - 1].sine * look.sine < 0) {
        const Look extreme = zero_of(&Look::sine, looks[j - 1], look);
        add(extreme, true);
        pass(extreme);
      }
      const bool is_end = j == 0 || j + 1 == looks.size();
      if (is_end ? std::abs(look.sine) < parallel_sine : look.sine == 0) add(look, true);
      if (is_end && std::abs(look.distance) <= within_ && std::abs(look.sine) > crossing_sine)
        add(look, false);
      pass(look);
    }
    return found;
  }

 private:
  struct Look {
    double s, t, distance, sine;
  };

  /// The range of s in which the other edge has not ended.
  [[nodiscard]] std::pair<double, double> beside_other() const {
    std::pair range(own_.s0, own_.s1);
    for (double* end : {&range.first, &range.second}) {
      const double t = look_at(*end).t;
      if (t == 0 || t == 1) *end = std::clamp(own_.edge->foot_of(other_.point(t), *end), own_.s0, own_.s1);
    }
    return range;
  }

  /// Between two of them the distance has at most one extreme.
  [[nodiscard]] std::vector<Look> looks_between(double first, double last) const {
    const bool may_weave = !is_oblique_ && (own_.edge->shape() != nullptr || other_.shape() != nullptr);
    const int steps = may_weave ? weaving_steps : 2;
    std::vector<Look> looks{look_at(first), look_at(last)};
    for (int step = 1; step < steps; ++step)
      looks.push_back(look_at(std::lerp(first, last, static_cast<double>(step) / steps)));
    for (const int end : {0, 1}) {
      if (!may_weave || std::abs(looks[end].distance) > within_) continue;
      for (const double share : shares_near_end)
        looks.push_back(look_at(std::lerp(first, last, end == 0 ? share : 1 - share)));
    }
    std::ranges::sort(looks, {}, &Look::s);
    return looks;
  }

  [[nodiscard]] Look look_at(double s) const {
    const Complex z = own_.edge->point(s);
    const double t = other_.foot_of(z, guess_);
    const Complex tangent = unit_tangent(other_, t);
    return {s, t, cross(tangent, z - other_.point(t)), cross(tangent, unit_tangent(*own_.edge, s))};
  }

  [[nodiscard]] Look zero_of(double Look::*value, Look low, Look high) const {
    while (high.s - low.s > epsilon / 2) {
      const Look middle = look_at((low.s + high.s) / 2);
      if (middle.*value == 0) return middle;
      if ((middle.*value < 0) == (low.*value < 0)) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  const EdgePart& own_;
  const Edge& other_;
  double guess_, within_;
  bool is_oblique_;
};

void add_meetings(const EdgePart& p, const EdgePart& q, double within, double reach,
                  std::vector<Meeting>& found) {
  if (distance_between_segments(p.a, p.b, q.a, q.b) > reach + p.bulge + q.bulge) return;
  const bool is_p_flat = is_flat(p);
  const bool is_q_flat = is_flat(q);
  if (!is_p_flat && (is_q_flat || p.bulge >= q.bulge)) {
    for (const EdgePart& half : {p.first_half(), p.second_half()})
      add_meetings(half, q, within, reach, found);
  } else if (!is_q_flat) {
    for (const EdgePart& half : {q.first_half(), q.second_half()})
      add_meetings(p, half, within, reach, found);
  } else {
    const bool follows_second = squared(q.b - q.a) < squared(p.b - p.a);
    for (Meeting meeting : Approach(follows_second ? q : p, follows_second ? p : q, within).meetings(reach)) {
      if (follows_second) std::swap(meeting.s, meeting.t);
      found.push_back(meeting);
    }
  }
}

}  // namespace

std::vector<Meeting> find_meetings(const Edge& first, const Edge& second, double within, double reach) {
  std::vector<Meeting> found;
  add_meetings(EdgePart(first), EdgePart(second), within, std::max(within, reach), found);
  return found;
}

}  // namespace szego
