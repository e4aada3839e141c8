#pragma once

#include "base/numerics/periodic_function.hpp"
#include "equations/laplace/maps/field/map_parts.hpp"

namespace szego {

struct WallValues {
  const WallFunction& f;
  double noise;
  /// Whether they are multiplied by √z′(w).
  bool with_root;
};

/// Their Fourier series round the image of a loop, by arg w. The integrals are
/// taken along the domain's own panels, which are split where the integrand is rough.
FourierSeries series_on_image(const MapParts& map, Index loop, const WallValues& values, Index degree);

}  // namespace szego
