#include "panels/solution/singularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <tuple>

#include "numerics/box_tree.hpp"

namespace szego {
namespace {

// The widest arc round a corner, as a share of the room there. A curved side needs a small one.
constexpr double share_of_room = 1.0 / 4;
constexpr double share_beside_curve = 1.0 / 64;
constexpr int arcs = 6;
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
  std::size_t first_point = 0;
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
  const double share = after.edge.is_line() && before.edge.is_line() ? share_of_room : share_beside_curve;
  return {{border.loops[after.loop].wall, after.edge.start(), corner.angle, exponent,
           corner.jump != 0 && leaves_given ? corner.jump / corner.angle : not_a_number},
          leaves_given,
          arrives_given,
          after.edge.direction(false),
          share * room_at(mesh, tree, piece)};
}

void add_points(CornerStudy& study, std::vector<Complex>& points) {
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

/// Projects u on the corner's mode along halving arcs. Differences take off the constant, and Richardson's
/// extrapolation the powers that data and curved sides bring in.
void find_coefficient(CornerStudy& study, const Value* values, double error) {
  const double exponent = study.corner.exponent;
  std::array<double, arcs> projections{};
  for (int node = 0; node < arcs * order; ++node)
    projections[node / order] +=
        gauss().weights[node % order] * study.mode(study.angle_of(node % order)) * values[node].f.real();
  std::array<double, arcs - 1> estimates{};
  for (int arc = 0; arc + 1 < arcs; ++arc)
    estimates[arc] = (projections[arc] - projections[arc + 1]) /
                     std::pow(std::ldexp(study.radius, -arc), exponent) / (1 - std::exp2(-exponent));
  const double noise = error / std::pow(study.radius, exponent) / (1 - std::exp2(-exponent));
  const bool is_pure = std::abs(estimates[0] - estimates[1]) <= noise;
  const std::array<double, arcs - 2> powers{1 - exponent, 1, 2 - exponent, 2};
  double before_last = estimates[0];
  for (std::size_t step = 0; step < powers.size() && !is_pure; ++step) {
    before_last = estimates[0];
    for (std::size_t arc = 0; arc + step < powers.size(); ++arc)
      estimates[arc] =
          estimates[arc + 1] + (estimates[arc + 1] - estimates[arc]) / (std::exp2(powers[step]) - 1);
  }
  study.corner.coefficient = estimates[0];
  study.is_singular = !(std::abs(estimates[0]) <=
                        clear_of_noise * noise / (1 - exponent) + std::abs(estimates[0] - before_last));
}

/// Data that do not match at a corner make the gradient grow like a logarithm, whatever the exponent.
bool grows_steadily(const CornerStudy& study, const Value* values, double error) {
  const double far_step = std::abs(values[1].derivative - values[0].derivative);
  const double near_step = std::abs(values[2].derivative - values[1].derivative);
  const double noise = error * std::pow(step_towards_corner, 4) / study.radius;
  return near_step > share_of_steady_growth * far_step && near_step > clear_of_noise * noise;
}

}  // namespace

Singularities find_singularities(const MeshSolution& solved, const PanelField& field) {
  const Mesh& mesh = *solved.mesh;
  std::vector<Box> boxes;
  for (const PointGroup& nodes : mesh.nodes) boxes.push_back(nodes.box(nodes.radius));
  const BoxTree tree(boxes);
  std::vector<CornerStudy> studies;
  std::vector<Complex> points;
  for (Index piece = 0; piece < std::ssize(mesh.border->pieces); ++piece) {
    if (mesh.border->corners[piece].is_singular())
      add_points(studies.emplace_back(study_of(mesh, tree, piece)), points);
  }
  const std::vector<Value> values = field.at(points);
  const double error = (solved.report.defect + epsilon) * solved.scale * solved.misfit.size;
  for (CornerStudy& study : studies) {
    if (study.corner.exponent == 0) {
      study.is_singular = true;
    } else if (study.has_power()) {
      find_coefficient(study, &values[study.first_point], error);
    } else if (grows_steadily(study, &values[study.first_point], error)) {
      study.is_singular = true;
      study.corner.exponent = 1;
    }
  }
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
