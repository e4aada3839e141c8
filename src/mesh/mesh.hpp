#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "base/cauchy/panel.hpp"
#include "mesh/layout.hpp"

namespace szego {

/// The part of a face between two parameter distances from one of its ends.
struct Span {
  Index face;
  bool from_end;
  double near, far;
  /// Above 1 it is a power panel, which starts at the vertex: its distance grows like this power of t's.
  int power = 1;

  bool operator==(const Span&) const = default;

  /// Whether it reaches the end of its face, or the start.
  [[nodiscard]] bool touches(bool end) const { return far == 1 || (near == 0 && from_end == end); }
  /// The distance at the panel's own t, which runs the way the face does.
  [[nodiscard]] double depth(double t) const {
    if (power > 1) return far * std::pow((1 + (from_end ? -t : t)) / 2, power);
    return (near + far) / 2 + (from_end ? -t : t) * (far - near) / 2;
  }
  /// The t half way along it.
  [[nodiscard]] double middle() const { return power > 1 ? t_at(from_end, far / 2) : 0; }
  [[nodiscard]] std::vector<double> depths(std::span<const double> t) const {
    std::vector<double> all(t.size());
    std::ranges::transform(t, all.begin(), [&](double at) { return depth(at); });
    return all;
  }
  /// The reverse, for a distance from either end.
  [[nodiscard]] double t_at(bool measured_from_end, double distance) const {
    const double own = measured_from_end == from_end ? distance : 1 - distance;
    const double t =
        power > 1 ? 2 * std::pow(own / far, 1.0 / power) - 1 : (2 * own - near - far) / (far - near);
    return from_end ? -t : t;
  }
};

/// The parameter of a panel's edge at its two ends.
struct SpanParameters {
  double first, last;
  bool rises;

  [[nodiscard]] double at(double t) const { return first + (last - first) * (1 + t) / 2; }
};
SpanParameters parameters_of(const Layout& layout, const Span& span);

/// The panel behind one of a face that has a twin.
inline Span twin_of(const Layout& layout, const Span& span) {
  return {layout.faces[span.face].twin, span.far < 1 && !span.from_end, span.near, span.far, span.power};
}
/// The first of each face, and one beyond the last. A face may have none.
std::vector<Index> face_starts_of(const Layout& layout, std::span<const Span> spans);

/// No panel is simple where an edge stands still, so the last one there is its chord, and is never split.
bool is_chord(const Layout& layout, const Span& span);

/// In its medium's plane.
Panel make_panel(const Layout& layout, const Span& span);
/// How much of a misfit at this point is felt away from the corners, between 0 and 1.
double influence(const Layout& layout, const Span& span, double t);
inline double influence(const Layout& layout, const Span& span) {
  return influence(layout, span, span.middle());
}
/// Whether a point is so near a corner, or on so short an end of a layer, that the slope of f there is noise.
bool is_beside_corner(const Layout& layout, const Span& span, double t);
inline bool is_beside_corner(const Layout& layout, const Span& span) {
  return is_beside_corner(layout, span, span.middle());
}

/// The panels of a layout, in order along each loop. It may leave out whole loops, together with their twins.
struct Mesh {
  /// The layout must outlive the mesh.
  Mesh(const Layout& whole, std::vector<Span> all_spans);

  const Layout* layout;
  std::vector<Span> spans;
  std::vector<Panel> panels;
  std::vector<PointGroup> nodes;
  /// Of the rows and the columns at each node. Their squares add up to about 1.
  std::vector<double> weights;
  /// The first panel of each loop and of each face, and one beyond the last.
  std::vector<Index> loop_starts, face_starts;
  /// The sum of the squared weights on each loop.
  std::vector<double> loop_weights;
  /// The same without what the corners add.
  std::vector<double> plain_weights;
  /// A function that rises by 1 round each loop: its value at each panel's middle, and its slope in t.
  std::vector<std::array<double, 2>> ramps;

  [[nodiscard]] Index size() const { return std::ssize(spans); }
  [[nodiscard]] Index node_count() const { return order * size(); }
  [[nodiscard]] Index loop_count() const { return std::ssize(layout->loops); }
  [[nodiscard]] const Face& face(Index panel) const { return layout->faces[spans[panel].face]; }
  [[nodiscard]] Index loop_of(Index panel) const { return face(panel).loop; }
  [[nodiscard]] Index cell_of(Index panel) const { return face(panel).cell; }
  [[nodiscard]] double weight_of(const Cell& cell) const {
    return std::reduce(plain_weights.begin() + cell.first_loop, plain_weights.begin() + cell.end_loop);
  }
  [[nodiscard]] Index first_panel(const Cell& cell) const { return loop_starts[cell.first_loop]; }
  [[nodiscard]] Index end_panel(const Cell& cell) const { return loop_starts[cell.end_loop]; }
  /// The panel behind one, whose nodes run the other way, or −1.
  [[nodiscard]] Index twin(Index panel) const {
    const Index other = face(panel).twin;
    return other < 0 ? -1 : face_starts[other + 1] - 1 - (panel - face_starts[spans[panel].face]);
  }
  /// Whether two panels lie on the two faces of one edge of a slit.
  [[nodiscard]] bool are_back_to_back(Index first, Index second) const {
    return face(first).twin == spans[second].face && face(first).is_slit();
  }
  /// Whether its other side is so near that the two give almost the same equations, and that would show.
  [[nodiscard]] bool hides_sawtooth(Index panel) const {
    const Corner& corner = layout->corner(spans[panel].face, spans[panel].from_end);
    return face(panel).is_slit() ? cell_of(twin(panel)) == cell_of(panel) : corner.flanks_cusp;
  }
  /// Whether they lie on the two sides of one cusp.
  [[nodiscard]] bool share_a_cusp(Index first, Index second) const {
    const Corner& corner = layout->corner(spans[first].face, spans[first].from_end);
    return corner.is_tip && !face(first).is_slit() && spans[first].from_end != spans[second].from_end &&
           &corner == &layout->corner(spans[second].face, spans[second].from_end);
  }
  /// Where a loop starts, in its medium's plane.
  [[nodiscard]] ExtendedPoint base(Index loop) const {
    const Face& first = layout->faces[layout->loops[loop].first];
    return layout->cell_of(first).medium.to_plane(first.edge.vertex(false));
  }
  /// A panel's point in the user's plane.
  [[nodiscard]] ExtendedPoint place(Index panel, double t) const {
    return face(panel).edge.place(spans[panel].from_end, spans[panel].depth(t));
  }
  [[nodiscard]] Complex point(Index panel, double t) const { return place(panel, t).high; }
};

}  // namespace szego
