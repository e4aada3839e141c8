#include "equations/laplace/conditions/data_error.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "base/numerics/reductions.hpp"

namespace szego {
namespace {

constexpr int fewest_points = 7;
// An interpolant is this many roundings off even where it resolves the function.
constexpr double rounding_of_interpolant = 16 * epsilon;
constexpr double rounding_of_flux = 1e-13;

}  // namespace

double size_of_known_part(const Border& border, const Span& span) {
  const Face& face = border.faces[span.face];
  const Cell& cell = border.cell_of(face);
  const double own =
      modulus(border.known(cell).particular.slope) * border.extent / 2 + border.known(cell).source_peak +
      (border.known(cell).particular.has_source()
           ? std::abs(
                 border.known(cell).particular.of_source(face.edge.place(span.from_end, span.depth(0))).u)
           : 0);
  if (!border.known(cell).has_far) return own;
  // Beside a pole the far field changes much, but only over a short way.
  const auto [z, normal, t, side] = face.point(span.from_end, span.depth(0));
  const Value far = border.far.on_wall(z, normal);
  const double change =
      std::min(modulus(far.derivative) * border.extent / 2,
               std::max(modulus(far.f), modulus(far.derivative) * face.length * (span.far - span.near)));
  return own + influence(border, span) * change;
}

double effect_of_rounded_place(const Mesh& mesh, Index panel, double variation) {
  const Layout& layout = *mesh.layout;
  const Face& face = mesh.face(panel);
  if (is_beside_corner(layout, mesh.spans[panel]) || face.length >= far_off * layout.extent ||
      layout.loops[face.loop].is_exact)
    return 0;
  return epsilon / 2 * modulus(face.edge.start()) * variation / mesh.panels[panel].length();
}

DataError data_error(const Border& border, const Span& span) {
  const Face& face = border.faces[span.face];
  const double length = face.length * (span.far - span.near);
  const ConditionValues nodal = sample_panel(border, span, gauss().nodes);
  DataError error;
  const double at_middle = influence(border, span);
  for (int j = 0; j < order; ++j) {
    const double stiffness =
        std::abs(nodal.a[j]) +
        std::abs(nodal.b[j]) /
            (border.frame.kind == Frame::horizon ? border.extent : border.loops[face.loop].length);
    error.size = std::max(error.size, at_middle * std::abs(nodal.data[j]) / stiffness);
    error.noise = std::max(error.noise, at_middle * nodal.noise / stiffness);
  }
  // What is left of the data without the known part may be mere rounding.
  error.size = std::max(error.size, size_of_known_part(border, span));
  if (border.on(face).given == Given::flux && !border.on(face).is_robin) {
    const Panel panel = make_panel(border, span);
    for (int j = 0; j < order; ++j) {
      const double ds = border.cell_of(face).sigma() * gauss().weights[j] * modulus(panel.velocity[j]);
      const double share = ds * nodal.data[j] / nodal.b[j];
      error.flux += share;
      error.flux_doubt +=
          rounding_of_flux * (std::abs(share) + std::abs(ds * nodal.noise / epsilon / nodal.b[j]));
    }
  }
  if (border.has_constant_samples(face)) return error;

  const int count =
      fewest_points +
      static_cast<int>((border.has_constant_data(face) && !border.far ? 0 : face.survey_density * length));
  std::vector<double> t{-0.999, 0.999};
  for (int k = 0; k < count; ++k) t.push_back(2 * (k + 0.382) / count - 1);
  const ConditionValues between = sample_panel(border, span, t);
  const std::array<double, 3> rounding{std::max(largest_modulus(nodal.data), nodal.noise / epsilon),
                                       largest_modulus(nodal.a), largest_modulus(nodal.b)};
  for (std::size_t k = 0; k < t.size(); ++k) {
    const AtNodes<double> weights = gauss().interpolation(t[k]);
    const auto miss = [&](std::vector<double> ConditionValues::*which, int number) {
      const double gap = std::abs(dot(weights, (nodal.*which).data()) - (between.*which)[k]);
      return std::max(0.0, gap - rounding_of_interpolant * rounding[number]);
    };
    const double of_data = miss(&ConditionValues::data, 0);
    const double weight = at_middle < 1 ? influence(border, span, t[k]) : 1;
    if (border.on(face).given != Given::flux) {
      error.of_data = std::max(error.of_data, weight * of_data);
      continue;
    }
    // An error in a flux acts through its integral.
    const double share =
        weight / (std::abs(between.a[k]) + std::abs(between.b[k]) / length) / static_cast<double>(t.size());
    error.of_data += share * of_data;
    error.of_coefficients += share * (miss(&ConditionValues::a, 1) + miss(&ConditionValues::b, 2) / length);
    if (!border.on(face).is_robin)
      error.flux_doubt += 4 * share / weight * of_data * border.cell_of(face).sigma();
  }
  return error;
}

}  // namespace szego
