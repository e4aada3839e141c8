#include "equations/laplace/questions/trailing_edge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

constexpr double least_turn_of_edge = 20 * one_degree;
// Two corners are a blunt edge if they lie within this share of the chord.
constexpr double widest_base = 0.05;
// Corners whose turns differ by less are equally sharp.
constexpr double same_turn = 0.01 * one_degree;
// The far field is looked at this many times the drawing's size away.
constexpr double far_away = 1e14;
constexpr double same_stream = 1e-9;

double chord_from(const Border& border, const Loop& loop, Complex z) {
  constexpr int points = 16;
  constexpr int zooms = 10;
  double chord = 0;
  for (const Face& face : border.faces_of(loop)) {
    std::pair<double, double> best{0, 0.5};
    for (int zoom = 0; zoom < (face.edge.is_line() ? 1 : zooms); ++zoom) {
      const double middle = best.second;
      for (int j = -points / 2; j <= points / 2; ++j) {
        const double s = std::clamp(middle + j * std::pow(points / 2, -zoom) / points, 0.0, 1.0);
        best = std::max(best, {modulus(face.edge.point(s) - z), s});
      }
    }
    chord = std::max(chord, best.first);
  }
  return chord;
}

const Loop& loop_of_airfoil(const Border& border, Index number) {
  const Wall& wall = border.problem->walls[number];
  const auto refuse = [&](const char* cause) { throw InputError(wall.name + ".flux", cause); };
  const GeneralProblem& problem = *border.problem;
  if (!problem.regions.empty() || problem.lattice || (problem.source && problem.source.constant() != 0.0) ||
      problem.conductivity.along != 1 || problem.conductivity.across != 1)
    refuse(
        "kutta takes u as the stream function of an ideal flow; leave out the regions, the conductivity, the "
        "source and the periods");
  if (wall.outlines.size() > 1 || !wall.parts.empty())
    refuse("kutta needs one outline without parts; give each airfoil a boundary of its own");
  const auto found = std::ranges::find(border.loops, number, &Loop::wall);
  if (found == border.loops.end()) refuse("kutta needs an airfoil that touches nothing");
  const Cell& cell = border.cell_of(border.faces[found->first]);
  if (!cell.is_unbounded && found - border.loops.begin() == cell.first_loop)
    refuse("kutta needs an airfoil, but the domain lies inside this boundary");
  return *found;
}

TrailingEdge end_of_slit(const Border& border, const Loop& loop) {
  const Complex z = border.problem->walls[loop.wall].outlines[0].path().edges.back().end();
  const auto faces = border.faces_of(loop);
  const auto distance = [&](const Face& face) { return modulus(face.edge.start() - z); };
  return {loop.wall, z, loop.first + (std::ranges::min_element(faces, {}, distance) - faces.begin())};
}

/// Of equally sharp corners, the one furthest downstream.
TrailingEdge sharpest_corner(const Border& border, const Loop& loop, std::vector<std::string>& notes) {
  const std::string& name = border.problem->walls[loop.wall].name;
  const auto turn = [&](Index face) { return border.corners[face].angle - pi; };
  std::vector<std::pair<double, TrailingEdge>> candidates;
  for (Index face = loop.first; face < loop.end; ++face) {
    if (turn(face) < least_turn_of_edge) continue;
    candidates.emplace_back(turn(face), TrailingEdge{loop.wall, border.faces[face].edge.start(), face});
    const bool is_base = turn(border.next(face)) >= least_turn_of_edge &&
                         border.faces[face].length < widest_base * loop.length / 2;
    if (is_base)
      candidates.emplace_back(turn(face) + turn(border.next(face)),
                              TrailingEdge{loop.wall, border.faces[face].edge.point(0.5), -1});
  }
  if (candidates.empty())
    throw InputError(
        name + ".flux",
        fmt::format(
            "kutta needs a trailing edge, but '{}' has no corner that turns by {:.0f} degrees; give the flux "
            "as a number, which is minus the circulation, or keep a table's corners with join = \"straight\"",
            name, least_turn_of_edge / one_degree));
  const double sharpest = std::ranges::max(candidates, {}, &std::pair<double, TrailingEdge>::first).first;
  std::erase_if(candidates, [&](const auto& candidate) { return candidate.first < sharpest - same_turn; });
  const Complex stream = is_finite(free_stream(border)) ? free_stream(border) : 1;
  const TrailingEdge edge = std::ranges::max(candidates, {}, [&](const auto& candidate) {
                              return dot(candidate.second.z, stream);
                            }).second;
  if (candidates.size() > 1)
    notes.push_back(fmt::format(
        "'{}' has {} equally sharp corners, and its trailing edge was taken at z = {}, which is the furthest "
        "{}",
        name, candidates.size(), brief(edge.z), is_finite(free_stream(border)) ? "downstream" : "right"));
  if (edge.face < 0)
    notes.push_back(
        fmt::format("'{}' has a blunt trailing edge, so the flow was made to leave from the middle of its "
                    "base, at z = {}",
                    name, brief(edge.z)));
  return edge;
}

}  // namespace

Complex free_stream(const Border& border) {
  const ComplexFunction& slope = border.problem->far_derivative;
  if (!slope) return {not_a_number, not_a_number};
  const Complex arm = far_away * border.extent * std::polar(1.0, 1.0);
  const Complex one = slope(border.box.centre() + arm);
  const Complex other = slope(border.box.centre() + 2.0 * times_i(arm));
  return modulus(one - other) < same_stream * modulus(one) ? -times_i(std::conj(one))
                                                           : Complex(not_a_number, not_a_number);
}

std::vector<TrailingEdge> trailing_edges(const Border& border, std::span<const Index> airfoils,
                                         std::vector<std::string>& notes) {
  std::vector<TrailingEdge> edges;
  for (const Index wall : airfoils) {
    const Loop& loop = loop_of_airfoil(border, wall);
    TrailingEdge& edge =
        edges.emplace_back(loop.is_slit ? end_of_slit(border, loop) : sharpest_corner(border, loop, notes));
    edge.chord = chord_from(border, loop, edge.z);
    if (dot(edge.z - border.box_of(loop).centre(), free_stream(border)) < 0)
      notes.push_back(fmt::format(
          "the trailing edge of '{}', at z = {}, points upstream; far = \"-i*z\" is a stream from the left",
          border.problem->walls[wall].name, brief(edge.z)));
  }
  if (!is_finite(free_stream(border)))
    notes.emplace_back("there is no lift coefficient, because far gives no uniform stream to measure it by");
  return edges;
}

}  // namespace szego
