// Where layers without end are cut off. A disturbance from a drawing of the reach ℓ falls like (ℓ/ρ)^p, with
// p = 1, or ½ if a line holds u at one end only. An insulated horizon at the distance R sends back
//
//     (ℓ/R)^2p in the open,    and exp(−πR/h) in a channel with the decay length h.

#include "equations/laplace/conditions/far_horizon.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <iterator>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/numerics/legendre.hpp"
#include "base/text/strings.hpp"
#include "equations/laplace/conditions/wall_features.hpp"
#include "mesh/medium.hpp"
#include "shapes/outline/curve_path.hpp"

namespace szego {
namespace {

// The layers' edges grow by this factor. With a larger one, every panel would be near to all within it.
constexpr double growth = 3;
// Where the data are constant, the disturbance falls and the edges may grow by up to this factor. Within the
// reach, an edge's error is the second figure over its Bernstein ellipse to the 16th.
constexpr double most_growth = 12;
constexpr double error_of_edge = 100;
// Integrals in the drawing feel the square of an edge's error, and of the echo. So they allow a nearer
// horizon.
constexpr double fewest_reaches_for_drawing = 100;
// In reaches. A disturbance falls like 1/distance, and so its echo from the horizon is nowhere larger than
// that.
constexpr double fewest_reaches = 1e5;
constexpr double most_reaches = 1e12;
// Where f grows with the distance, its rounding allows no more than this.
constexpr double most_reaches_with_growth = 1e6;
// Between two walls every disturbance dies out like exp(−πx/2h) or faster.
constexpr double decays_in_channel = 18;
constexpr double longest_channel = 1e8;
// Beyond this many thicknesses, a layer's two sides would be taken for one.
constexpr double most_thicknesses = 1e13;
constexpr double largest_distance = 1e36;
// The layers end on upright chords of this share of the radius, which is too little to show.
constexpr double least_share_of_upright = 1e-7;
// The layers reach this share of the horizon's width each way.
constexpr double least_share_of_width = 0.55;
// An edge is cut until each bump of the data on it has this share of its length.
constexpr double least_share_of_bump = 1.0 / 32;
// Off the middle, which might be the place of a jump.
constexpr double share_of_cut = 0.4703;

template <class Owner, class Visit>
void for_each_layer(const std::vector<Owner>& owners, const Visit& visit) {
  for (const Owner& owner : owners) {
    for (const Outline& outline : owner.outlines) {
      if (outline.is_layer()) visit(owner, *outline.path().layer);
    }
  }
}

/// What a problem's layers are like, apart from the walls' conditions.
struct Stack {
  std::set<double> heights;
  /// The least and the greatest conductivity, and the largest contact resistance.
  double least, most, resistance = 0;
  bool has_floor = false, has_ceiling = false;

  explicit Stack(const GeneralProblem& problem)
      : least(std::min(problem.conductivity.along, problem.conductivity.across)),
        most(std::max(problem.conductivity.along, problem.conductivity.across)) {
    for_each_layer(problem.regions, [&](const Material& region, const Layer& layer) {
      heights.insert({layer.above, layer.below});
      least = std::min({least, region.conductivity.along, region.conductivity.across});
      most = std::max({most, region.conductivity.along, region.conductivity.across});
      resistance = std::max(resistance, region.contact_resistance);
    });
    for_each_layer(problem.walls, [&](const Wall&, const Layer& layer) {
      heights.insert({layer.above, layer.below});
      has_floor = has_floor || std::isinf(layer.above);
      has_ceiling = has_ceiling || std::isinf(layer.below);
    });
    std::erase_if(heights, [](double y) { return std::isinf(y); });
  }

  [[nodiscard]] double height() const { return *heights.rbegin() - *heights.begin(); }

