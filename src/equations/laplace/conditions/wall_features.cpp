#include "equations/laplace/conditions/wall_features.hpp"

#include <cmath>
#include <iterator>
#include <span>

#include "base/numerics/angles.hpp"

namespace szego {
namespace {

// The search spans this factor each way from the scales that the problem names.
constexpr double widest_ratio = 1e12;
constexpr double largest_scale = 1e18;
// Looks for each factor e in the distance: round 0 and the drawing, and round a landmark or for a far field.
constexpr double close_looks = 1024;
constexpr double sparse_looks = 16;
constexpr std::size_t most_landmarks = 256;
constexpr std::size_t points_in_block = 512;
// A function has settled if it keeps to its limit from this share of the furthest look on.
constexpr double settled_share = 1e-3;
// Shares of a function's spread.
constexpr double change_in_core = 0.1;
constexpr double change_on_flanks = 1e-3;
constexpr double change_in_tails = 1e-14;
// A bump stands out by this share of the values, and more bumps than this are a wave or noise.
constexpr double least_bump = 1e-12;
constexpr std::size_t most_bumps = 1000;

struct Sample {
  double x, value;
};

void add_looks(double centre, double nearest, double furthest, double density, std::vector<double>& places) {
  const auto count = static_cast<Index>(density * std::log(furthest / nearest));
  for (Index look = 0; look <= count; ++look) {
    const double arm = nearest * std::exp(static_cast<double>(look) / density);
    places.insert(places.end(), {centre - arm, centre + arm});
  }
}

std::vector<double> places_to_look(std::vector<double> landmarks, double middle, double size,
                                   double density) {
  std::erase_if(landmarks, [](double x) { return x == 0 || !(std::abs(x) < largest_scale); });
  std::ranges::sort(landmarks);
  landmarks.erase(std::unique(landmarks.begin(), landmarks.end()), landmarks.end());
  landmarks.resize(std::min(landmarks.size(), most_landmarks));
  double least = size > 0 ? size : 1;
  double most = std::max(least, std::abs(middle));
  std::vector<double> places;
  for (const double x : landmarks) {
    least = std::min(least, std::max(std::abs(x), 1 / largest_scale));
    most = std::max(most, std::abs(x));
    add_looks(x, std::abs(x) / widest_ratio, std::abs(x), sparse_looks, places);
  }
  add_looks(0, least / widest_ratio, most * widest_ratio, density, places);
  if (middle != 0) add_looks(middle, std::abs(middle) / widest_ratio, std::abs(middle), density, places);
  std::ranges::sort(places);
  return places;
}

/// Leaves out the blocks in which the function is not finite. Sampling the wall will say so, if that matters.
std::vector<Sample> sampled(const WallFunction& function, std::span<const WallPoint> points) {
  std::vector<Sample> samples;
  std::vector<Complex> values;
  for (std::size_t first = 0; first < points.size(); first += points_in_block) {
    values.resize(std::min(points_in_block, points.size() - first));
    try {
      function.values(points.subspan(first, values.size()), "", values);
    } catch (const InputError&) {
      continue;
    }
    for (std::size_t j = 0; j < values.size(); ++j)
      samples.push_back({points[first + j].t, values[j].real()});
  }
  return samples;
}

/// From the first sample that differs by more than `change` from the left end, to the last for the right end.
XRange range_of_change(std::span<const Sample> samples, double change) {
  const auto differs_from = [change](const Sample& end) {
    return [=](const Sample& sample) { return std::abs(sample.value - end.value) > change; };
  };
  const auto first = std::find_if(samples.begin(), samples.end(), differs_from(samples.front()));
  const auto last = std::find_if(samples.rbegin(), samples.rend(), differs_from(samples.back()));
  if (first == samples.end() || last == samples.rend()) return {};
  const auto [low, high] = std::minmax(first->x, last->x);
  return {low, high};
}

/// The first sample, those at which the values turn back by more than rounding, and the last extreme.
std::vector<Index> turning_points(std::span<const Sample> samples) {
  std::vector<Index> turns{0};
  double direction = 0;
  for (Index j = 1; j < std::ssize(samples); ++j) {
    const double extreme = samples[turns.back()].value;
    const double step = samples[j].value - extreme;
    if (step * direction > 0) {
      turns.back() = j;
    } else if (std::abs(step) > least_bump * std::abs(extreme)) {
      turns.push_back(j);
      direction = std::copysign(1.0, step);
    }
  }
  return turns;
}

std::vector<XRange> bumps_of(std::span<const Sample> samples) {
  const std::vector<Index> turns = turning_points(samples);
  std::vector<XRange> bumps;
  for (std::size_t k = 1; k + 1 < turns.size() && turns.size() < most_bumps; ++k) {
    const auto drop_to = [&](Index j) { return std::abs(samples[j].value - samples[turns[k]].value); };
    const double half = std::min(drop_to(turns[k - 1]), drop_to(turns[k + 1])) / 2;
    Index first = turns[k];
    Index last = turns[k];
    while (drop_to(first) < half) --first;
    while (drop_to(last) < half) ++last;
    bumps.push_back({samples[first].x, samples[last].x});
  }
  return bumps;
}

/// Returns whether the values vary at all.
bool add_features(std::span<const Sample> samples, LineFeatures& features) {
  if (samples.empty()) return false;
  const auto [least, most] = std::ranges::minmax(samples, {}, &Sample::value);
  const double rounding = 16 * epsilon * std::max(most.value, -least.value);
  const double spread = most.value - least.value;
  if (spread <= rounding) return false;
  const std::vector<XRange> bumps = bumps_of(samples);
  features.bumps.insert(features.bumps.end(), bumps.begin(), bumps.end());
  const auto range = [&](double share) { return range_of_change(samples, share * spread + rounding); };
  const auto ends = [&](const XRange& found) {
    return found.reach_from(0) < settled_share * std::max(-samples.front().x, samples.back().x);
  };
  features.never_settles = features.never_settles || !ends(range(change_in_tails));
  if (!ends(range(change_on_flanks))) {
    // What grows must be matched by a far field, and only its bumps say anything of the scale.
    for (const XRange& bump : bumps) {
      for (XRange* all : {&features.core, &features.flanks, &features.tails}) {
        if (ends(bump)) all->include(bump);
      }
      features.has_width = features.has_width || ends(bump);
    }
    return true;
  }
  const XRange core = range(change_in_core);
  const auto is_within = [&](const Sample& sample) { return sample.x > core.first && sample.x < core.last; };
  // The functions of one line, such as a part's place and its data, step between the same two looks.
  features.has_width = features.has_width || std::ranges::any_of(samples, is_within) ||
                       (!features.core.is_empty() && features.core.first != core.first);
  features.core.include(core);
  features.flanks.include(range(change_on_flanks));
  features.tails.include(range(ends(range(change_in_tails)) ? change_in_tails : change_on_flanks));
  return true;
}

/// A wall's own condition, and then those of its parts.
class WallSurvey {
 public:
  WallSurvey(const Wall& wall, double height, Index side, double middle, double size) {
    conditions_.push_back(&wall.condition);
    std::vector<double> landmarks;
    bool varies = false;
    const auto note = [&](const WallFunction& function) {
      landmarks.insert(landmarks.end(), function.landmarks().begin(), function.landmarks().end());
      varies = varies || (function && !function.constant());
    };
    for (const WallPart& part : wall.parts) {
      conditions_.push_back(&part.condition);
      note(part.where);
    }
    for (const WallCondition* given : conditions_) {
      for (const WallFunction* function : {&given->data, &given->a, &given->b}) note(*function);
    }
    for (const double x :
         varies ? places_to_look(landmarks, middle, size, close_looks) : std::vector{-1.0, 1.0})
      points_.push_back({{x, height}, side == 0 ? imaginary_unit : -imaginary_unit, x, side});
    rules_.resize(points_.size());
    for (std::size_t part = 0; part < wall.parts.size(); ++part) mark(wall.parts[part].where, part + 1);
  }

