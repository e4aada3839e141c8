#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "shapes/drawings/chosen_loops.hpp"
#include "szego/outline.hpp"

namespace szego {

/// A shape of a drawing, ready to bound a domain or a region.
struct DrawingReading {
  /// By falling area, each marked as a hole or not. They may touch, but neither cross nor abut.
  std::vector<Outline> outlines{};
  /// For each chosen loop: a point on it, and its layer with its number.
  std::vector<std::pair<Complex, std::string>> labels{};
  /// What was found, joined and left out, in one line. It ends with figures that any other shape would
  /// change.
  std::string account{};
  std::vector<std::string> doubts{};
  double area = 0;
  /// The furthest that a vertex was moved.
  double moved = 0;
  /// Whether the file paints another shape than the even-odd rule gives.
  bool fill_matters = false;
  /// Why there are no outlines, with the remedy; and where, in the file's own units.
  std::string fault{};
  std::optional<Complex> fault_place{};
};

/// Reads several choices together, so that shapes which abut in the drawing do so to the last bit.
std::vector<DrawingReading> read_drawing(const Sketch& sketch, std::span<const DrawingChoice> choices);

}  // namespace szego
