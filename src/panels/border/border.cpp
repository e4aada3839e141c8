#include "panels/border/border.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "panels/border/corners.hpp"
#include "panels/border/cutting.hpp"
#include "panels/border/layout.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

// Closer to an end than this, t might round to the neighbouring piece's.
constexpr double margin_of_t = 16 * epsilon * two_pi;
// Where a·length is this many times b, a Robin condition acts like Dirichlet's.
constexpr double stiff_ratio = 10;
constexpr int points_to_classify = 24;

void list_rules(const Wall& wall, Border& border) {
  const GeneralProblem* far = border.problem->far ? border.problem : nullptr;
  border.rules.push_back({&wall.condition, wall.name, {}, far});
  for (std::size_t part = 0; part < wall.parts.size(); ++part)
    border.rules.push_back({&wall.parts[part].condition, fmt::format("{}.part{}", wall.name, part), {}, far});
}

void require_one_family(const Border& border) {
  for (const Rule& rule : border.rules) {
    if ((rule.condition->condition >= Condition::dirichlet) == border.is_laplace()) continue;
    throw InputError(rule.key + ".condition",
                     "all boundaries take real or imag, or all take dirichlet, neumann, robin or floating");
  }
}

void classify_robin(Piece& piece, Border& border) {
  std::vector<WallPoint> points;
  points.reserve(points_to_classify);
  for (int j = 0; j < points_to_classify; ++j)
    points.push_back(piece.point(false, (j + 0.5) / points_to_classify));
  const auto [data, a, b] = border.sample(piece, points);
  const Rule& rule = border.rules[piece.rule];
  bool has_b = false;
  for (int j = 0; j < points_to_classify; ++j) {
    const auto vanishes = [&](const std::vector<double>& values) {
      return values[j] == 0 || (j > 0 && values[j] * values[j - 1] < 0);
    };
    if (vanishes(a) && vanishes(b)) {
      throw InputError(
          rule.key + ".a",
          fmt::format("a and b both vanish near z = {}, so nothing is prescribed there", brief(points[j].z)));
    }
    if (a[j] * b[j] < 0) border.opposite_ratio = std::max(border.opposite_ratio, std::abs(a[j] / b[j]));
    border.grip += a[j] == 0 ? 0 : std::abs(a[j] / b[j]) * piece.length / points_to_classify;
    has_b = has_b || b[j] != 0;
    piece.is_robin = piece.is_robin || a[j] != 0;
    piece.is_stiff = piece.is_stiff || std::abs(a[j]) * piece.length > stiff_ratio * std::abs(b[j]);
  }
  if (has_b) return;
  piece.given = Given::real_part;
  piece.is_robin = piece.is_stiff = false;
}

void classify(Piece& piece, Border& border) {
  const Condition condition = border.condition(piece);
  piece.given = condition == Condition::imag ? Given::imaginary_part : Given::real_part;
  if (condition == Condition::neumann || condition == Condition::robin) piece.given = Given::flux;
  if (condition == Condition::robin) classify_robin(piece, border);
  if (condition == Condition::dirichlet) border.grip = infinity;
}

void take_off_far_field(const GeneralProblem& problem, const Piece& piece, std::span<const WallPoint> points,
                        ConditionValues& values) {
  for (std::size_t j = 0; j < points.size(); ++j) {
    const Complex z = points[j].z;
    if (values.a[j] != 0)
      values.data[j] -= values.a[j] * (piece.given == Given::imaginary_part ? problem.far(z).imag()
                                                                            : problem.far(z).real());
    if (values.b[j] != 0)
      values.data[j] -= values.b[j] * (problem.far_derivative(z) * points[j].normal).real();
    if (!std::isfinite(values.data[j]))
      throw InputError("domain.far", "it is not finite on the boundary, at z = " + brief(z));
  }
}

}  // namespace

