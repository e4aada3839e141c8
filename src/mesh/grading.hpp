#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/numerics/box_tree.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// How an error beside a corner counts.
enum class ErrorNorm : std::uint8_t {
  pointwise,  ///< by its influence on u further off
  energy,     ///< in full, as it does in an integral of the solution
};

/// No span is cut below this length, in its edge's parameter.
inline constexpr double shortest_span = 1e-28;

/// A cut with few digits, so that the middles and the lengths of the panels beside it are exact.
inline double rounded_cut(double depth) { return static_cast<float>(depth); }

/// A corner that is known to be singular.
struct Singularity {
  ExtendedPoint vertex;
  double exponent, radius;
  /// The error, over the level, of a panel at that radius whose Bernstein ellipse has the size 1.
  double excess;
};

/// How to cut the last panel at a corner.
struct Grading {
  /// From its far end down to 0.
  std::vector<double> cuts;
  /// Of the new last panel.
  int power = 1;
  std::optional<Singularity> singularity{};
};

/// `excess` is the span's error over the level that it should have.
Grading grading_of(const Layout& layout, const Span& span, const Corner& corner, double excess,
                   ErrorNorm norm);

/// Foresees which other panels the singular corners will make too rough, which saves rounds of refinement.
class Singularities {
 public:
  /// The layout must outlive it.
  Singularities(const Layout& layout, std::vector<Singularity> all);

  /// In half lengths of a panel: none of these corners matters further from its middle.
  static double reach_of(std::span<const Singularity> corners);

  [[nodiscard]] bool demand_split(const Span& span) const;

 private:
  const Layout& layout_;
  std::vector<Singularity> all_;
  BoxTree tree_;
  double reach_;
};

}  // namespace szego
