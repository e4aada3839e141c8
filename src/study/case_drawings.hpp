#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "shapes/drawings/drawing_reading.hpp"
#include "study/case.hpp"

namespace szego {

/// What a case takes of the drawing under one key, which may have a fault. Null if the file is a table of
/// points.
std::shared_ptr<const DrawingReading> reading_of(const Case& item, const Setting& file);
/// The same, but it throws a fault as an InputError under that key.
std::shared_ptr<const DrawingReading> drawing_in(const Case& item, const Setting& file);

/// That of a boundary or a region. Throws InputError if it is out of range.
double scale_of(const Case& item, const std::string& section);

/// A point on some or all of the drawings' loops, with its number and its layer, for a picture.
std::vector<std::pair<Complex, std::string>> loop_labels_of(const Case& item);

}  // namespace szego
