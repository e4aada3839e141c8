#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "shapes/drawings/sketch/sketch.hpp"
#include "study/case.hpp"

namespace szego {

/// The shapes of a case or of a drawing, as far as they can be read, for a picture before any solve.
struct DomainPreview {
  struct Shape {
    std::string name;
    /// "boundary", "region", "part" or "layer".
    std::string kind;
    /// If it is filled, they run with the shape on their left.
    std::vector<std::vector<Complex>> lines{};
    bool is_filled = false;
    std::optional<Layer> layer{};
  };

  std::vector<Shape> shapes{};
  std::vector<std::pair<Complex, std::string>> labels{};
  /// Why it would be refused, and where.
  std::string fault{};
  std::optional<Complex> fault_place{};

  /// As python/szego/preview.py reads it.
  [[nodiscard]] std::string json() const;
};

DomainPreview preview_of(const Sketch& sketch);
/// The case must have no fault() of its own.
DomainPreview preview_of(const Case& item);

}  // namespace szego
