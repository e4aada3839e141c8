#pragma once

#include <string>
#include <vector>

#include "shapes/drawings/drawing_reading.hpp"

namespace szego {

/// What the layers of a drawing probably stand for.
struct StudyDraft {
  struct Part {
    std::string name, layer;
  };
  /// A boundary or a region.
  struct Shape {
    std::string name;
    DrawingChoice choice;
    /// Its fault says why it is left out.
    DrawingReading reading{};
    bool is_piece = false;
    std::vector<Part> parts{};

    [[nodiscard]] bool is_sound() const { return reading.fault.empty(); }
  };

  std::vector<Shape> boundaries{};
  /// In the order in which they are painted.
  std::vector<Shape> regions{};
};

/// Layers that lie side by side or overlap become regions within one boundary. Otherwise each becomes a
/// boundary, or one stands for all. A layer of open curves along a boundary becomes a part of it.
StudyDraft draft_study(const Sketch& sketch);

}  // namespace szego
