#pragma once

#include <span>
#include <vector>

#include "outline/edge.hpp"
#include "szego/general.hpp"

namespace szego {

/// The box on which a problem's layers end. It is insulated, and so far off that the drawing does not feel
/// it.
struct Horizon {
  /// `finite` holds the other shapes, and may be empty.
  Horizon(const GeneralProblem& problem, const Box& finite, double tolerance);

  /// Round those shapes and the layers' heights.
  Box drawing, box;
  /// The x of the layers' vertices, graded from the drawing to beyond the box.
  std::vector<double> cuts;
  double truncation = 0;
  bool is_channel = false;
};

/// The closed path round above < y < below, from the first cut to the last. Its parameter is x, and its sides
/// are 0 at the bottom and 1 at the top.
Path strip_between(double above, double below, std::span<const double> cuts);

}  // namespace szego
