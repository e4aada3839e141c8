#include "equations/laplace/quantities/vertex_image.hpp"

#include <algorithm>
#include <cmath>

#include "base/numerics/angles.hpp"
#include "mesh/clearance.hpp"
#include "mesh/fans.hpp"

namespace szego {
namespace {

// The sector's radius, as a share of the room round its corner.
constexpr double share_for_sector = 1.0 / 4;
constexpr int panels_of_arc = 3;
constexpr int nodes_of_arc = panels_of_arc * order;
constexpr int halvings_to_radius = 40;

/// A corner's sector, and Cauchy's formula round it.
class Sector {
 public:
  Sector(const CornerMap& map, const Mesh& mesh, Index face, double radius)
      : map_(map),
        mesh_(mesh),
        vertex_(mesh.layout->faces[face].edge.vertex(false)),
        radius_(radius),
        reference_(map.on_panel(mesh.face_starts[face], 0)),
        line_(map.line_at(mesh.layout->faces[face].loop, reference_)) {
    const Layout& layout = *mesh.layout;
    start_ = add_side(mesh.face_starts[face], 1);
    turn_ = std::log(add_side(mesh.face_starts[layout.previous(face) + 1] - 1, -1) / start_);
    turn_.imag(nearest_branch(turn_.imag(), angle_of_wedge(layout, face, false) - angle_));
    const Corner& corner = layout.corners[face];
    gain_ = std::pow(std::max(corner.length / radius, 1.0), std::min(corner.exponent, 1.0));
    // Rounding turns the shortest edge most, and the image follows by the size of that edge's own.
    const double shortest =
        std::min({radius, layout.faces[face].length, layout.faces[layout.previous(face)].length});
    rounding_ = epsilon * (modulus(vertex_.high) + layout.extent) / shortest *
                std::pow(shortest / radius, std::min(corner.exponent, 1.0));
  }

  [[nodiscard]] Complex arc_point(int node) const {
    const int panel = node / order;
    const double share = (panel + (1 + gauss().nodes[node % order]) / 2) / panels_of_arc;
    return vertex_.moved(start_ * std::exp(share * turn_)).high;
  }

  /// From w at the arc's points.
  [[nodiscard]] VertexImage image(std::span<const Complex> on_arc) const {
    double sum = sum_;
    double spread = 0;
    for (int node = 0; node < nodes_of_arc; ++node) {
      sum -= gauss().weights[node % order] / (2 * panels_of_arc) * (flattened(on_arc[node]) * turn_).real();
      spread = std::max(spread, modulus(on_arc[node] - reference_));
    }
    if (!std::isfinite(sum)) return {reference_, spread + map_.error};
    const Complex g(0, sum / (angle_ + turn_.imag()));
    return {reference_ + line_.normal * (line_.is_round ? std::exp(g) - 1.0 : g),
            gain_ * map_.error + rounding_ * spread};
  }

 private:
  [[nodiscard]] Complex flattened(Complex w) const {
    const Complex step = (w - reference_) / line_.normal;
    return line_.is_round ? std::log(1.0 + step) : step;
  }

  /// Goes along one side up to the radius, and returns that point from the vertex. `step` leads away.
  Complex add_side(Index panel, Index step) {
    const Index first = mesh_.loop_starts[mesh_.loop_of(panel)];
    const Index count = mesh_.loop_starts[mesh_.loop_of(panel) + 1] - first;
    const auto away = static_cast<double>(step);
    for (;; panel = first + (panel - first + count + step) % count) {
      const PanelMap shape(mesh_.panels[panel]);
      // The length runs from 0 to 2, away from the vertex.
      const auto arm = [&](double length) {
        return (shape.nodes().centre - vertex_) + shape.point(away * (length - 1));
      };
      const bool is_last = modulus(arm(2)) >= radius_;
      double length = is_last ? 0 : 2;
      if (is_last) {
        for (int halving = 0; halving < halvings_to_radius; ++halving) {
          if (modulus(arm(length + std::ldexp(1, -halving))) < radius_) length += std::ldexp(1, -halving);
        }
      }
      for (int j = 0; j < order; ++j) {
        const double along = length * (1 + gauss().nodes[j]) / 2;
        const double t = away * (along - 1);
        const double turn = gauss().weights[j] * length / 2 * (shape.velocity(t) / arm(along)).imag();
        angle_ += turn;
        sum_ += turn * flattened(map_.on_panel(panel, t)).imag();
      }
      if (is_last) return arm(length);
    }
  }

  const CornerMap& map_;
  const Mesh& mesh_;
  ExtendedPoint vertex_;
  double radius_;
  /// A value of w on the sides, at which g is 0.
  Complex reference_;
  CornerMap::ImageLine line_;
  /// The arc is start·exp(s·turn) for 0 ≤ s ≤ 1.
  Complex start_, turn_;
  /// The sides' parts of ∮ d arg and of ∮ Im g d arg.
  double angle_ = 0, sum_ = 0;
  /// How much less accurate w is on the arc than far from the corner.
  double gain_ = 1;
  /// What the rounding of the outline may do to the image, as a share of the sector's.
  double rounding_ = 0;
};

}  // namespace

std::vector<VertexImage> images_of_vertices(const CornerMap& map, const Mesh& mesh,
                                            std::span<const Index> faces) {
  if (faces.empty()) return {};
  const Clearance clearance(*mesh.layout);
  std::vector<Sector> sectors;
  std::vector<Complex> points;
  for (const Index face : faces) {
    const Sector& sector =
        sectors.emplace_back(map, mesh, face, share_for_sector * clearance.at_corner(face));
    for (int node = 0; node < nodes_of_arc; ++node) points.push_back(sector.arc_point(node));
  }
  const std::vector<Complex> values = map.inside(points);
  std::vector<VertexImage> images;
  images.reserve(sectors.size());
  for (const Sector& sector : sectors)
    images.push_back(sector.image(std::span(values).subspan(images.size() * nodes_of_arc)));
  return images;
}

}  // namespace szego
