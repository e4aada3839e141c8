// The exponent λ of u ~ ρ^λ at each vertex. In a wedge of the angle θ between two walls,
//
//     λ = π/θ if both hold u or neither does,    and λ = π/2θ otherwise.
//
// Where materials meet, λ comes from fan_modes. A last panel of length h leaves an error of the order h^λ,
// or the whole jump where the data have one. Away from the corner that is felt with a further factor h^min(λ,
// 1).

#include "equations/laplace/conditions/singular_corners.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/text/strings.hpp"
#include "equations/laplace/conditions/fan_modes.hpp"
#include "mesh/corners.hpp"

namespace szego {
namespace {

constexpr double straddling_depth = 1e-3;
constexpr int closer_looks = 6;
constexpr double least_roughness = 1e-11;
constexpr double most_roughness = 1e-9;
constexpr double roundings_in_jump = 16;
constexpr double depth_of_slope = 1e-3;
constexpr double deepest_look = 1e-30;
double span_in_t(const Face& face) { return std::abs(face.edge.t1 - face.edge.t0); }

/// The data, a or b as a function of the distance in t from a vertex, which is negative before it.
FunctionOfReals across_vertex(const Border& border, const Face& before, const Face& after, int which) {
  return [&, which](std::span<const double> steps, std::span<Complex> out) {
    for (const bool is_before : {false, true}) {
      const Face& face = is_before ? before : after;
      std::vector<double> depths;
      for (const double step : steps) {
        if ((step < 0) == is_before) depths.push_back(std::abs(step) / span_in_t(face));
      }
      const ConditionValues values = border.given(face, is_before, depths);
      auto next = (which == 0 ? values.data : (which == 1 ? values.a : values.b)).begin();
      for (std::size_t j = 0; j < steps.size(); ++j) {
        if ((steps[j] < 0) == is_before) out[j] = *next++;
      }
    }
  };
}

/// Whether the data, a and b go smoothly across a vertex at which the shape does.
bool data_are_smooth_across(const Border& border, const Face& before, const Face& after, double tolerance) {
  if (border.on(before).rule != border.on(after).rule || border.on(before).given != border.on(after).given)
    return false;
  if (border.has_constant_data(after)) return true;
  for (int which = 0; which < (border.condition(after) == Condition::robin ? 3 : 1); ++which) {
    const FunctionOfReals function = across_vertex(border, before, after, which);
    const auto is_resolved = [&](double first, double last) {
      const Chebyshev fit = Chebyshev::through(function, first, last);
      ValueRange range = border.rule_of(after).ranges[which];
      range.include(fit.coefficients[0].real());
      return fit.tail() <= range.detail(std::clamp(1e-4 * tolerance, least_roughness, most_roughness));
    };
    // A sharp peak needs a closer look. A kink stays rough where each of its sides is smooth.
    double reach = straddling_depth * std::min(span_in_t(before), span_in_t(after));
    for (int look = 0; !is_resolved(-reach, 0.9 * reach); ++look, reach /= 4) {
      if (look == closer_looks ||
          (is_resolved(-2 * reach, -reach / 100) && is_resolved(reach / 100, 2 * reach)))
        return false;
    }
  }
  return true;
}

double jump_between(const Border& border, const Face& before, const Face& after) {
  if (border.on(before).given != border.on(after).given || border.on(after).given == Given::flux) return 0;
  const double depth = 2 * std::max({before.margins[1], after.margins[0], epsilon});
  const std::array depths{depth, 16 * depth, depth_of_slope};
  const std::vector<double> left = border.given(before, true, depths).data;
  const std::vector<double> right = border.given(after, false, depths).data;
  // A datum has its own rounding, and that of the vertex times its slope.
  const auto rounding_on = [&](const Face& face, const std::vector<double>& data) {
    const ValueRange range =
        border.condition(face) == Condition::robin ? ValueRange{} : border.rule_of(face).ranges[0];
    const double slope = std::max(range.spread(), std::abs(data[2] - data[1]) / depth_of_slope) / face.length;
    return roundings_in_jump * epsilon *
           (std::max(range.size(), std::abs(data[0])) + slope * modulus(after.edge.start()));
  };
  const double rounding = rounding_on(before, left) + rounding_on(after, right);
  // Continuous data, even such as √ρ, close the gap as the corner nears.
  const double jump = left[0] - right[0];
  return std::abs(jump) > rounding && std::abs(left[1] - right[1] - jump) < 0.1 * std::abs(jump) ? jump : 0;
}

/// A stiff Robin condition acts like Neumann's very near the corner and like Dirichlet's further off.
bool holds_value(const Border& border, const Face& face, bool further_off) {
  return border.on(face).given == Given::real_part || (further_off && border.on(face).is_stiff);
}

double exponent_of(const Border& border, const Fan& fan) {
  const Face& first = border.faces[fan.wedges[0]];
  const Face& last = border.faces[border.previous(fan.wedges.back())];
  if (fan.wedges.size() > 1) {
    const auto exponent = [&](bool further_off) {
      return least_exponent(border, fan, holds_value(border, first, further_off),
                            holds_value(border, last, further_off));
    };
    return border.on(first).is_stiff || border.on(last).is_stiff ? std::min(exponent(false), exponent(true))
                                                                 : exponent(false);
  }
  const double angle = angle_of_wedge(border, fan.wedges[0], true);
  if (angle == 0 && first.wall >= 0 && first.wall == last.wall && first.outline == last.outline &&
      first.shift == last.shift) {
    throw InputError(
        border.name_of(first),
        fmt::format("the domain narrows to a cusp at z = {}, which cannot be resolved; cut its tip off, "
                    "which changes the solution elsewhere very little",
                    brief(first.edge.start())));
  }
  const bool switches = holds_value(border, last, false) != holds_value(border, first, false) ||
                        holds_value(border, last, true) != holds_value(border, first, true);
  return angle == 0 ? 1 : pi / angle / (switches ? 2 : 1);
}

bool is_smooth(const Border& border, const Fan& fan, double tolerance) {
  // The sides of a lattice's cell keep away from every vertex.
  if (std::ranges::any_of(fan.wedges, [&](Index face) {
        return border.faces[face].is_seam() || border.faces[border.previous(face)].is_seam();
      }))
    return true;
  // Nothing is left to be singular at the horizon.
  if (border.faces[fan.wedges[0]].role == Role::horizon ||
      border.faces[border.previous(fan.wedges.back())].role == Role::horizon)
    return true;
  if (fan.wedges.size() > (fan.is_closed ? 2 : 1)) return false;
  return std::ranges::all_of(fan.wedges, [&](Index face) {
    const Face& before = border.faces[border.previous(face)];
    const Face& after = border.faces[face];
    if (before.role != after.role || before.outline != after.outline || before.resistance != after.resistance)
      return false;
    if (after.is_interface() && border.next(after.twin) != before.twin) return false;
    return before.edge.smooth_end && after.edge.smooth_start && angle_of_wedge(border, face, false) == pi &&
           (after.role != Role::wall || data_are_smooth_across(border, before, after, tolerance));
  });
}

double jump_in(const Border& border, const Fan& fan) {
  const Face& first = border.faces[fan.wedges[0]];
  const Face& last = border.faces[border.previous(fan.wedges.back())];
  return !fan.is_closed && first.role == Role::wall && last.role == Role::wall
             ? jump_between(border, last, first)
             : 0;
}

bool has_crossover(const Border& border, Index face) {
  return border.conditions[face].is_stiff || border.conditions[border.previous(face)].is_stiff;
}

/// What all the wedges of a fan share.
Corner corner_of_fan(const Border& border, const Fan& fan, double jump) {
  const Face& first = border.faces[fan.wedges[0]];
  const Face& last = border.faces[border.previous(fan.wedges.back())];
  Corner corner{exponent_of(border, fan), 0, infinity};
  // A small contact resistance acts like none further off.
  const Fan whole = first.is_interface() || last.is_interface() ? fan_of(border, fan.wedges[0], true) : fan;
  if (whole.wedges.size() > fan.wedges.size())
    corner.exponent = std::min(corner.exponent, exponent_of(border, whole));
  for (const Index face : whole.wedges)
    corner.length = std::min({corner.length, share_in_full * border.faces[face].length,
                              share_in_full * border.faces[border.previous(face)].length});
  corner.is_junction = whole.wedges.size() > 1;
  corner.divides_fluxes = !fan.is_closed && border.is_laplace() && border.holds_value(first) &&
                          border.holds_value(last) && jump == 0 && have_separate_fluxes(border, first, last);
  corner.power = (corner.divides_fluxes ? 0 : std::min(corner.exponent, 1.0)) +
                 (jump != 0 ? 0 : std::min(corner.exponent, 2.0));
  corner.is_algebraic =
      jump == 0 && !corner.divides_fluxes && std::ranges::none_of(whole.wedges, [&](Index face) {
        return has_crossover(border, face) || angle_of_wedge(border, face, false) == 0;
      });
  return corner;
}

}  // namespace

bool have_separate_fluxes(const Border& border, const Face& one, const Face& other) {
  return one.wall != other.wall || one.outline != other.outline ||
         border.rule_of(one).named_part != border.rule_of(other).named_part;
}

void make_singular(Border& border, Index face) {
  const Fan fan = fan_of(border, face);
  border.vertices.change(face) = {.jump = jump_in(border, fan)};
  Corner corner = in_wedge(corner_of_fan(border, fan, border.vertices[face].jump), border, face);
  corner.has_crossover = has_crossover(border, face);
  corner.is_algebraic = false;
  border.corners.change(face) = corner;
}

void find_singular_corners(Border& border, double tolerance) {
  border.vertices = SparseList<VertexData>(border.faces.size());
  border.corners = find_corners(border, [&](const Fan& fan) -> std::optional<Corner> {
    if (is_smooth(border, fan, tolerance)) return std::nullopt;
    const double jump = jump_in(border, fan);
    for (const Index wedge : fan.wedges) {
      if (jump != 0) border.vertices.change(wedge).jump = jump;
    }
    return corner_of_fan(border, fan, jump);
  });
  for (const Face& face : border.faces) {
    if (has_crossover(border, face.number)) border.corners.change(face.number).has_crossover = true;
  }
}

HiddenData data_hidden_in_corners(const Border& border) {
  HiddenData worst;
  for (const Cell& cell : border.cells) {
    if (border.known(cell).source_error > worst.effect)
      worst = {border.known(cell).source_error,
               border.name_of(cell) + ".source cannot be fitted more closely on its bounding box"};
  }
  for (Index index = 0; index < std::ssize(border.faces); ++index) {
    const Face& face = border.faces[index];
    for (const bool at_end : {false, true}) {
      const Corner& corner = border.corner(index, at_end);
      if (!corner.is_singular() || border.has_constant_data(face)) continue;
      const double depth = std::max(face.margins[at_end ? 1 : 0], deepest_look);
      const auto [data, a, b, noise] = border.given(face, at_end, std::array{depth, 4 * depth, 16 * depth});
      // Bounded data settle as the corner nears.
      if (std::abs(data[0] - data[1]) < 0.9 * std::abs(data[1] - data[2])) continue;
      const double distance = depth * face.length;
      const double as_value =
          std::pow(distance / face.length, std::min(corner.exponent, 1.0)) / std::abs(a[0]);
      const double effect = std::abs(data[0] - data[1]) * std::min(as_value, distance / std::abs(b[0]));
      if (!(effect > worst.effect)) continue;
      worst = {effect, fmt::format("{}.data is unbounded near z = {}", border.rule_of(face).key,
                                   brief(face.edge.vertex(at_end).high))};
    }
  }
  return worst;
}

}  // namespace szego
