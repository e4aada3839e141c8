#include "outline/meetings.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "outline/edge_part.hpp"

namespace szego {
namespace {

// Between parts that turn less than this, the distance has at most one extreme.
constexpr double flat_turn = 0.1;
constexpr double shortest_part = 1e-6;
// Sines of the angle between two edges: below the first they are parallel, and above the second they cross.
constexpr double parallel_sine = 1e-9;
constexpr double crossing_sine = 1e-5;

/// Follows one nearly straight part, and watches its signed distance from another edge.
class Approach {
 public:
  Approach(const EdgePart& own, const EdgePart& other, double within)
      : own_(own), other_(*other.edge), guess_((other.s0 + other.s1) / 2), within_(within) {}

  [[nodiscard]] std::vector<Meeting> meetings(double reach) const {
    const auto [first, last] = beside_other();
    if (!(first < last)) return {};
    std::vector<Look> looks{look_at(first), look_at(last)};
    const Look middle = look_at((first + last) / 2);
    const auto is_level = [&](const Look& look) {
      return std::abs(look.distance - middle.distance) <= within_;
    };
    if (is_level(looks[0]) && is_level(looks[1])) return {};
    const bool has_extreme = looks[0].sine * looks[1].sine < 0;
    if (has_extreme) looks.insert(looks.begin() + 1, zero_of(&Look::sine, looks[0], looks[1]));
    std::vector<Meeting> found;
    const auto add = [&](const Look& look, bool is_tangent) {
      const double gap = modulus(own_.edge->point(look.s) - other_.point(look.t));
      if (gap <= (is_tangent ? reach : 2 * within_))
        found.push_back({look.s, look.t, is_tangent ? gap : 0, is_tangent});
    };
    for (std::size_t j = 0; j < looks.size(); ++j) {
      const Look& look = looks[j];
      const bool is_on_it = std::abs(look.distance) <= within_;
      if (has_extreme ? j == 1 : std::abs(look.sine) < parallel_sine) add(look, true);
      if (is_on_it && std::abs(look.sine) > crossing_sine) add(look, false);
      if (j > 0 && !is_on_it && std::abs(looks[j - 1].distance) > within_ &&
          look.distance * looks[j - 1].distance < 0)
        add(zero_of(&Look::distance, looks[j - 1], look), false);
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

  [[nodiscard]] Look look_at(double s) const {
    const Complex z = own_.edge->point(s);
    const double t = other_.foot_of(z, guess_);
    const auto unit = [](Complex velocity) { return velocity / modulus(velocity); };
    const Complex tangent = unit(other_.velocity(t));
    return {s, t, cross(tangent, z - other_.point(t)), cross(tangent, unit(own_.edge->velocity(s)))};
  }

  [[nodiscard]] Look zero_of(double Look::*value, Look low, Look high) const {
    while (high.s - low.s > epsilon / 2) {
      const Look middle = look_at((low.s + high.s) / 2);
      if (middle.*value == 0) return middle;
      ((middle.*value < 0) == (low.*value < 0) ? low : high) = middle;
    }
    return low;
  }

  const EdgePart& own_;
  const Edge& other_;
  double guess_, within_;
};

void add_meetings(const EdgePart& p, const EdgePart& q, double within, double reach,
                  std::vector<Meeting>& found) {
  if (distance_between_segments(p.a, p.b, q.a, q.b) > reach + p.bulge + q.bulge) return;
  const auto is_flat = [](const EdgePart& part) {
    return part.turn() <= flat_turn || part.s1 - part.s0 < shortest_part;
  };
  if (!is_flat(p) && (is_flat(q) || p.bulge >= q.bulge)) {
    for (const EdgePart& half : {p.first_half(), p.second_half()})
      add_meetings(half, q, within, reach, found);
  } else if (!is_flat(q)) {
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
