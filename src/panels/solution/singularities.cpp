#include "panels/solution/singularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>
#include <tuple>
#include <utility>

#include "numerics/box_tree.hpp"

namespace szego {
namespace {

// The widest arc round a corner, as a share of the room there. A curved side needs a small one.
constexpr double share_of_room = 1.0 / 4;
constexpr double share_beside_curve = 1.0 / 64;
// A few arcs suffice where u is the corner's modes alone.
constexpr int few_arcs = 3;
constexpr int many_arcs = 12;
// 0 stands for a jump.
constexpr double least_exponent = 1e-3;
constexpr double nearly_one = 1 - 1e-9;
// A term is there if it is this many times the solution's error.
constexpr double clear_of_noise = 100;
// Logarithmic growth adds as much for each factor in the distance, and anything bounded adds less.
constexpr double step_towards_corner = 8;
constexpr double share_of_steady_growth = 0.95;

/// One corner, with the points at which the solution tells its strength.
struct CornerStudy {
  SingularCorner corner;
  /// Whether u is given on the side that leaves, and on the one that arrives.
  bool leaves_given, arrives_given;
  Complex direction;
  double radius;
  bool has_straight_sides;
  std::size_t first_point = 0;
  bool is_settled = false;
  bool is_singular = false;

  [[nodiscard]] bool has_power() const { return corner.exponent < nearly_one; }
  [[nodiscard]] double angle_of(int node) const { return corner.angle * (gauss().nodes[node] + 1) / 2; }
  [[nodiscard]] double mode(double theta) const {
    if (leaves_given || arrives_given)
      return std::sin(corner.exponent * (leaves_given ? theta : corner.angle - theta));
    return std::cos(corner.exponent * theta);
  }
};

/// How far a corner is from everything but its own two sides.
double room_at(const Mesh& mesh, const BoxTree& tree, Index piece) {
  const Border& border = *mesh.border;
  const Index before = border.previous(piece);
  const Complex z = border.pieces[piece].edge.start();
  double room = std::min(border.pieces[piece].length, border.pieces[before].length);
  tree.for_each_meeting(Box{z, z}.grown(room), [&](Index panel) {
    const Edge& edge = mesh.piece(panel).edge;
    if (modulus(edge.start() - z) < 1e-9 * room || modulus(edge.end() - z) < 1e-9 * room) return;
    const Complex shift = mesh.nodes[panel].centre - FinePoint{z};
    for (int j = 1; j < order; ++j)
      room = std::min(
          room, distance_to_segment(-shift, mesh.nodes[panel].offset(j - 1), mesh.nodes[panel].offset(j)));
  });
  return room;
}

CornerStudy study_of(const Mesh& mesh, const BoxTree& tree, Index piece) {
  const Border& border = *mesh.border;
  const Piece& after = border.pieces[piece];
  const Piece& before = border.pieces[border.previous(piece)];
  const Corner& corner = border.corners[piece];
  const bool leaves_given = after.given == Given::real_part;
  const bool arrives_given = before.given == Given::real_part;
  const double exponent = corner.jump != 0 ? 0 : pi / corner.angle / (leaves_given == arrives_given ? 1 : 2);
  const bool is_straight = after.edge.is_line() && before.edge.is_line();
  return {{border.loops[after.loop].wall, after.edge.start(), corner.angle, exponent,
           corner.jump != 0 && leaves_given ? corner.jump / corner.angle : not_a_number},
          leaves_given,
          arrives_given,
          after.edge.direction(false),
          (is_straight ? share_of_room : share_beside_curve) * room_at(mesh, tree, piece),
          is_straight};
}

void add_points(CornerStudy& study, int arcs, std::vector<Complex>& points) {
  study.first_point = points.size();
  const auto add = [&](double radius, double theta) {
    points.push_back(study.corner.z + study.direction * std::polar(radius, theta));
  };
  for (int k = 0; k < 3 && !study.has_power(); ++k)
    add(study.radius * std::pow(step_towards_corner, -1 - k), study.corner.angle / 2);
  for (int arc = 0; arc < arcs && study.has_power() && study.corner.exponent > 0; ++arc) {
    for (int j = 0; j < order; ++j) add(std::ldexp(study.radius, -arc), study.angle_of(j));
  }
}

/// The coefficient as each pair of halving arcs shows it. Their difference takes off the constant.
std::vector<double> coefficients_on_arcs(const CornerStudy& study, int arcs, const Value* values) {
  const double exponent = study.corner.exponent;
  std::vector<double> projections(arcs);
  for (int node = 0; node < arcs * order; ++node)
    projections[node / order] += gauss().weights[node % order] * study.mode(study.angle_of(node % order)) *
                                 (values[node].f.real() - values[0].f.real());
  for (int arc = 0; arc + 1 < arcs; ++arc)
    projections[arc] = (projections[arc] - projections[arc + 1]) /
                       std::pow(std::ldexp(study.radius, -arc), exponent) / (1 - std::exp2(-exponent));
  projections.pop_back();
  return projections;
}

/// Richardson's extrapolation takes off the powers that data and curved sides bring in. Returns the entry of
/// its table that agrees best with its neighbours, and how well. `noise` is that of the first estimate.
std::pair<double, double> extrapolated(const CornerStudy& study, std::vector<double> estimates,
                                       double noise) {
  const double exponent = study.corner.exponent;
  std::pair best{not_a_number, infinity};
  for (int step = 0; estimates.size() > 2; ++step) {
    const int whole = study.has_straight_sides ? step + 1 : step / 2 + 1;
    const double factor =
        1 / (std::exp2(study.has_straight_sides || step % 2 == 0 ? whole - exponent : whole) - 1);
    for (std::size_t arc = 0; arc + 1 < estimates.size(); ++arc)
      estimates[arc] = estimates[arc + 1] + factor * (estimates[arc + 1] - estimates[arc]);
    estimates.pop_back();
    noise *= std::exp2(exponent);
    for (std::size_t arc = 0; arc + 1 < estimates.size(); ++arc) {
      const double doubt = std::abs(estimates[arc + 1] - estimates[arc]) +
                           noise * std::exp2(exponent * static_cast<double>(arc));
      if (doubt < best.second) best = {estimates[arc + 1], doubt};
    }
  }
  return best;
}

void find_coefficient(CornerStudy& study, int arcs, const Value* values, double error) {
  const double exponent = study.corner.exponent;
  const std::vector<double> estimates = coefficients_on_arcs(study, arcs, values);
  const double noise = error / std::pow(study.radius, exponent) / (1 - std::exp2(-exponent));
  if (arcs == few_arcs) {
    study.is_settled = std::abs(estimates[0] - estimates[1]) <= noise;
    study.corner.coefficient = estimates[0];
    study.is_singular = !(std::abs(estimates[0]) <= clear_of_noise * noise);
    return;
  }
  const auto end = estimates.end();
  const double growth = (end[-1] - end[-2]) / (end[-2] - end[-3]);
  if (growth > share_of_steady_growth &&
      std::abs(end[-1] - end[-2]) > clear_of_noise * noise * std::exp2(exponent * arcs) &&
      growth > std::exp2((exponent - 1) / 2)) {
    // The data are more singular than the corner.
    study.corner.exponent = std::clamp(exponent - std::log2(growth), least_exponent, exponent);
    study.corner.coefficient = not_a_number;
    study.is_singular = true;
    return;
  }
  const auto [coefficient, doubt] = extrapolated(study, estimates, noise);
  study.corner.coefficient = coefficient;
  study.is_singular = !(std::abs(coefficient) <= clear_of_noise * doubt / (1 - exponent));
}

/// Data that do not match at a corner make the gradient grow like a logarithm, whatever the angle, and
/// singular data like a power.
void find_growth(CornerStudy& study, const Value* values, double error) {
  const double far_step = std::abs(values[1].derivative - values[0].derivative);
  const double near_step = std::abs(values[2].derivative - values[1].derivative);
  const double noise = error * std::pow(step_towards_corner, 4) / study.radius;
  study.is_singular = near_step > share_of_steady_growth * far_step && near_step > clear_of_noise * noise;
  if (!study.is_singular) return;
  const double power = 1 - std::log(near_step / far_step) / std::log(step_towards_corner);
  study.corner.exponent = share_of_steady_growth * near_step < far_step ? 1 : std::max(power, least_exponent);
}

void examine(std::span<CornerStudy> studies, int arcs, const PanelField& field, double error) {
  std::vector<Complex> points;
  for (CornerStudy& study : studies) {
    if (!study.is_settled) add_points(study, arcs, points);
  }
  const std::vector<Value> values = field.at(points);
  for (CornerStudy& study : studies) {
    if (std::exchange(study.is_settled, true)) continue;
    if (study.corner.exponent == 0) {
      study.is_singular = true;
    } else if (study.has_power()) {
      find_coefficient(study, arcs, &values[study.first_point], error);
    } else {
      find_growth(study, &values[study.first_point], error);
    }
  }
}

}  // namespace

Singularities find_singularities(const MeshSolution& solved, const PanelField& field) {
  const Mesh& mesh = *solved.mesh;
  std::vector<Box> boxes;
  for (const PointGroup& nodes : mesh.nodes) boxes.push_back(nodes.box(nodes.radius));
  const BoxTree tree(boxes);
  std::vector<CornerStudy> studies;
  for (Index piece = 0; piece < std::ssize(mesh.border->pieces); ++piece) {
    if (mesh.border->corners[piece].is_singular()) studies.push_back(study_of(mesh, tree, piece));
  }
  const double error = (solved.report.defect + epsilon) * solved.scale * solved.misfit.size;
  examine(studies, few_arcs, field, error);
  examine(studies, many_arcs, field, error);
  std::erase_if(studies, [](const CornerStudy& study) { return !study.is_singular && !study.has_power(); });
  // Exponents that differ by rounding are equal, and then the coefficient decides.
  std::ranges::stable_sort(studies, {}, [](const CornerStudy& study) {
    return std::tuple(!study.is_singular, static_cast<float>(study.corner.exponent),
                      -static_cast<float>(std::fmax(std::abs(study.corner.coefficient), 0)));
  });
  Singularities found{{}, !studies.empty() && studies[0].is_singular};
  for (const CornerStudy& study : studies) found.corners.push_back(study.corner);
  return found;
}

}  // namespace szego