  /// Heights that differ by the rounding of a drawing of this size are one.
  [[nodiscard]] double thinnest(double size) const {
    double found = infinity;
    for (auto y = heights.begin(); std::next(y) != heights.end(); ++y) {
      if (const double gap = *std::next(y) - *y; gap > 1e3 * epsilon * (size + std::abs(*y)))
        found = std::min(found, gap);
    }
    return found;
  }
};

/// The features of all the endless walls, and of the far field along the layers.
struct AllFeatures {
  XRange core, flanks, tails;
  std::vector<XRange> bumps;
  double robin_length = 0;
  /// Whether a line holds u at one end only. A disturbance then falls like the root of 1/distance.
  bool has_mixed_ends = false;
  /// Whether two lines face each other. The flux across their gap, or a misfit's, grows with their length.
  bool has_gap = false;
  bool never_settles = false, is_at_most_a_step = true;
  std::vector<std::string> notes;

  AllFeatures(const GeneralProblem& problem, const Stack& stack, double middle, double size) {
    int walls = 0;
    for_each_layer(problem.walls, [&](const Wall& wall, const Layer& layer) {
      bool is_blank = true;
      for (const auto& [side, height] : {std::pair(0, layer.above), std::pair(1, layer.below)}) {
        if (std::isinf(height)) continue;
        const LineFeatures line = features_of(wall, height, side, middle, size);
        add(line);
        is_blank = is_blank && line.seems_constant;
      }
      has_gap = ++walls > 1;
      if (is_blank && !problem.far && !wall.condition.data.landmarks().empty() && wall.parts.empty())
        notes.push_back(fmt::format(
            "the data of '{}' were taken as constant, as they are wherever szego looked along it; "
            "if they have a very narrow feature, write it with x - c, where c is its place",
            wall.name));
    });
    for (const double height : problem.far ? stack.heights : std::set<double>()) {
      const LineFeatures line = features_of(problem.far_derivative, height, middle, size);
      for (XRange* range : {&core, &flanks, &tails}) range->include(line.core);
      is_at_most_a_step = is_at_most_a_step && !line.has_width;
    }
  }

  void add(const LineFeatures& line) {
    core.include(line.core);
    flanks.include(line.flanks);
    tails.include(line.tails);
    bumps.insert(bumps.end(), line.bumps.begin(), line.bumps.end());
    robin_length = std::max(robin_length, line.robin_length);
    never_settles = never_settles || line.never_settles;
    is_at_most_a_step = is_at_most_a_step && !line.has_width;
    has_mixed_ends = has_mixed_ends || line.holds_u[0] != line.holds_u[1];
  }
};

bool far_field_grows(const GeneralProblem& problem, const Box& drawing) {
  const auto change_at = [&](double sizes) {
    const double radius = sizes * drawing.extent();
    return std::abs(problem.far_derivative(drawing.centre() + std::polar(radius, 1.0))) * radius +
           std::abs(problem.far_derivative(drawing.centre() - std::polar(radius, 1.0))) * radius;
  };
  return problem.far && !(change_at(most_reaches_with_growth) <= growth * change_at(fewest_reaches / 10));
}

/// The x of the layers' vertices. The horizon lies in the middle of the last edge.
std::vector<double> cuts_up_to(double distance, double middle, double size) {
  const int steps = static_cast<int>(std::ceil(std::log(distance / size) / std::log(growth)));
  const double ratio = std::pow(distance / size, 1 / (steps - 0.5));
  std::vector<double> cuts;
  for (int step = 0; step <= steps; ++step) {
    const double arm = static_cast<float>(size * std::pow(ratio, step));
    cuts.insert(cuts.end(), {middle - arm, middle + arm});
  }
  std::ranges::sort(cuts);
  return cuts;
}

/// The same with edges that lengthen as the disturbance falls, so that each has about the error `level`.
std::vector<double> spreading_cuts_up_to(double distance, double middle, double size, double reach,
                                         double level) {
  std::vector<double> cuts;
  const auto add = [&](double arm) {
    const double rounded = static_cast<float>(arm);
    cuts.insert(cuts.end(), {middle - rounded, middle + rounded});
  };
  for (double arm = size; arm * std::sqrt(growth) < distance;) {
    add(arm);
    const double ellipse =
        std::max(1.0, std::pow(error_of_edge * std::min(1.0, reach / arm) / level, 1.0 / order));
    arm *= std::clamp(squared((ellipse + 1) / (ellipse - 1)), growth, most_growth);
  }
  add(distance * std::sqrt(growth));
  std::ranges::sort(cuts);
  return cuts;
}

/// Cuts the edges that hold a bump until the survey of their data cannot miss it.
void cut_towards(const XRange& bump, std::vector<double>& cuts) {
  for (const double x : {bump.first, bump.last}) {
    for (;;) {
      const auto end = std::ranges::upper_bound(cuts, x);
      if (end == cuts.begin() || end == cuts.end() ||
          least_share_of_bump * (end[0] - end[-1]) <
              std::max(bump.last - bump.first, least_relative_length * std::abs(x)))
        break;
      cuts.insert(end, std::lerp(end[-1], end[0], share_of_cut));
    }
  }
}

/// The medium that reaches up without end, or down.
Medium outermost_medium(const GeneralProblem& problem, bool is_top) {
  Conductivity found = problem.conductivity;
  for_each_layer(problem.regions, [&](const Material& region, const Layer& layer) {
    if (std::isinf(is_top ? layer.below : layer.above)) found = region.conductivity;
  });
  return Medium(found);
}

/// Half of the horizon, which is round in its medium's plane. `up` is ±i.
struct HalfHorizon {
  Complex centre, up;
  double radius, upright;
  /// The images of the two axes of a round one.
  Complex first_axis, second_axis;

