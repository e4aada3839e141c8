// Geometric grading towards a corner with the exponent λ. A last panel of length h has an error of the order
// h^λ. A panel from ρ·r to ρ sees the vertex on the Bernstein ellipse of the size
//
//     E = (1 + √r)/(1 − √r),
//
// so its error is of the order ρ^λ·E^−16, and deeper panels can span larger ratios. Where the corner admits
// one, a power panel ends the grading after a few steps.
#include "mesh/grading.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mesh/corner_model.hpp"

namespace szego {
namespace {

constexpr double least_ratio = 0.1;
constexpr double most_ratio = 0.5;
// Ratios come in steps, so that the solver's noise seldom moves a cut.
constexpr double step_of_ratios = 1.0 / 128;
// Grading goes this many times further than the error asks, which usually saves a round. At a sharp tip the
// coefficients show less of the error.
constexpr double margin_of_grading = 5;
constexpr double hidden_at_tip = 10;
// Another panel is split only if it is foreseen to be this many times too rough.
constexpr double margin_of_foresight = 2;

/// The ratio whose ellipse takes an error down by `excess`.
double ratio_for(double excess) {
  const double ellipse = std::max(1.0, std::pow(excess, 1.0 / order));
  const double ratio = std::pow((ellipse - 1) / (ellipse + 1), 2);
  return std::clamp(std::ceil(ratio / step_of_ratios) * step_of_ratios, least_ratio, most_ratio);
}

/// The power of the distance by which an error within a corner's length counts for less.
double allowance_of(const Corner& corner) {
  return corner.divides_fluxes ? 0 : std::min(corner.exponent, 1.0);
}

std::vector<double> geometric_cuts(const Span& span, const Corner& corner, double length, double excess,
                                   ErrorNorm norm) {
  std::vector<double> cuts{span.far};
  while (excess > 1 && cuts.back() > shortest_span) {
    const double ratio = ratio_for(excess);
    // A panel gets a corner's allowance only once its middle is within the corner's length.
    const double allowed = norm == ErrorNorm::energy
                               ? 1
                               : std::clamp(cuts.back() * length * ratio / (2 * corner.length), ratio, 1.0);
    excess *= std::pow(ratio, corner.power) * std::pow(allowed / ratio, allowance_of(corner));
    cuts.push_back(rounded_cut(cuts.back() * ratio));
  }
  cuts.push_back(0);
  return cuts;
}

std::vector<Box> boxes_of(const std::vector<Singularity>& all) {
  std::vector<Box> boxes;
  boxes.reserve(all.size());
  for (const Singularity& corner : all) boxes.push_back({corner.vertex.high, corner.vertex.high});
  return boxes;
}

}  // namespace

Grading grading_of(const Layout& layout, const Span& span, const Corner& corner, double excess,
                   ErrorNorm norm) {
  const Face& face = layout.faces[span.face];
  const CornerModel model(layout, span, corner);
  if (!model.applies()) {
    const double margin = margin_of_grading * (corner.is_sharp() && !face.is_slit() ? hidden_at_tip : 1);
    return {geometric_cuts(span, corner, face.length, margin * excess, norm), span.power};
  }

  const auto share_felt = [&](double depth) {
    return norm == ErrorNorm::energy
               ? 1
               : std::pow(std::min(1.0, depth * face.length / corner.length), allowance_of(corner));
  };
  // The span's own error gives the size of the solution beside it, over the level.
  const double size = excess / (model.error(span.far, span.power) * share_felt(span.far / 2));
  Grading grading{{span.far}, 0};
  for (double far = span.far;; grading.cuts.push_back(far)) {
    const double goal = 1 / (margin_of_grading * size * share_felt(far / 2));
    grading.power = model.power_for(far, goal);
    // A round that only changed powers would look like one that had nothing left to split.
    const bool may_end = far < span.far || norm == ErrorNorm::energy;
    if ((may_end && (grading.power > 0 || model.error(far, 1) <= goal)) || far <= shortest_span) break;
    far = rounded_cut(far * ratio_for(model.error_beside(far / 2) / goal / margin_of_foresight));
  }
  grading.cuts.push_back(0);
  grading.power = std::max(grading.power, 1);
  // What a power panel still shows is no measure of the singularity that it has taken up.
  if (span.power == 1)
    grading.singularity = {face.edge.vertex(span.from_end), corner.exponent, corner.radius,
                           size * model.error_beside(corner.radius / face.length)};
  return grading;
}

Singularities::Singularities(const Layout& layout, std::vector<Singularity> all)
    : layout_(layout), all_(std::move(all)), tree_(boxes_of(all_)), reach_(reach_of(all_)) {}

double Singularities::reach_of(std::span<const Singularity> corners) {
  double reach = 1;
  for (const Singularity& corner : corners) {
    const double ellipse = std::pow(corner.excess, 1.0 / order);
    if (ellipse > 1) reach = std::max(reach, (ellipse + 1 / ellipse) / 2);
  }
  return reach;
}

bool Singularities::demand_split(const Span& span) const {
  if (span.power > 1) return false;
  const Edge& edge = layout_.faces[span.face].edge;
  const ExtendedPoint middle = edge.place(span.from_end, span.depth(0));
  const Complex half = (span.far - span.near) / 2 * edge.velocity(span.from_end, span.depth(0));
  bool is_too_rough = false;
  tree_.for_each_meeting(Box{middle.high, middle.high}.grown(reach_ * modulus(half)), [&](Index k) {
    const Singularity& corner = all_[k];
    // A face's own corners are left to their grading.
    if (is_too_rough || corner.vertex - edge.vertex(span.from_end) == 0.0 ||
        (span.far == 1 && corner.vertex - edge.vertex(true) == 0.0))
      return;
    const double distance = modulus(corner.vertex - middle);
    const double axis = ellipse_size((corner.vertex - middle) / half) / 2;
    const double ellipse = axis + std::sqrt(std::max(0.0, axis * axis - 1));
    const double strength = std::pow(std::min(1.0, distance / corner.radius), corner.exponent) *
                            std::min(1.0, layout_.extent / distance);
    is_too_rough = corner.excess * strength > margin_of_foresight * std::pow(ellipse, order);
  });
  return is_too_rough;
}

}  // namespace szego
