#pragma once

#include <array>
#include <string>

#include "shapes/curves/curve.hpp"
#include "szego/domain.hpp"

namespace szego {

using CurvePair = std::array<Curve, 2>;

/// A conformal map known on the boundary: φ = θ + angle gap(θ) on each curve.
struct BoundaryCorrespondence {
  double r = 0;
  std::array<FourierSeries, 2> angle_gap;
  double error = 0;
  std::string limitation{};
};

DomainPtr curves_domain(CurvePair curves, const BoundaryCorrespondence& map);
DomainPtr restore_curves_domain(const DomainRecord& record);

}  // namespace szego
