// The squared weight of a node with the Gauss weight w and the speed |dζ/dt| is in proportion to
//
//     σ·w·|dζ/dt|·min(1, ρ/ℓ)^min(λ − 1, 0)/√L.
//
// Here σ is its cell's conductivity and L its loop's length, and ρ is the distance to a corner with the
// exponent λ and the length ℓ. So least squares on the weighted rows measure a misfit in a weighted L².

#include "mesh/mesh.hpp"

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

std::vector<Index> face_starts_of(const Layout& layout, std::span<const Span> spans) {
  std::vector<Index> starts(layout.faces.size() + 1);
  for (const Span& span : spans) ++starts[span.face + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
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

Mesh::Mesh(const Layout& whole, std::vector<Span> all_spans)
    : layout(&whole),
      spans(std::move(all_spans)),
      face_starts(face_starts_of(whole, spans)),
      loop_weights(whole.loops.size()),
      plain_weights(whole.loops.size()) {
  // A loop weighs as the root of its length. Its length would let a long wall outweigh the many small holes
  // that it sees, and equal weights would do the reverse.
  double total = 0;
  const bool has_horizon = whole.frame.kind == Frame::horizon;
  const auto root_length = [&](const Loop& loop) {
    return std::sqrt(has_horizon ? std::min(loop.length, longest_loop * whole.extent) : loop.length);
  };
  for (const Loop& loop : whole.loops) total += root_length(loop);
  // With a cell's rows weighed by its conductivity, AᵀA stays near the identity at any contrast.
  const double best = whole.greatest_sigma();
  panels.reserve(spans.size());
  nodes.reserve(spans.size());
  weights.reserve(node_count());
  for (const Loop& loop : whole.loops) loop_starts.push_back(face_starts[loop.first]);
  loop_starts.push_back(size());
  double ramp = 0;
  for (Index p = 0; p < size(); ++p) {
    const Span& span = spans[p];
    const Index loop = loop_of(p);
    if (p == loop_starts[loop]) ramp = 0;
    const Panel& panel = panels.emplace_back(make_panel(whole, span));
    nodes.push_back(PanelMap(panel).nodes());
    const double slope = (span.far - span.near) / 2 * face(p).length / whole.loops[loop].length;
    ramps.push_back({ramp + slope, slope});
    ramp += 2 * slope;
    for (int j = 0; j < order; ++j) {
      // The weight must leave ρ^−λ outside the space in which the least squares are taken.
      const double near_corner = corner_factor(whole, span, gauss().nodes[j], power_of_weight) *
                                 levelling(whole, span, gauss().nodes[j]);
      const double taper =
          has_horizon ? std::pow(1 + modulus(point(p, gauss().nodes[j]) - whole.frame.origin) / whole.extent,
                                 -power_of_taper)
                      : 1;
      const double plain = whole.cell_of(face(p)).sigma() / best * taper * gauss().weights[j] *
                           modulus(panel.velocity[j]) / (total * root_length(whole.loops[loop]));
      const double square = plain * near_corner;
      plain_weights[loop] += plain;
      weights.push_back(std::sqrt(square));
      loop_weights[loop] += square;
    }
  }
  // With no mean, a ramp leaves a loop's flux out of the row that fixes the mean of V.
  std::vector<double> means(whole.loops.size());
  for (Index node = 0; node < node_count(); ++node) {
    const auto [middle, slope] = ramps[node / order];
    means[loop_of(node / order)] += squared(weights[node]) * (middle + slope * gauss().nodes[node % order]);
  }
  for (Index p = 0; p < size(); ++p) ramps[p][0] -= means[loop_of(p)] / loop_weights[loop_of(p)];
}

}  // namespace szego
