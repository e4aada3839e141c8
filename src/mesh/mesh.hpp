#pragma once

#include <algorithm>
#include <array>
#include <cmath>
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
/// Whether two panels lie on the two faces of one edge of a slit.
inline bool are_back_to_back(const Layout& layout, const Span& one, const Span& other) {
  return layout.faces[one.face].twin == other.face && layout.faces[one.face].is_slit();
}
/// Whether they lie on the two sides of one cusp.
inline bool share_a_cusp(const Layout& layout, const Span& one, const Span& other) {
  const Corner& corner = layout.corner(one.face, one.from_end);
  return corner.is_tip && !layout.faces[one.face].is_slit() && one.from_end != other.from_end &&
         &corner == &layout.corner(other.face, other.from_end);
}
/// Whether a panel's other side is so near that the two give almost the same equations, and that would show.
inline bool hides_sawtooth(const Layout& layout, const Span& span) {
  const Face& face = layout.faces[span.face];
  return face.is_slit() ? layout.faces[face.twin].cell == face.cell
                        : layout.corner(span.face, span.from_end).flanks_cusp;
}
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

/// Some panels of a layout, in order along each loop, and with the twin of each.
struct Mesh {
  /// The layout must outlive the mesh.
  Mesh(const Layout& whole, std::vector<Span> own_spans);

  const Layout* layout;
  std::vector<Span> spans;
  std::vector<Panel> panels;
  std::vector<PointGroup> nodes;
  /// Of the rows and the columns at each node. On a whole mesh their squares add up to about 1.
  std::vector<double> weights;
  /// By panel: the sum of those squares without what the corners add.
  std::vector<double> plain_weights;
  /// The first panel of each loop and of each face, and one beyond the last. Many may have none.
  std::vector<ShortIndex> loop_starts, face_starts;

  /// Finds the weights anew, for a layout that differs only in its corners.
  void weigh_for(const Layout& other);

  [[nodiscard]] Index size() const { return std::ssize(spans); }
  [[nodiscard]] Index node_count() const { return order * size(); }
  [[nodiscard]] Index loop_count() const { return std::ssize(layout->loops); }
  [[nodiscard]] const Face& face(Index panel) const { return layout->faces[spans[panel].face]; }
  [[nodiscard]] Index loop_of(Index panel) const { return face(panel).loop; }
  [[nodiscard]] Index cell_of(Index panel) const { return face(panel).cell; }
  /// The panel at one end of a face, or −1 if that is not among these.
  [[nodiscard]] Index panel_at(Index face, bool at_end) const {
    const Index panel = at_end ? face_starts[face + 1] - 1 : face_starts[face];
    return face_starts[face] < face_starts[face + 1] && spans[panel].touches(at_end) ? panel : -1;
  }
  /// On a rank's part, this picks one rank for what belongs to a face or to the corner at its start.
  [[nodiscard]] bool has_start(Index face) const { return panel_at(face, false) >= 0; }
  [[nodiscard]] Index first_panel(const Cell& cell) const { return loop_starts[cell.first_loop]; }
  [[nodiscard]] Index end_panel(const Cell& cell) const { return loop_starts[cell.end_loop]; }
  /// The panel behind one, whose nodes run the other way, or −1.
  [[nodiscard]] Index twin(Index panel) const {
    const Index other = face(panel).twin;
    return other < 0 ? -1 : face_starts[other + 1] - 1 - (panel - face_starts[spans[panel].face]);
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