  [[nodiscard]] LineFeatures features() const {
    LineFeatures found;
    std::vector<Sample> switches;
    for (std::size_t j = 0; j < points_.size(); ++j)
      switches.push_back({points_[j].t, static_cast<double>(rules_[j])});
    bool varies = add_features(switches, found);
    for (const auto which : {&WallCondition::data, &WallCondition::a, &WallCondition::b})
      varies = add_features(along_wall(which), found) || varies;
    found.seems_constant = !varies && points_.size() > 2;
    add_end(0, found.holds_u[0], found);
    add_end(points_.size() - 1, found.holds_u[1], found);
    return found;
  }

 private:
  using Member = WallFunction WallCondition::*;

  void mark(const WallFunction& where, std::size_t rule) {
    std::size_t j = 0;
    for (const auto [x, holds] : sampled(where, points_)) {
      while (points_[j].t < x) ++j;
      if (holds != 0) rules_[j] = rule;
      ++j;
    }
  }

  /// Empty where a condition has no such function.
  [[nodiscard]] std::vector<Sample> values_of(Member which, std::size_t first, std::size_t end) const {
    const WallCondition& given = *conditions_[rules_[first]];
    const bool is_used = which == &WallCondition::data ? given.condition != Condition::floating
                                                       : given.condition == Condition::robin;
    if (!is_used) return {};
    return sampled(given.*which, std::span(points_).subspan(first, end - first));
  }

  [[nodiscard]] std::vector<Sample> along_wall(Member which) const {
    std::vector<Sample> samples;
    for (std::size_t first = 0, end = 0; first < points_.size(); first = end) {
      while (end < points_.size() && rules_[end] == rules_[first]) ++end;
      std::ranges::copy(values_of(which, first, end), std::back_inserter(samples));
    }
    return samples;
  }

  void add_end(std::size_t point, bool& holds_u, LineFeatures& found) const {
    const auto value = [&](Member which) {
      const std::vector<Sample> samples = values_of(which, point, point + 1);
      return samples.empty() ? 0 : samples[0].value;
    };
    const Condition condition = conditions_[rules_[point]]->condition;
    holds_u = condition == Condition::dirichlet || condition == Condition::floating;
    if (condition != Condition::robin || value(&WallCondition::a) == 0) return;
    holds_u = true;
    found.robin_length =
        std::max(found.robin_length, std::abs(value(&WallCondition::b) / value(&WallCondition::a)));
  }

  std::vector<const WallCondition*> conditions_;
  std::vector<WallPoint> points_;
  /// The condition that holds at each point.
  std::vector<std::size_t> rules_;
};

}  // namespace

LineFeatures features_of(const Wall& wall, double height, Index side, double middle, double size) {
  return WallSurvey(wall, height, side, middle, size).features();
}

LineFeatures features_of(const ComplexFunction& far_derivative, double height, double middle, double size) {
  std::vector<Sample> samples;
  for (const double x : places_to_look({}, middle, size, sparse_looks)) {
    const double speed = std::abs(far_derivative({x, height}));
    if (std::isfinite(speed)) samples.push_back({x, speed});
  }
  LineFeatures found;
  add_features(samples, found);
  return found;
}

}  // namespace szego
