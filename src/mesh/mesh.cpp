// The squared weight of a node with the Gauss weight w and the speed |dζ/dt| is in proportion to
//
//     σ·w·|dζ/dt|·min(1, ρ/ℓ)^min(λ − 1, 0)/√L.
//
// Here σ is its cell's conductivity and L its loop's length, and ρ is the distance to a corner with the
// exponent λ and the length ℓ. So least squares on the weighted rows measure a misfit in a weighted L².

#include "mesh/mesh.hpp"

#include <numeric>
#include <utility>

namespace szego {
namespace {

// Towards a horizon the weights fall by this power of the distance, so that the drawing is not lost beside
// it. At 1 the Cauchy integral would be unbounded. Its loops count as this many extents long.
constexpr double power_of_taper = 0.95;
constexpr double longest_loop = 8;
// Towards a corner that divides fluxes they rise by this power. Least squares bound only the mean error, so
// with plain weights the values on ever shorter panels would be ever less certain.
constexpr double power_at_divide = -0.9;
// Nearer to a standstill than this in the parameter, rounding lets the two sides of a cusp cross.
constexpr double depth_of_chord = 4e-7;

/// The product over a face's two corners of (distance/length)^power(corner), where that is below 1.
template <class Power>
double corner_factor(const Layout& layout, const Span& span, double t, const Power& power) {
  double factor = 1;
  for (const bool at_end : {false, true}) {
    const auto [vertex, way] = layout.corner_beyond(span.face, at_end);
    const Corner& corner = layout.corners[vertex];
    double depth = at_end == span.from_end ? span.depth(t) : 1 - span.depth(t);
    if (way == 0 && corner.stands_still[at_end ? 0 : 1]) depth *= depth;
    const double distance = way + depth * layout.faces[span.face].length;
    if (distance < corner.length && power(corner) != 0)
      factor *= std::pow(distance / corner.length, power(corner));
  }
  return factor;
}

double power_of_weight(const Corner& corner) {
  return std::min(corner.exponent - 1, corner.divides_fluxes && corner.angle > 0 ? power_at_divide : 0.0);
}

/// On a power panel the weights would fall like u^(qλ − 1). Polynomials are well conditioned only up to u¹.
double levelling(const Layout& layout, const Span& span, double t) {
  if (span.power == 1) return 1;
  const double excess = span.power * (1 + power_of_weight(layout.corner(span.face, span.from_end))) - 2;
  return std::pow(span.depth(t) / span.far, -std::max(excess, 0.0) / span.power);
}

}  // namespace

SpanParameters parameters_of(const Layout& layout, const Span& span) {
  const Edge& edge = layout.faces[span.face].edge;
  const auto at = [&](double t) {
    return span.from_end ? std::lerp(edge.t1, edge.t0, span.depth(t))
                         : std::lerp(edge.t0, edge.t1, span.depth(t));
  };
  return {at(-1), at(1), edge.t1 > edge.t0};
}

bool is_chord(const Layout& layout, const Span& span) {
  return span.near == 0 && span.far < depth_of_chord &&
         layout.faces[span.face].edge.stands_still(span.from_end);
}

Panel make_panel(const Layout& layout, const Span& span) {
  const Edge& edge = layout.faces[span.face].edge;
  const double half = (span.far - span.near) / 2;
  Panel panel{edge.place(span.from_end, span.depth(0)), {}, edge.sweep() * half};
  for (int j = 0; j < order; ++j) {
    const double depth = span.depth(gauss().nodes[j]);
    // On a power panel, the depth grows by power·depth/(1 ± t) for each unit of t.
    const double rate =
        span.power > 1 ? span.power * depth / (1 + (span.from_end ? -1 : 1) * gauss().nodes[j]) : half;
    panel.velocity[j] = rate * edge.velocity(span.from_end, depth);
  }
  if (span.power > 1) {
    panel.power = span.from_end ? -span.power : span.power;
    panel.vertex = edge.vertex(span.from_end);
  }
  if (is_chord(layout, span)) {
    const Complex arm = edge.offset(span.from_end, span.far) / 2.0;
    panel = {edge.vertex(span.from_end).moved(arm), {}, 0};
    panel.velocity.fill(span.from_end ? -arm : arm);
  }
  const Medium& medium = layout.cell_of(layout.faces[span.face]).medium;
  if (medium.is_isotropic()) return panel;
  const bool from_end = span.from_end != (span.depth(0) > 0.5);
  panel.middle =
      medium.to_plane(edge.vertex(from_end)).moved(medium.to_plane(panel.middle - edge.vertex(from_end)));
  panel.vertex = medium.to_plane(panel.vertex);
  for (Complex& velocity : panel.velocity) velocity = medium.to_plane(velocity);
  if (panel.bend != 0) panel.bend = not_a_number;
  return panel;
}

double influence(const Layout& layout, const Span& span, double t) {
  // The short end of a thin layer is felt nowhere.
  if (const Face& face = layout.faces[span.face]; face.role == Role::horizon)
    return std::min(1.0, face.length / layout.frame.radius);
  return corner_factor(layout, span, t, [](const Corner& corner) {
    return corner.divides_fluxes ? 0 : std::min(corner.exponent, 1.0);
  });
}

bool is_beside_corner(const Layout& layout, const Span& span, double t) {
  return influence(layout, span, t) < 1 || corner_factor(layout, span, t, [](const Corner& corner) {
                                             return corner.divides_fluxes && corner.angle > 0 ? 1.0 : 0.0;
                                           }) < 1;
}

Mesh::Mesh(const Layout& whole, std::vector<Span> own_spans)
    : layout(&whole), spans(std::move(own_spans)), face_starts(whole.faces.size() + 1) {
  for (const Span& span : spans) ++face_starts[span.face + 1];
  std::partial_sum(face_starts.begin(), face_starts.end(), face_starts.begin());
  loop_starts.reserve(whole.loops.size() + 1);
  for (const Loop& loop : whole.loops) loop_starts.push_back(face_starts[loop.first]);
  loop_starts.push_back(size());
  panels.reserve(spans.size());
  nodes.reserve(spans.size());
  for (const Span& span : spans)
    nodes.push_back(PanelMap(panels.emplace_back(make_panel(whole, span))).nodes());
  weigh_for(whole);
}

void Mesh::weigh_for(const Layout& other) {
  layout = &other;
  // A loop weighs as the root of its length. Its length would let a long wall outweigh the many small holes
  // that it sees, and equal weights would do the reverse.
  double total = 0;
  const bool has_horizon = other.frame.kind == Frame::horizon;
  const auto root_length = [&](const Loop& loop) {
    return std::sqrt(has_horizon ? std::min(loop.length, longest_loop * other.extent) : loop.length);
  };
  for (const Loop& loop : other.loops) total += root_length(loop);
  // With a cell's rows weighed by its conductivity, AᵀA stays near the identity at any contrast.
  const double best = other.greatest_sigma();
  weights.resize(node_count());
  plain_weights.assign(spans.size(), 0);
  for (Index p = 0; p < size(); ++p) {
    const double share =
        other.cell_of(face(p)).sigma() / best / (total * root_length(other.loops[loop_of(p)]));
    for (int j = 0; j < order; ++j) {
      // The weight must leave ρ^−λ outside the space in which the least squares are taken.
      const double near_corner = corner_factor(other, spans[p], gauss().nodes[j], power_of_weight) *
                                 levelling(other, spans[p], gauss().nodes[j]);
      const double taper =
          has_horizon ? std::pow(1 + modulus(point(p, gauss().nodes[j]) - other.frame.origin) / other.extent,
                                 -power_of_taper)
                      : 1;
      const double plain = share * taper * gauss().weights[j] * modulus(panels[p].velocity[j]);
      plain_weights[p] += plain;
      weights[p * order + j] = std::sqrt(plain * near_corner);
    }
  }
}

}  // namespace szego
