#include "panels/border/corners.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "text/strings.hpp"

namespace szego {
namespace {

// A misfit counts in full from this share of the shorter side on, so the tolerance holds that near a corner.
constexpr double share_in_full = 1.0 / 16;
constexpr double straddling_depth = 1e-3;
constexpr double least_roughness = 1e-11;
constexpr double tip_angle = two_pi - 1e-9;
constexpr double deepest_look = 1e-30;

/// Whether the data, a and b go smoothly across a vertex at which the shape does.
bool data_are_smooth_across(const Border& border, const Piece& before, const Piece& after, double tolerance) {
  if (before.rule != after.rule || before.given != after.given) return false;
  if (border.has_constant_data(after)) return true;
  const auto span_of = [](const Piece& piece) { return std::abs(piece.edge.t1 - piece.edge.t0); };
  const double reach = straddling_depth * std::min(span_of(before), span_of(after));
  for (const int which : {0, 1, 2}) {
    if (which > 0 && border.condition(after) != Condition::robin) break;
    const auto across = [&](std::span<const double> steps, std::span<Complex> out) {
      std::vector<WallPoint> points;
      for (const double step : steps) {
        const Piece& piece = step < 0 ? before : after;
        points.push_back(piece.point(step < 0, std::abs(step) / span_of(piece)));
      }
      const ConditionValues values = border.sample(after, points);
      const std::vector<double>& chosen = which == 0 ? values.data : (which == 1 ? values.a : values.b);
      std::copy(chosen.begin(), chosen.end(), out.begin());
    };
    const Chebyshev fit = Chebyshev::through(across, -reach, 0.9 * reach);
    const double size = std::max(border.rules[after.rule].sizes[which], std::abs(fit.coefficients[0]));
    if (fit.tail() > std::max(least_roughness, 1e-4 * tolerance) * size) return false;
  }
  return true;
}

double datum_at(const Border& border, const Piece& piece, bool at_end, double depth) {
  const WallPoint point = piece.point(at_end, depth);
  return border.sample(piece, {&point, 1}).data[0];
}

double jump_between(const Border& border, const Piece& before, const Piece& after) {
  if (before.given != after.given || after.given == Given::flux) return 0;
  const double size = std::max(border.rules[before.rule].sizes[0], border.rules[after.rule].sizes[0]);
  const auto jump = [&](double depth) {
    return datum_at(border, before, true, depth) - datum_at(border, after, false, depth);
  };
  // Data such as √ρ close the gap as the corner nears.
  return std::abs(jump(1e-9)) > 1e-6 * size && std::abs(jump(1e-13)) > 0.9 * std::abs(jump(1e-9))
             ? jump(1e-13)
             : 0;
}

Corner corner_between(const Border& border, const Piece& before, const Piece& after, double tolerance) {
  const bool is_smooth = before.edge.smooth_end && after.edge.smooth_start;
  if (is_smooth && data_are_smooth_across(border, before, after, tolerance)) return {};
  const bool folds_back = border.loops[after.loop].is_slit && before.edge.start() == after.edge.end();
  const double angle = folds_back ? two_pi : (is_smooth ? pi : angle_on_left(before.edge, after.edge));
  if (angle == 0) {
    throw InputError(
        border.name_of_loop(after.loop),
        fmt::format("the domain narrows to a cusp at z = {}, which cannot be resolved; cut its tip off, "
                    "which changes the solution elsewhere very little",
                    brief(after.edge.start())));
  }
  // A stiff Robin condition acts like Neumann's very near the corner and like Dirichlet's further off.
  const auto holds_value = [](const Piece& piece, bool further_off) {
    return piece.given == Given::real_part || (further_off && piece.is_stiff);
  };
  const bool switches = holds_value(before, false) != holds_value(after, false) ||
                        holds_value(before, true) != holds_value(after, true);
  const double exponent = pi / angle / (switches ? 2 : 1);
  const double jump = jump_between(border, before, after);
  const double of_solution = jump != 0 ? 0 : std::min(exponent, 2.0);
  return {exponent,
          std::min(exponent, 1.0) + of_solution,
          share_in_full * std::min(before.length, after.length),
          angle > tip_angle,
          angle,
          jump};
}

}  // namespace

std::vector<Corner> find_corners(const Border& border, double tolerance) {
  std::vector<Corner> corners;
  corners.reserve(border.pieces.size());
  for (Index piece = 0; piece < std::ssize(border.pieces); ++piece)
    corners.push_back(
        corner_between(border, border.pieces[border.previous(piece)], border.pieces[piece], tolerance));
  return corners;
}

HiddenData data_hidden_in_corners(const Border& border) {
  HiddenData worst;
  for (Index index = 0; index < std::ssize(border.pieces); ++index) {
    const Piece& piece = border.pieces[index];
    for (const bool at_end : {false, true}) {
      const Corner& corner = border.corner(index, at_end);
      if (!corner.is_singular() || border.has_constant_data(piece)) continue;
      const double depth = std::max(piece.margins[at_end ? 1 : 0], deepest_look);
      const std::array points{piece.point(at_end, depth), piece.point(at_end, 4 * depth),
                              piece.point(at_end, 16 * depth)};
      const auto [data, a, b] = border.sample(piece, points);
      // Bounded data settle as the corner nears.
      if (std::abs(data[0] - data[1]) < 0.9 * std::abs(data[1] - data[2])) continue;
      const double distance = depth * piece.length;
      const double as_value =
          std::pow(distance / piece.length, std::min(corner.exponent, 1.0)) / std::abs(a[0]);
      const double effect = std::abs(data[0] - data[1]) * std::min(as_value, distance / std::abs(b[0]));
      if (!(effect > worst.effect)) continue;
      worst = {effect, fmt::format("{}.data is unbounded near z = {}", border.rules[piece.rule].key,
                                   brief(piece.edge.vertex(at_end)))};
    }
  }
  return worst;
}

}  // namespace szego
