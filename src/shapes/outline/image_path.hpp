#pragma once

#include <functional>
#include <span>

#include "shapes/outline/edge.hpp"

namespace szego {

/// The image of a path under a function that is holomorphic beside it, and moves points to their images. It
/// has the path's corners and its parameter, and lies within about `tolerance` of the true image.
Path image_of_path(const Path& path, const std::function<void(std::span<Complex>)>& function,
                   double tolerance);

}  // namespace szego
