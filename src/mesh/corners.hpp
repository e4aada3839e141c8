#pragma once

#include <functional>
#include <optional>

#include "mesh/fans.hpp"

namespace szego {

/// A misfit counts in full from this share of the shorter side on, so the tolerance holds that near a corner.
inline constexpr double share_in_full = 1.0 / 16;

/// The corner at the start of each face. The equation gives the exponent of each fan, or nothing where its
/// solution is smooth.
SparseList<Corner> find_corners(const Layout& layout,
                                const std::function<std::optional<Corner>(const Fan&)>& singularity_of);
/// Adds to what a fan's wedges share the angle and the sides of one of them.
Corner in_wedge(Corner corner, const Layout& layout, Index face);

}  // namespace szego
