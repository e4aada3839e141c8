#pragma once

#include <string>
#include <string_view>

#include "shapes/drawings/sketch/sketch.hpp"

namespace szego {

/// Whether a file's ending is that of a drawing.
bool is_drawing(std::string_view name);
/// The same for a table. A name in .json may be either, and only GeoJSON starts with a brace.
bool may_be_table(std::string_view name);
/// Reads decoded text by the ending of `name`. Throws InputError, which names the file.
Sketch read_sketch(std::string_view text, const std::string& name);

}  // namespace szego
