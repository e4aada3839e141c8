#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "cauchy/panel.hpp"
#include "panels/border/border.hpp"

namespace szego {

/// The part of a face between two parameter distances from one of its ends.
struct Span {
  Index face;
  bool from_end;
  double near, far;

  /// The distance at the panel's own t, which runs the way the face does.
  [[nodiscard]] double depth(double t) const {
    return (near + far) / 2 + (from_end ? -t : t) * (far - near) / 2;
  }
  [[nodiscard]] std::vector<double> depths(std::span<const double> t) const {
    std::vector<double> all(t.size());
    std::ranges::transform(t, all.begin(), [&](double at) { return depth(at); });
    return all;
  }
  /// The reverse, for a distance from either end.
  [[nodiscard]] double t_at(bool measured_from_end, double distance) const {
    const double t =
        (2 * (measured_from_end == from_end ? distance : 1 - distance) - near - far) / (far - near);
    return from_end ? -t : t;
  }
};

/// The parameter of a panel's edge at its two ends.
struct SpanParameters {
  double first, last;
  bool rises;

  [[nodiscard]] double at(double t) const { return first + (last - first) * (1 + t) / 2; }
};
SpanParameters parameters_of(const Border& border, const Span& span);

Panel make_panel(const Border& border, const Span& span);
/// How much of a misfit at this point is felt away from the corners, between 0 and 1.
double influence(const Border& border, const Span& span, double t);
/// The conditions at some of a panel's t.
ConditionValues sample_panel(const Border& border, const Span& span, std::span<const double> t);

/// The panels of a whole border, in order along each loop. Every rank has all of it.
struct Mesh {
  /// The border must outlive the mesh.
  Mesh(const Border& whole, std::vector<Span> all_spans);

  const Border* border;
  std::vector<Span> spans;
  std::vector<Panel> panels;
  std::vector<PointGroup> nodes;
  /// Of the rows and the columns at each node. Their squares add up to about 1.
  std::vector<double> weights;
  /// The first panel of each loop, and one beyond the last.
  std::vector<Index> loop_starts;
  /// The sum of the squared weights on each loop.
  std::vector<double> loop_weights;
  /// A function that rises by 1 round each loop: its value at each panel's middle, and its slope in t.
  std::vector<std::array<double, 2>> ramps;

  [[nodiscard]] Index size() const { return std::ssize(spans); }
  [[nodiscard]] Index node_count() const { return order * size(); }
  [[nodiscard]] Index loop_count() const { return std::ssize(border->loops); }
  [[nodiscard]] const Face& face(Index panel) const { return border->faces[spans[panel].face]; }
  [[nodiscard]] Index loop_of(Index panel) const { return face(panel).loop; }
  /// Whether two panels lie on the two faces of one edge of a slit.
  [[nodiscard]] bool are_back_to_back(Index first, Index second) const {
    const Loop& loop = border->loops[loop_of(first)];
    return loop.is_slit && spans[first].face + spans[second].face == loop.first + loop.end - 1;
  }
  [[nodiscard]] const ExtendedPoint& base(Index loop) const {
    return border->faces[border->loops[loop].first].edge.vertex(false);
  }
};

}  // namespace szego
