// The coefficient c of a corner's mode c·ρ^λ·g(θ). On an arc round the vertex, Green's identity with the
// adjoint mode w = ρ^−λ·g*(θ) gives
//
//     σ ∫ (u·∂w/∂n − w·∂u/∂n) ds ∝ c,
//
// whatever the corner's other modes are. In a plain wedge that is u's Fourier coefficient along the arc.

#include "equations/laplace/quantities/corner_modes.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <tuple>
#include <utility>

#include "base/numerics/legendre.hpp"

namespace szego {
namespace {

// A few arcs suffice where u is the corner's modes alone.
constexpr int few_arcs = 3;
constexpr int many_arcs = 12;
// From this exponent on, extrapolation cannot tell a mode from a uniform field.
constexpr double nearly_linear = 0.9;
// On an arc, the gradient times the radius is this many times as far off as u.
constexpr double gain_of_gradient = 8;

/// u less its uniform gradient, and the radius times the gradient of that.
struct Rest {
  double u;
  Complex gradient;
};

/// At the nodes of each study's arcs, from the widest.
std::vector<Rest> rests_on_arcs(const Border& border, const SpreadField& field,
                                std::span<ModeStudy* const> studies, int arcs) {
  const auto for_each_look = [&](const auto& visit) {
    for (const ModeStudy* study : studies) {
      for (int arc = 0; arc < arcs; ++arc) {
        const double radius = std::ldexp(study->radius, -arc);
        for (const ModeStudy::Node& node : study->nodes) {
          const Face& face = border.faces[study->wedges[node.wedge]];
          const Medium& medium = border.cell_of(face).medium;
          const Complex arm = radius * node.arm;
          visit(face, medium.to_plane(face.edge.vertex(false)).moved(medium.to_plane(arm)), arm,
                study->gradients[node.wedge], radius);
        }
      }
    }
  };
  std::vector<CellPoint> points;
  for_each_look([&](const Face& face, const ExtendedPoint& place, auto... /*rest*/) {
    points.push_back({face.cell, place.high});
  });
  const std::vector<Value> values = field.in_cells(points);
  std::vector<Rest> rests;
  for_each_look([&](const Face& face, const ExtendedPoint& place, Complex arm, Complex uniform,
                    double radius) {
    const auto [f, derivative] = values[rests.size()];
    const KnownPart& part = border.known_parts[face.cell];
    const ParticularSolution::Local known = part.particular.at(face.edge.vertex(false).moved(arm));
    rests.push_back(
        {(f + derivative * place.low).real() + (part.level - border.level).real() + known.u -
             dot(uniform, arm),
         radius * (border.cell_of(face).medium.to_plane(std::conj(derivative)) + known.gradient - uniform)});
  });
  return rests;
}

/// The coefficient as each pair of halving arcs shows it.
std::vector<double> coefficients_on_arcs(const ModeStudy& study, int arcs, std::span<const Rest> rests) {
  const double level = rests[arcs * study.nodes.size() - 1].u;
  std::vector<double> sums(arcs);
  auto rest = rests.begin();
  for (double& sum : sums) {
    for (const ModeStudy::Node& node : study.nodes) {
      sum += node.of_u * (rest->u - level) +
             (node.of_gradient == 0.0 ? 0 : dot(node.of_gradient, rest->gradient));
      ++rest;
    }
  }
  for (int arc = 0; arc + 1 < arcs; ++arc)
    sums[arc] = (sums[arc] - sums[arc + 1]) / std::pow(std::ldexp(study.radius, -arc), study.exponent) /
                (1 - std::exp2(-study.exponent));
  sums.pop_back();
  return sums;
}

/// The powers of the radius that data and companions add to an estimate of the coefficient, from the least.
std::vector<double> powers_beside(const ModeStudy& study) {
  std::vector<double> powers;
  for (int whole = 1; whole < many_arcs; ++whole) {
    if (whole > 1 || study.exponent < nearly_linear) powers.push_back(whole - study.exponent);
    if (study.has_companions) powers.push_back(whole);
  }
  return powers;
}

/// Richardson's extrapolation. It keeps the entry of its table that agrees best with both its neighbours,
/// since two agree by chance where a column turns.
void extrapolate(ModeStudy& study, std::vector<double> estimates, double noise) {
  for (const double power : powers_beside(study)) {
    if (estimates.size() < 3) return;
    const double factor = 1 / (std::exp2(power) - 1);
    for (std::size_t arc = 0; arc + 1 < estimates.size(); ++arc)
      estimates[arc] = estimates[arc + 1] + factor * (estimates[arc + 1] - estimates[arc]);
    estimates.pop_back();
    noise *= std::exp2(study.exponent) * (1 + factor);
    for (std::size_t arc = 0; arc + 2 < estimates.size(); ++arc) {
      const double error = 2 * std::max(std::abs(estimates[arc + 1] - estimates[arc]),
                                        std::abs(estimates[arc + 2] - estimates[arc + 1])) +
                           noise * std::exp2(study.exponent * static_cast<double>(arc));
      if (error < study.error_of_coefficient)
        std::tie(study.coefficient, study.error_of_coefficient) = std::pair(estimates[arc + 1], error);
    }
  }
}

/// Returns whether more arcs would add nothing.
bool find_coefficient(ModeStudy& study, int arcs, std::span<const Rest> rests) {
  const std::vector<double> estimates = coefficients_on_arcs(study, arcs, rests);
  const double noise =
      study.error / std::pow(study.radius, study.exponent) / (1 - std::exp2(-study.exponent));
  const double of_gradient = study.error_of_gradients * std::pow(study.radius, 1 - study.exponent);
  if (arcs == few_arcs) {
    study.coefficient = estimates[0];
    study.error_of_coefficient = 3 * noise + of_gradient;
    return std::abs(estimates[0] - estimates[1]) <= noise && of_gradient <= clear_of_error * noise;
  }
  study.error_of_coefficient = infinity;
  extrapolate(study, estimates, noise);
  if (study.exponent >= nearly_linear) study.error_of_coefficient += of_gradient;
  return true;
}

/// σ∫ (u ∂w/∂n − w ∂u/∂n) ds across one wedge, for the adjoint w. In the medium's plane the arc is a spiral.
void add_nodes_of_wedge(const Border& border, const Fan& fan, std::size_t wedge, const FanMode& mode,
                        std::vector<ModeStudy::Node>& nodes) {
  const Index face = fan.wedges[wedge];
  const Medium& medium = border.cell_of(border.faces[face]).medium;
  const Complex first = medium.to_plane(border.faces[face].edge.direction(false));
  const Complex last = medium.to_plane(border.faces[border.previous(face)].edge.direction(true));
  const Complex turn(std::log(modulus(last) / modulus(first)), angle_of_wedge(border, face, true));
  if (turn.imag() > 0) {
    for (int j = 0; j < order; ++j) {
      const Complex logarithm = turn * (1 + gauss().nodes[j]) / 2.0;
      const Complex step = turn * gauss().weights[j] / 2.0;
      const Complex adjoint = mode.adjoint_amplitudes[wedge] * std::exp(-mode.exponent * logarithm);
      const Complex zeta = first * std::exp(logarithm);
      nodes.push_back({wedge, medium.from_plane(zeta),
                       -medium.sigma() * mode.exponent * (adjoint * step).imag(),
                       adjoint.real() * medium.current(times_i(medium.from_plane(zeta * step)))});
    }
  }
}

}  // namespace

std::vector<ModeStudy> modes_of_wedge(const Border& border, Index face, int number, double bound) {
  const double angle = border.corners[face].angle;
  const bool leaves_given = border.conditions[face].given == Given::real_part;
  const bool arrives_given = border.conditions[border.previous(face)].given == Given::real_part;
  std::vector<ModeStudy> studies;
  for (;; ++number) {
    const double exponent = pi / angle * (number - (leaves_given == arrives_given ? 0 : 0.5));
    if (exponent >= bound) return studies;
    const auto mode = [&](double theta) {
      if (!leaves_given && !arrives_given) return std::cos(exponent * theta);
      return std::sin(exponent * (leaves_given ? theta : angle - theta));
    };
    ModeStudy& study = studies.emplace_back(ModeStudy{exponent, {}});
    for (int j = 0; j < order; ++j) {
      const double theta = angle * (gauss().nodes[j] + 1) / 2;
      study.nodes.push_back({0, border.faces[face].edge.direction(false) * std::polar(1.0, theta),
                             gauss().weights[j] * mode(theta)});
    }
  }
}

std::vector<ModeStudy> modes_of_fan(const Border& border, const Fan& fan, double bound) {
  std::vector<ModeStudy> studies;
  for (const FanMode& mode :
       singular_modes(border, fan, border.holds_value(border.faces[fan.wedges[0]]),
                      border.holds_value(border.faces[border.previous(fan.wedges.back())]))) {
    if (mode.exponent >= bound) break;
    ModeStudy& study = studies.emplace_back(ModeStudy{mode.exponent, {}});
    for (std::size_t wedge = 0; wedge < fan.wedges.size(); ++wedge)
      add_nodes_of_wedge(border, fan, wedge, mode, study.nodes);
    double noise = 0;
    for (const ModeStudy::Node& node : study.nodes)
      noise += std::abs(node.of_u) + gain_of_gradient * modulus(node.of_gradient);
    for (ModeStudy::Node& node : study.nodes) {
      node.of_u /= noise;
      node.of_gradient /= noise;
    }
  }
  return studies;
}

void measure_modes(const Border& border, const SpreadField& field, std::span<ModeStudy> studies) {
  std::vector<ModeStudy*> open;
  for (ModeStudy& study : studies) open.push_back(&study);
  for (const int arcs : {few_arcs, many_arcs}) {
    const std::vector<Rest> rests = rests_on_arcs(border, field, open, arcs);
    std::span<const Rest> left = rests;
    for (ModeStudy* study : std::exchange(open, {})) {
      if (!find_coefficient(*study, arcs, left)) open.push_back(study);
      left = left.subspan(arcs * study->nodes.size());
    }
  }
}

}  // namespace szego
