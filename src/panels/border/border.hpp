#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "outline/edge.hpp"
#include "panels/field/far_field.hpp"
#include "szego/general.hpp"

namespace szego {

/// With f = U + iV on the boundary: U, V, or a combination of U and ∂u/∂n = dV/ds.
enum class Given : std::uint8_t { real_part, imaginary_part, flux };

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
};

/// a·u + b·∂u/∂n = data at some points. Where a part of f is given, a = 1 and b = 0.
struct ConditionValues {
  std::vector<double> data, a, b;
  /// How far rounding may scatter the data.
  double noise = 0;
};

using RealFunctionOfPoints = std::function<void(std::span<const WallPoint>, std::span<double>)>;

/// An edge with the domain on its left, and with one condition whose formulas are smooth along it.
struct Face {
  Edge edge;
  Index rule, loop;
  double length;
  /// How near to each end, in the edge's parameter, the data can be trusted to be this face's.
  std::array<double, 2> margins;
  /// It lies so far from the origin that the rounding of its points would show in the data.
  bool is_distant = false;
  Given given = Given::real_part;
  /// For a flux: whether a is ever other than 0, and whether it outweighs b at the scale of the face.
  bool is_robin = false, is_stiff = false;
  /// ∫ ∂u/∂n ds of the far field, and how far that may be off.
  double far_flux = 0, far_flux_error = 0;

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

  [[nodiscard]] bool is_singular() const { return exponent < infinity; }
};

/// A closed run of faces. A slit runs out and back, from a tip.
struct Loop {
  Index wall, first, end;
  double length;
  bool is_slit;
  /// Whether all its vertices came without rounding.
  bool is_exact = false;
};

/// A problem's whole boundary, cut wherever its shape or its conditions are not smooth.
struct Border {
  /// It must outlive the border.
  const GeneralProblem* problem;
  std::vector<Rule> rules;
  std::vector<Face> faces;
  std::vector<Corner> corners;
  std::vector<Loop> loops;
  double extent;
  /// The points at which each wall's data are looked at.
  Index survey_points;
  std::vector<double> wall_lengths;
  /// The largest |a/b| where a and b have opposite signs. Only if it is 0 does the maximum principle hold.
  double opposite_ratio = 0;
  /// The Biot number ∫ |a/b| ds, which is infinite if u is given anywhere.
  double biot = 0;
  bool is_trusted = false;
  /// The unknown is f less these two, so that a high level costs no digits.
  FarField far{};
  Complex level = 0;
  /// A floating boundary's unknown is its u less `level` and less this, the far field's own level.
  double floating_level = 0;

  /// Whether the conditions fix the constant in u, but only just.
  [[nodiscard]] bool has_small_biot() const { return biot > 0 && biot < 1e-2; }
  [[nodiscard]] bool may_be_nearly_singular() const { return opposite_ratio > 0 || has_small_biot(); }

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
  [[nodiscard]] Condition condition(const Face& face) const { return rules[face.rule].condition->condition; }
  [[nodiscard]] bool is_laplace() const { return rules[0].condition->condition >= Condition::dirichlet; }
  [[nodiscard]] const std::string& name_of_loop(Index loop) const {
    return problem->walls[loops[loop].wall].name;
  }
  /// Which of its wall's outlines a loop is.
  [[nodiscard]] Index outline_of_loop(Index loop) const {
    return problem->walls[loops[loop].wall].outlines.size() > 1 ? faces[loops[loop].first].edge.side : 0;
  }
  [[nodiscard]] Box box_of(const Loop& loop) const;
  /// Whether the face's data and coefficients are plain numbers.
  [[nodiscard]] bool has_constant_data(const Face& face) const;
  /// The survey's points on a stretch of this length.
  [[nodiscard]] double survey_share(const Face& face, double length) const {
    return static_cast<double>(survey_points) * length / wall_lengths[loops[face.loop].wall];
  }
  /// The condition as the user gave it, at parameter distances from one end. Throws InputError for values
  /// that are not real and finite.
  [[nodiscard]] ConditionValues given(const Face& face, bool from_end, std::span<const double> depths) const;
  /// The same for the unknown, without the far field and the level.
  [[nodiscard]] ConditionValues sample(const Face& face, bool from_end, std::span<const double> depths) const;
};

/// Throws InputError under the key at fault. Breaks in the data below `tolerance` may be passed over.
Border make_border(const GeneralProblem& problem, double tolerance, Index survey_points);

/// The same faces with other Laplace conditions, one for each rule. They must outlive it, and are trusted to
/// balance their fluxes.
Border with_conditions(Border border, std::span<const WallCondition> conditions, double tolerance);

/// The same faces with u = 0 on the first loop and u = 1 on the others.
Border with_capacitor_data(Border border);

}  // namespace szego