WallPoint Piece::point(bool from_end, double depth) const {
  depth = std::clamp(depth, margins[from_end ? 1 : 0], 1 - margins[from_end ? 0 : 1]);
  const double s = from_end ? 1 - depth : depth;
  const Complex z =
      std::isnan(edge.sweep()) ? edge.point(s) : edge.vertex(from_end) + edge.offset(from_end, depth);
  const Complex velocity = edge.velocity(s);
  const double t_margin = std::min(0.5, margin_of_t / std::abs(edge.t1 - edge.t0));
  const auto [t, side] = edge.label(std::lerp(edge.t0, edge.t1, std::clamp(s, t_margin, 1 - t_margin)));
  return {z, -times_i(velocity) / modulus(velocity), t, side};
}

Box Border::box_of(const Loop& loop) const {
  Box box;
  for (Index piece = loop.first; piece < loop.end; ++piece) box.include(pieces[piece].edge.box());
  return box;
}

bool Border::has_constant_data(const Piece& piece) const {
  const Rule& rule = rules[piece.rule];
  const WallCondition& given = *rule.condition;
  if (rule.with_far != nullptr) return false;
  if (given.condition == Condition::floating) return true;
  return given.data.constant() &&
         (given.condition != Condition::robin || (given.a.constant() && given.b.constant()));
}

ConditionValues Border::sample(const Piece& piece, std::span<const WallPoint> points) const {
  const Rule& rule = rules[piece.rule];
  const WallCondition& given = *rule.condition;
  const double flux_share = given.condition == Condition::neumann ? 1 : 0;
  ConditionValues values{std::vector<double>(points.size()), std::vector(points.size(), 1 - flux_share),
                         std::vector(points.size(), flux_share)};
  if (given.condition != Condition::floating)
    given.data.real_values(points, rule.key + ".data", values.data, rule.sizes[0]);
  if (given.condition == Condition::robin) {
    given.a.real_values(points, rule.key + ".a", values.a, rule.sizes[1]);
    given.b.real_values(points, rule.key + ".b", values.b, rule.sizes[2]);
    for (std::size_t j = 0; j < points.size() && piece.given == Given::real_part; ++j)
      values.data[j] /= std::exchange(values.a[j], 1);
  }
  if (rule.with_far != nullptr) take_off_far_field(*rule.with_far, piece, points, values);
  return values;
}

Border make_border(const GeneralProblem& problem, double tolerance, Index survey_points) {
  const std::vector<std::vector<Path>> paths = lay_out(problem);
  Border border{&problem, {}, {}, {}, {}, 0, survey_points, {}};
  std::vector<Index> first_rules;
  Box box;
  for (std::size_t wall = 0; wall < paths.size(); ++wall) {
    first_rules.push_back(std::ssize(border.rules));
    list_rules(problem.walls[wall], border);
    for (const Path& path : paths[wall]) box.include(path.box());
  }
  border.extent = box.extent();
  require_one_family(border);
  for (Index wall = 0; wall < std::ssize(paths); ++wall)
    cut_wall(wall, paths[wall], first_rules[wall], tolerance, border);
  for (Piece& piece : border.pieces) classify(piece, border);
  border.corners = find_corners(border, tolerance);
  return border;
}

Border with_conditions(Border border, std::span<const WallCondition> conditions, double tolerance) {
  for (std::size_t j = 0; j < conditions.size(); ++j)
    border.rules[j] = {
        &conditions[j], border.rules[j].key, {0, border.rules[j].sizes[1], border.rules[j].sizes[2]}};
  border.grip = 0;
  for (Piece& piece : border.pieces) {
    classify(piece, border);
    const WallPoint point = piece.point(false, 0.5);
    double& size = border.rules[piece.rule].sizes[0];
    size = std::max(size, std::abs(border.sample(piece, {&point, 1}).data[0]));
  }
  border.corners = find_corners(border, tolerance);
  border.is_trusted = true;
  return border;
}

Border with_capacitor_data(Border border) {
  static const std::array<WallCondition, 2> plates{
      {{Condition::dirichlet, 0.0}, {Condition::dirichlet, 1.0}}};
  border.rules = {{plates.data(), ""}, {&plates[1], ""}};
  border.opposite_ratio = 0;
  border.grip = infinity;
  for (Piece& piece : border.pieces) {
    piece.rule = piece.loop == 0 ? 0 : 1;
    piece.given = Given::real_part;
    piece.is_robin = piece.is_stiff = false;
  }
  border.corners = find_corners(border, epsilon);
  return border;
}

}  // namespace szego