  HalfHorizon(const Medium& medium, Complex middle, Complex direction, double distance, double height)
      : centre(middle),
        up(direction),
        radius(distance),
        upright(height),
        first_axis(-times_i(up)),
        second_axis(medium.from_plane(times_i(medium.to_plane(first_axis)))) {}

  [[nodiscard]] Complex image(Complex arm) const {
    return arm.real() * first_axis + arm.imag() * second_axis;
  }
  [[nodiscard]] Complex start() const { return centre + image({radius, upright}); }
  [[nodiscard]] Complex end() const { return centre + image({-radius, upright}); }

  /// The radius of a circle that lies within it.
  [[nodiscard]] double inner_radius() const {
    const double mean = (1 + squared(second_axis)) / 2;
    const double area = std::abs(second_axis.imag());
    return radius * area / std::sqrt(mean + std::sqrt(std::max(0.0, mean * mean - area * area)));
  }

  void add_arcs(Path& path) const {
    const double sweep = std::atan2(radius, upright);
    const std::array vertices{start(), centre + image({0, std::hypot(radius, upright)}), end()};
    for (const int j : {0, 1}) {
      const auto ellipse = [&](std::span<const double> angles, std::span<Complex> z) {
        std::ranges::transform(angles, z.begin(), [&](double angle) {
          return image(std::polar(std::hypot(radius, upright), pi / 2 + angle));
        });
      };
      path.edges.push_back(second_axis == up ? Edge(vertices[j], vertices[j + 1], sweep)
                                             : Edge(vertices[j], vertices[j + 1],
                                                    Chebyshev::through(ellipse, (j - 1) * sweep, j * sweep)));
    }
  }
};

Path horizon_between(const HalfHorizon& upper, const HalfHorizon& lower) {
  Path path;
  path.edges.emplace_back(lower.end(), upper.start());
  upper.add_arcs(path);
  path.edges.emplace_back(upper.end(), lower.start());
  lower.add_arcs(path);
  for (Edge& edge : path.edges) edge.t1 = 1;
  return path;
}

Horizon horizon_round(const GeneralProblem& problem, const Box& finite, const Echo& echo, double tolerance) {
  Horizon horizon{finite};
  Box& drawing = horizon.drawing;
  const Stack stack(problem);
  horizon.is_channel = stack.has_floor && stack.has_ceiling;
  const bool has_shapes = std::isfinite(finite.low.real());
  const AllFeatures features(problem, stack, has_shapes ? finite.centre().real() : 0,
                             has_shapes ? finite.extent() : stack.height());
  horizon.notes = features.notes;
  if (!has_shapes && !features.core.is_empty()) {
    for (const double x : {features.core.first, features.core.last})
      drawing.include(Complex(x, *stack.heights.begin()));
  }
  const double middle = std::isfinite(drawing.low.real()) ? drawing.centre().real() : 0;
  for (const double y : stack.heights) drawing.include(Complex(middle, y));
  const double screening = stack.most * std::max(stack.resistance, features.robin_length);
  // Constant data and a lone step have no size of their own.
  if (!has_shapes && stack.height() == 0 && features.is_at_most_a_step)
    drawing = drawing.grown(screening > 0 ? screening : std::max(1.0, std::abs(middle)));
  const double size = drawing.extent();
  horizon.has_growth = far_field_grows(problem, drawing);

  // A good conductor carries a disturbance far before it leaks away.
  const double carried = std::max(stack.height() * stack.most / stack.least, screening);
  const double longest = std::min(most_thicknesses * stack.thinnest(size), largest_distance);
  double distance = 0;
  if (horizon.is_channel) {
    const double decay = std::sqrt(stack.height() * carried);
    const double tails = std::max(size, features.tails.reach_from(middle));
    const double followed = std::min(tails, std::max(size, longest_channel * stack.height()));
    distance = std::max(std::min(followed + decays_in_channel * decay, longest), growth * size);
    horizon.truncation = std::exp(-pi * std::max(0.0, distance - followed) / decay);
    if ((features.never_settles || followed < tails) && !problem.far)
      horizon.notes.push_back(
          fmt::format("the data of the endless walls have not settled where the solution ends, so u holds "
                      "only for {} < x < {}",
                      brief(middle - followed), brief(middle + followed)));
  } else {
    const double reach = std::max({size, features.flanks.reach_from(middle), carried});
    const double power = features.has_mixed_ends ? 0.5 : 1;
    const bool is_calm = has_shapes && !problem.far && features.core.is_empty() && !features.has_mixed_ends &&
                         !features.has_gap;
    const double for_drawing = 3 / std::pow(echo.share, 0.5 / power);
    double reaches = std::pow(std::clamp(1 / echo.share, fewest_reaches, most_reaches), 1 / power);
    if (features.has_gap || horizon.has_growth) {
      reaches = std::clamp(for_drawing, fewest_reaches, most_reaches_with_growth);
    } else if (echo.is_in_drawing && is_calm) {
      reaches = std::max(for_drawing, fewest_reaches_for_drawing);
    }
    distance = std::max(std::min(reach * reaches, longest), growth * size);
    horizon.truncation = std::pow(reach / distance, 2 * power);
    if (is_calm)
      horizon.cuts = spreading_cuts_up_to(distance, middle, size, reach,
                                          echo.is_in_drawing ? std::sqrt(tolerance) : tolerance);
  }
  if (horizon.cuts.empty()) horizon.cuts = cuts_up_to(distance, middle, size);
  for (const XRange& bump : features.bumps) cut_towards(bump, horizon.cuts);

  // Behind a wall any medium will do, and the other half's keeps the upright sides tangent.
  const auto half = [&](bool is_top) {
    const bool takes_top = stack.has_floor != stack.has_ceiling ? stack.has_floor : is_top;
    const Medium medium = horizon.is_channel ? Medium() : outermost_medium(problem, takes_top);
    const double stretch = std::pow(medium.largest_stretch(), 2);
    return HalfHorizon(medium, drawing.centre(), is_top ? imaginary_unit : -imaginary_unit,
                       static_cast<float>(distance),
                       std::max(stretch * size, least_share_of_upright * distance));
  };
  horizon.path = horizon_between(half(true), half(false));
  horizon.radius = std::min(half(true).inner_radius(), half(false).inner_radius());
  // A slanted ellipse reaches further along x than where it meets the layers.
  const double widest = (horizon.path.box().high - horizon.path.box().low).real();
  if (horizon.cuts.back() - middle < least_share_of_width * widest) {
    horizon.cuts.front() = middle - widest;
    horizon.cuts.back() = middle + widest;
  }
  return horizon;
}

}  // namespace

HorizonMaker horizon_for(const GeneralProblem& problem, const Echo& echo, double tolerance) {
  if (problem.far && !problem.unbounded)
    throw InputError("domain.far", "only an unbounded domain has a far field");
  if (problem.far && !problem.far_derivative) throw InputError("domain.far", "its derivative is missing");
  return [&problem, echo, tolerance](const Box& finite) {
    return horizon_round(problem, finite, echo, tolerance);
  };
}

}  // namespace szego
