#pragma once

#include <functional>
#include <string>
#include <vector>

#include "equations/laplace/conditions/border.hpp"
#include "equations/laplace/conditions/far_horizon.hpp"

namespace szego {

/// Changes the rules of a border whose walls have been cut, before anything is made of them.
using Amendment = std::function<void(Border&)>;

/// Throws InputError under the key at fault. Breaks in the data below `tolerance` may be passed over. A
/// horizon is so far off that it echoes the larger of that and the `echo`'s share.
Border make_border(const GeneralProblem& problem, double tolerance, Index survey_points,
                   const Amendment& amend = {}, const Echo& echo = {0});

/// Other data on the faces of a problem, with no far field and no source. Its fluxes are trusted to balance,
/// or to leave at infinity.
struct Load {
  /// What it is solved for, as a message names it: "the capacitances of 'core'".
  std::string purpose;
  /// One for each of the border's rules, unless `condition_of` chooses among them for each face of a wall.
  std::vector<WallCondition> conditions;
  std::function<Index(const Face&)> condition_of{};
  /// The mean gradient on a lattice.
  Complex gradient = 0;
  /// Whether the conductivity is 1 in place of the problem's, which must have one cell.
  bool is_in_vacuum = false;
};

// Loads that keep the problem's kinds of condition, and so its matrix. All their data are 0, but for what
// their names say.
Load unit_voltage(const Border& border, Index wall, std::string purpose);
Load unit_flux(const Border& border, Index wall, std::string purpose);
Load mean_gradient(const Border& border, Complex gradient, std::string purpose);

Border with_load(Border border, const Load& load, double tolerance);

}  // namespace szego
