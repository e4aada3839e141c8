#pragma once

#include <optional>
#include <string>
#include <vector>

#include "shapes/drawings/sketch/sketch.hpp"
#include "szego/general.hpp"

namespace szego {

/// The stretches of a wall along which some layers of its drawing have curves.
struct WallMarks {
  /// 1 on those stretches, and 0 elsewhere.
  WallFunction where;
  /// A point of an open curve of those layers that lies off the wall, in the file's own units.
  std::optional<Complex> stray{};
};

/// Gives the outlines a vertex wherever a stretch ends, and keeps their t and their sides. Throws InputError
/// for an unknown layer, and if there is no such stretch.
WallMarks mark_wall(std::vector<Outline>& outlines, const Sketch& sketch,
                    const std::vector<std::string>& layers, double scale);

}  // namespace szego
