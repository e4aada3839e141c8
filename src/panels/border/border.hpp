#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "outline/edge.hpp"
#include "panels/border/drawing.hpp"
#include "panels/field/far_field.hpp"
#include "panels/field/particular_solution.hpp"
#include "szego/general.hpp"

namespace szego {

/// With f = U + iV on the boundary: U, V, or a combination of U and ∂u/∂n = dV/ds.
enum class Given : std::uint8_t { real_part, imaginary_part, flux };

inline bool is_schwarz(Condition condition) {
  return condition == Condition::real || condition == Condition::imag;
}

struct ValueRange {
  double least = infinity, most = -infinity;

  void include(double value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  [[nodiscard]] double size() const { return std::max({0.0, -least, most}); }
  [[nodiscard]] double spread() const { return std::max(0.0, most - least); }
  /// The least detail that matters at a relative accuracy. A level counts only through its rounding.
  [[nodiscard]] double detail(double accuracy) const { return accuracy * spread() + 16 * epsilon * size(); }
};

/// One condition of a wall: its own, or that of a part.
struct Rule {
  const WallCondition* condition;
  /// Such as "pipe" or "pipe.part0".
  std::string key;
  /// The values of the data, a and b in a first look along the wall.
  std::array<ValueRange, 3> ranges{};
  /// Of a part with a name: its number. Otherwise −1.
  Index named_part = -1;
  /// Set for one that the border adds for a whole loop, whatever outlines that lies on.
  std::shared_ptr<const WallCondition> of_loop{};
};

/// a·u + b·∂u/∂n = data at some points. Where a part of f is given, a = 1 and b = 0.
struct ConditionValues {
  std::vector<double> data, a, b;
  /// How far rounding may scatter the data.
  double noise = 0;
};

using RealFunctionOfPoints = std::function<void(std::span<const WallPoint>, std::span<double>)>;

/// The two faces of an interface share its conditions out as if they were walls.
enum class Role : std::uint8_t {
  wall,
  horizon,  ///< no flux passes, beside the far field's
  lead,     ///< on the better conductor's side: the flux comes from the twin
  follow,   ///< on the other: u comes from the twin, through the contact resistance if there is one
};

/// One side of an edge. It runs with its cell on the left, and has one condition whose formulas are smooth
/// along it.
struct Face {
  Edge edge;
  Index rule = 0, loop = 0, cell = 0;
  double length = 0;
  /// How near to each end, in the edge's parameter, the data can be trusted to be this face's.
  std::array<double, 2> margins{};
  Role role = Role::wall;
  /// Of a wall: its number, and which of its outlines this is on.
  Index wall = -1, outline = 0;
  /// The other side of an interface or a slit, or −1. The two keep the same panels.
  Index twin = -1;
  double resistance = 0;
  /// On a lattice: the step from the user's outline to this copy, or from the twin to this side of the cell.
  Complex shift = 0;
  /// It lies so far from the origin that the rounding of its points would show in the data.
  bool is_distant = false;
  /// The points at which its data are looked at, for each unit of length.
  double survey_density = 0;
  Given given = Given::real_part;
  /// For a flux: whether a is ever other than 0, and whether it outweighs b at the scale of the face.
  bool is_robin = false, is_stiff = false;
  /// ∫ σ∂u/∂n ds of the cell's known part, and how far that may be off.
  double known_flux = 0, known_flux_error = 0;

  [[nodiscard]] bool is_interface() const { return role == Role::lead || role == Role::follow; }
  /// Whether u is continuous across it.
  [[nodiscard]] bool joins() const { return is_interface() && resistance == 0; }
  [[nodiscard]] bool is_seam() const { return is_interface() && shift != 0.0; }
  [[nodiscard]] bool is_slit() const { return role == Role::wall && twin >= 0; }
  /// Whether it is a wall on which u is given or floats.
  [[nodiscard]] bool holds_value() const { return role == Role::wall && given == Given::real_part; }
  [[nodiscard]] double within_margins(bool from_end, double depth) const {
    return std::clamp(depth, margins[from_end ? 1 : 0], 1 - margins[from_end ? 0 : 1]);
  }
  /// The point at the parameter distance `depth` from one end, or at the margin.
  [[nodiscard]] WallPoint point(bool from_end, double depth) const;
  void evaluate(const RealFunctionOfPoints& function, bool from_end, std::span<const double> depths,
                std::span<double> values) const;
};

/// The vertex at the start of a face.
struct Corner {
  /// f behaves like ρ^exponent. It is infinite where everything is smooth.
  double exponent = infinity;
  /// The error of cutting the grading off at h is of the order h^power.
  double power = 1;
  /// Beyond this distance a misfit counts in full.
  double length = 0;
  /// The two faces of a slit or of a cusp meet here.
  bool is_tip = false;
  /// On the side of the domain.
  double angle = pi;
  /// The given part of f before the vertex less that after it, if they differ.
  double jump = 0;
  /// Where the far field is singular: the depths, before and after, between which integrals go round the
  /// vertex.
  std::array<double, 2> detour{};
  /// Interfaces meet here, so the exponent is that of the whole fan.
  bool is_junction = false;
  /// Two fluxes are told apart by V here, which must then be as accurate as anywhere.
  bool is_metered = false;
  /// It is metered, and just outside the domain one of its sides forms a cusp with another corner's.
  bool flanks_cusp = false;
  /// The circulation was chosen to take its singular mode away.
  bool meets_kutta_condition = false;

