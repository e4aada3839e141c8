#pragma once

#include "equations/laplace/conditions/border.hpp"

namespace szego {

/// The flux that the data drive through a wall beyond the horizon.
struct FluxTail {
  /// ±1 if it is infinite, however slight its density; or 0.
  double lasting_sign = 0;
  /// Otherwise, in a channel, a bound on it.
  double size = 0;
  /// The flux for each unit of length that a difference of 1 drives across to the wall opposite.
  double conductance = 0;
};

/// For the last face of a wall. It knows nothing of a far field, which matters unless the wall bounds a
/// channel.
FluxTail tail_of(const Border& border, Index face);

}  // namespace szego
