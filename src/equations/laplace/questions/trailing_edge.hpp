#pragma once

#include <span>
#include <string>
#include <vector>

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// Where the flow leaves an airfoil.
struct TrailingEdge {
  Index wall;
  Complex z;
  /// The face that starts there; −1 for the middle of a blunt edge.
  Index face;
  /// The greatest distance from there to the airfoil.
  double chord = 0;
};

/// The velocity of the stream far off, as x + iy; NaN unless the far field tends to a uniform one.
Complex free_stream(const Border& border);

/// Adds a note for each that had to be chosen. Throws InputError unless each wall is one airfoil with a
/// corner.
std::vector<TrailingEdge> trailing_edges(const Border& border, std::span<const Index> airfoils,
                                         std::vector<std::string>& notes);

}  // namespace szego