  /// The lengths of its sides, before and after. A curve that is singular at its end is fitted by pieces that
  /// shrink towards it, and those make one side.
  std::array<double, 2> sides{};
  /// Whether the parameter of each side comes to rest here, so that the distance grows like its square.
  std::array<bool, 2> stands_still{};
  /// For a smooth vertex between such pieces: the face at whose start their corner is, or −1; and the way to
  /// it along the loop, which is negative if it lies behind.
  Index end_of_side = -1;
  double way = 0;

  [[nodiscard]] bool is_singular() const { return exponent < infinity; }
  /// Whether its sides are so near on the outside that they give almost the same equations, as a slit's do.
  [[nodiscard]] bool is_sharp() const { return angle > 1.9 * pi; }
};

/// Faces that follow each other round. A lone slit runs out and back, from a tip.
struct Loop {
  /// The wall is −1 unless the loop is all on one outline.
  Index wall, first, end;
  double length;
  bool is_slit;
  /// Whether all its vertices came without rounding.
  bool is_exact = false;
};

/// A connected part of one material. There u is a known part plus the real part of a holomorphic f, in the
/// medium's plane.
struct Cell {
  /// −1 for what no region covers.
  Index region;
  /// If the cell is bounded, the first is the outer one.
  Index first_loop, end_loop;
  bool is_unbounded;
  Medium medium;
  /// On a lattice: the step from the user's region to this copy.
  Complex shift = 0;
  /// The known part is the sum of these three, the first only if `has_far`. So a high level costs no digits.
  bool has_far = false;
  ParticularSolution particular{};
  Complex level = 0;
  /// For a fitted source: how far the particular solution may be off, and its size at the source's peak.
  double source_error = 0, source_peak = 0;
  /// The cell whose level it shares. If no wall gives u in that one, the level has an unknown part.
  Index level_owner = 0;
  bool has_dirichlet = false;

  [[nodiscard]] double sigma() const { return medium.sigma(); }
};

enum class Posing : std::uint8_t {
  as_given,
  twisted,      ///< each hole floats, with the flux that the source would have given in it
  circulating,  ///< a net flux may leave at infinity
};

/// A problem's faces, loops and cells, cut wherever the shape or the conditions are not smooth.
struct Border {
  /// It must outlive the border.
  const GeneralProblem* problem;
  /// The walls' in order, each before those of its parts. The last two stand in for faces that are no walls.
  std::vector<Rule> rules{};
  std::vector<Face> faces{};
  std::vector<Corner> corners{};
  std::vector<Loop> loops{};
  std::vector<Cell> cells{};
  Frame frame{};
  /// Round what the user drew, and its diagonal.
  Box box{};
  double extent = 0;
  /// The points at which each wall's data are looked at.
  Index survey_points = 0;
  /// What was read in one of two ways.
  std::vector<std::string> notes{};
  /// The largest |a/bσ| where a and b have opposite signs. Only if it is 0 does the maximum principle hold.
  double opposite_ratio = 0;
  /// The Biot number ∫ |a/bσ| ds, which is infinite if u is given anywhere.
  double biot = 0;
  bool is_trusted = false;
  Posing posing = Posing::as_given;
  FarField far{};
  /// The mean gradient on a lattice.
  Complex gradient = 0;
  /// The level of the whole u.
  Complex level = 0;
  /// A floating boundary's unknown is its u less its cell's level and less this, the known part's own level.
  double floating_level = 0;

  /// Whether the conditions fix the constant in u, but only just.
  [[nodiscard]] bool has_small_biot() const { return biot > 0 && biot < 1e-2; }
  [[nodiscard]] bool may_be_nearly_singular() const { return opposite_ratio > 0 || has_small_biot(); }
  /// Whether it is one cell whose loops are whole outlines.
  [[nodiscard]] bool is_plain() const {
    return cells.size() == 1 && std::ranges::all_of(loops, [](const Loop& loop) { return loop.wall >= 0; });
  }

