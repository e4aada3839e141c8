#pragma once

#include <string>
#include <vector>

#include "shapes/drawings/drawing_reading.hpp"

/// What the user is told of a drawing.
namespace szego {

/// The loops that were found, the gaps that were closed and what was left out.
std::string account_of_loops(const Sketch& sketch, const DrawingChoice& choice, const ChosenLoops& chosen);
/// The size and the place of a reading's outlines. A stored case is reused only while this stays the same.
std::string account_of_shape(const DrawingReading& reading, const DrawingChoice& choice);
/// Whatever was guessed or left out, and could change the shape.
std::vector<std::string> doubts_of_loops(const Sketch& sketch, const DrawingChoice& choice,
                                         const ChosenLoops& chosen);

}  // namespace szego
