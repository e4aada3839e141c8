#pragma once

#include <string>

#include "base/numerics/periodic_function.hpp"
#include "shapes/curves/polygon.hpp"

namespace szego {

void require_inner_radius(double r);

/// A polygon fine enough to stand for the curve in geometric tests.
Polygon outline(const FourierSeries& curve);

// These throw InputError under `key`, with the place. `subject` begins the sentence.

/// The polygon has an inside and does not cross itself.
void require_simple(const Polygon& polygon, const std::string& key, const std::string& subject);
/// The curve is simple, and its tangent never vanishes and turns once.
void require_smooth_and_simple(const FourierSeries& curve, const std::string& key,
                               const std::string& subject);
/// The inner curve lies strictly inside the outer one.
void require_nested(const Polygon& outer_curve, const Polygon& inner_curve, const std::string& key,
                    const std::string& subject);

}  // namespace szego