  [[nodiscard]] Index next(Index face) const {
    const Loop& loop = loops[faces[face].loop];
    return face + 1 < loop.end ? face + 1 : loop.first;
  }
  [[nodiscard]] Index previous(Index face) const {
    const Loop& loop = loops[faces[face].loop];
    return face > loop.first ? face - 1 : loop.end - 1;
  }
  [[nodiscard]] const Corner& corner(Index face, bool at_end) const {
    return corners[at_end ? next(face) : face];
  }
  /// The face at whose start the corner is that one end of a face leads to, and the distance from that end.
  [[nodiscard]] std::pair<Index, double> corner_beyond(Index face, bool at_end) const {
    const Index vertex = at_end ? next(face) : face;
    const Corner& near = corners[vertex];
    if (near.end_of_side < 0 || (near.way > 0) != at_end) return {vertex, 0};
    return {near.end_of_side, std::abs(near.way)};
  }
  /// Whether a face is the last of a line without end.
  [[nodiscard]] bool meets_horizon(Index face) const {
    const auto is_horizon = [&](Index other) { return faces[other].role == Role::horizon; };
    return !is_horizon(face) && (is_horizon(next(face)) || is_horizon(previous(face)));
  }
  [[nodiscard]] double least_sigma() const { return std::ranges::min(cells, {}, &Cell::sigma).sigma(); }
  [[nodiscard]] double greatest_sigma() const { return std::ranges::max(cells, {}, &Cell::sigma).sigma(); }
  [[nodiscard]] const Cell& cell_of(const Face& face) const { return cells[face.cell]; }
  [[nodiscard]] Index cell_of_loop(Index loop) const { return faces[loops[loop].first].cell; }
  [[nodiscard]] std::span<const Face> faces_of(const Loop& loop) const {
    return std::span(faces).subspan(loop.first, loop.end - loop.first);
  }
  [[nodiscard]] std::span<const Face> faces_of(const Cell& cell) const {
    return {faces.begin() + loops[cell.first_loop].first, faces.begin() + loops[cell.end_loop - 1].end};
  }
  [[nodiscard]] std::span<const Rule> rules_of_walls() const {
    return std::span(rules).first(rules.size() - 2);
  }
  [[nodiscard]] Condition condition(const Face& face) const { return rules[face.rule].condition->condition; }
  [[nodiscard]] bool is_laplace() const { return !is_schwarz(rules[0].condition->condition); }
  /// Of its wall, or of a region beside it, or "domain".
  [[nodiscard]] const std::string& name_of(const Face& face) const;
  [[nodiscard]] const std::string& name_of(const Cell& cell) const;
  [[nodiscard]] const std::string& name_of_loop(Index loop) const {
    return name_of(faces[loops[loop].first]);
  }
  [[nodiscard]] Index outline_of_loop(Index loop) const { return faces[loops[loop].first].outline; }
  /// In its medium's plane.
  [[nodiscard]] Box box_of(const Loop& loop) const;
  /// Whether the face's data and coefficients are plain numbers.
  [[nodiscard]] bool has_constant_data(const Face& face) const;
  /// Whether sample() is constant along it too.
  [[nodiscard]] bool has_constant_samples(const Face& face) const;
  /// The condition as the user gave it, at parameter distances from one end. Throws InputError for values
  /// that are not real and finite.
  [[nodiscard]] ConditionValues given(const Face& face, bool from_end, std::span<const double> depths) const;
  /// The same for f, in its medium's plane and without the known part. On an interface it leaves out the
  /// twin's f.
  [[nodiscard]] ConditionValues sample(const Face& face, bool from_end, std::span<const double> depths) const;
};

/// Throws InputError under the key at fault. Breaks in the data below `tolerance` may be passed over. A
/// horizon is so far off that it echoes the larger of that and `least_echo`.
Border make_border(const GeneralProblem& problem, double tolerance, Index survey_points,
                   Posing posing = Posing::as_given, double least_echo = 0);

/// The same faces with other Laplace conditions, one for each of the walls' rules, and with no far field or
/// source. The conditions must outlive it, and are trusted to balance their fluxes.
Border with_conditions(Border border, std::span<const WallCondition> conditions, double tolerance,
                       Complex gradient = 0);

/// The same faces with u = 0 on the first loop and u = 1 on the others.
Border with_capacitor_data(Border border);

}  // namespace szego
