#pragma once

#include <string>
#include <utility>
#include <vector>

#include "drawings/sketch.hpp"
#include "szego/outline.hpp"

namespace szego {

/// What a study takes of a drawing. An empty list means all.
struct DrawingChoice {
  std::vector<std::string> layers{};
  /// Among those of the layers, by falling area.
  std::vector<Index> loops{};
  double scale = 1;
};

/// The loops of a drawing, ready to bound a domain or a region.
struct DrawingReading {
  /// By falling area, each with its depth.
  std::vector<Outline> outlines{};
  /// For each: a point on it, and its layer with its number.
  std::vector<std::pair<Complex, std::string>> labels{};
  /// What was found, joined and left out, in one line.
  std::string account{};
  std::vector<std::string> doubts{};
  /// The furthest that a vertex was moved.
  double moved = 0;
};

/// Throws InputError, with the place or the remedy, unless the choice gives loops that do not cross.
DrawingReading read_drawing(const Sketch& sketch, const DrawingChoice& choice);

/// Those that have curves, each once.
std::vector<std::string> layer_names(const Sketch& sketch);

}  // namespace szego
