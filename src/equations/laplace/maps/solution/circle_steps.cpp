#include "equations/laplace/maps/solution/circle_steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/parallel/checkpoint.hpp"
#include "shapes/outline/image_path.hpp"

namespace szego {
namespace {

// Shares of the tolerance: for the roundness of the curves, and for the outlines of their images.
constexpr double share_of_roundness = 0.03;
constexpr double share_of_outline = 0.003;
constexpr double roundings_in_curve = 16 * epsilon;
// Within this many times the roundness sought, what no series removes is the noise of the solves.
constexpr double most_noise = 30;
// An image that is smaller than this many errors has no shape to speak of.
constexpr double errors_in_least_image = 30;
constexpr Index most_idle_sweeps = 200;
constexpr std::size_t most_maps_of_loop = 200;
constexpr double ordinary_sweeps = 20;

std::optional<Circle> as_circle(const Path& path) {
  const auto is_round = [](const Edge& edge) {
    return edge.smooth_start && edge.smooth_end && edge.shape() == nullptr && !edge.is_line();
  };
  if (!std::ranges::all_of(path.edges, is_round)) return std::nullopt;
  const Edge& edge = path.edges[0];
  const Complex arm = times_i(edge.velocity(0)) / edge.sweep();
  return Circle{edge.vertex(false).moved(arm).high, modulus(arm)};
}

void add_report(const Report& more, Report& all) {
  if (all.ok && !more.ok) all.message = more.message;
  all.ok = all.ok && more.ok;
  all.ran_out_of_memory = all.ran_out_of_memory || more.ran_out_of_memory;
  if (all.warnings.empty()) all.warnings = more.warnings;
  all.defect = std::max(all.defect, more.defect);
  all.iterations += more.iterations;
  all.iterations_guess += more.iterations_guess;
  all.history.insert(all.history.end(), more.history.begin(), more.history.end());
  for (double Timings::*phase :
       {&Timings::sampling, &Timings::setup, &Timings::lsqr, &Timings::checking, &Timings::singular_values})
    all.seconds.*phase += more.seconds.*phase;
}

}  // namespace

CircleSteps::CircleSteps(const MapProblems& problems)
    : problems_(problems),
      comm_(problems.comm()),
      border_(problems.shape()),
      tolerance_(problems.options().N ? 0 : problems.options().tolerance),
      koebe_(std::ssize(border_.loops)),
      loops_(border_.loops.size()) {
  std::vector<Index> other_holes;
  for (Index loop = 1; loop < std::ssize(loops_); ++loop) {
    const std::optional<Circle> circle = as_circle(path_of(loop));
    circle ? koebe_.start_from(loop, *circle) : other_holes.push_back(loop);
  }
  map_alone(0, {{{border_.name_of_loop(0), {Outline(path_of(0))}}}, Onto::disc, false, 0});
  for (const Index loop : other_holes) map_again(loop);
}

Path CircleSteps::path_of(Index loop) const {
  Path path = border_.problem->walls[border_.loops[loop].wall].outlines[border_.outline_of_loop(loop)].path();
  for (Edge& edge : path.edges) edge = edge.moved(-problems_.layout().centre);
  return path;
}

void CircleSteps::map_alone(Index loop, const MapProblem& problem) {
  const auto map = std::make_shared<const CurveMap>(
      solve_map(comm_, problem, problems_.options(), problems_.bytes_per_rank()));
  Report report = map->result().report;
  if (!report.ok)
    report.message = fmt::format("in the map of '{}' alone, where z is a point of its image so far: {}",
                                 border_.name_of_loop(loop), report.message);
  if (koebe_.step_count() == 0) {
    report_ = std::move(report);
  } else {
    add_report(report, report_);
  }
  // The curve's own samples lie on the map's boundary, and are taken anew.
  koebe_.start_from(loop, {});
  koebe_.take([map](std::span<Complex> points) { map->move(points); });
  koebe_.start_from(loop, {0, map->radius()});
  loops_[loop].maps.push_back(map);
  loops_[loop].later_step = koebe_.step_count();
}

void CircleSteps::map_image(Index loop, const Path& path, std::size_t first_step) {
  Path image;
  comm_.agree([&] {
    image = image_of_path(
        path, [&](std::span<Complex> points) { koebe_.move(points, first_step, koebe_.step_count()); },
        share_of_outline * tolerance_ * pivot_.radius);
  });
  const Box box = image.box();
  if (comm_.from_rank(box.extent() <
                      errors_in_least_image * loops_[0].maps[0]->result().map.error_estimate())) {
    if (loops_[loop].maps.empty())
      koebe_.start_from(
          loop, {box.centre(), std::max(box.extent() / 4, roundings_in_curve * modulus(box.centre()))});
    return;
  }
  try {
    map_alone(loop, {{{border_.name_of_loop(loop), {Outline(std::move(image))}}}, Onto::exterior, true});
  } catch (const InputError&) {
    // The user's own outline has passed the same checks.
    throw Error(
        fmt::format("the map crowds too much to resolve the image of '{}'", border_.name_of_loop(loop)));
  }
}

void CircleSteps::map_again(Index loop) {
  const LoopSteps& steps = loops_[loop];
  if (steps.maps.empty()) return map_image(loop, path_of(loop), 0);
  map_image(loop, Outline::circle(0, steps.maps.back()->radius()).path(), steps.later_step);
}

double CircleSteps::sweep() {
  double largest = 0;
  for (Index loop = 0; loop < std::ssize(loops_); ++loop) {
    KoebeIteration::Outcome outcome{};
    double sought = 0;
    comm_.agree([&] {
      const Circle circle = koebe_.circle(loop);
      if (loop == 0) pivot_ = circle;
      sought = std::max(share_of_roundness * tolerance_ * pivot_.radius,
                        roundings_in_curve * (modulus(circle.centre) + circle.radius));
      outcome = koebe_.round_off(loop, sought);
    });
    const bool needs_map = outcome.is_too_rough && outcome.distance > most_noise * sought;
    if (comm_.from_rank(needs_map) && loops_[loop].maps.size() < most_maps_of_loop) map_again(loop);
    largest = std::max(largest, outcome.distance / pivot_.radius);
  }
  return comm_.from_rank(largest);
}

void CircleSteps::iterate() {
  double to_beat = infinity;
  Index sweeps = 0;
  for (Index idle = 0; idle < most_idle_sweeps; ++sweeps) {
    checkpoint(comm_);
    const std::size_t steps = koebe_.step_count();
    const double distance = headway().defect = sweep();
    if (comm_.from_rank(koebe_.step_count() == steps)) break;
    idle = distance < to_beat ? 0 : idle + 1;
    if (idle == 0) to_beat = distance / 2;
  }
  sweeps_ = std::max(sweeps_, sweeps);
  pivot_ = koebe_.circle(0);
  circles_ = {{0, 1}};
  for (Index loop = 1; loop < std::ssize(loops_); ++loop) {
    const auto [centre, radius] = koebe_.circle(loop);
    const double factor = pivot_.radius / (squared(centre - pivot_.centre) - radius * radius);
    circles_.push_back({factor * std::conj(centre - pivot_.centre), factor * radius});
  }
  double square = 0;
  for (std::size_t loop = 0; loop < loops_.size(); ++loop) {
    for (const auto& map : loops_[loop].maps)
      square += squared(circles_[loop].radius * map->result().report.error_estimate);
  }
  error_ = comm_.from_rank(std::sqrt(square));
}

double CircleSteps::conformal_radius() const {
  return loops_[0].maps[0]->result().map.constants().conformal_radius / pivot_.radius;
}

double CircleSteps::gain() const { return std::max(1.0, static_cast<double>(sweeps_) / ordinary_sweeps); }

bool CircleSteps::is_too_long(const Span& span) const {
  const LoopSteps& steps = loops_[border_.faces[span.face].loop];
  if (steps.maps.empty()) return false;
  const SpanParameters range = parameters_of(border_, span);
  constexpr double less_than_twice = 1.5;
  return std::ranges::any_of(std::array{-0.999, 0.0, 0.999}, [&](double t) {
    const double length = steps.maps[0]->panel_length(range.at(t), range.rises);
    return std::abs(range.last - range.first) > less_than_twice * length + two_pi * roundings_in_curve;
  });
}

std::vector<Complex> CircleSteps::images(const Mesh& mesh, std::span<const Index> panels) const {
  std::vector<std::pair<std::size_t, Index>> by_step;
  for (Index j = 0; j < std::ssize(panels); ++j)
    by_step.emplace_back(loops_[mesh.loop_of(panels[j])].later_step, j);
  std::ranges::sort(by_step);
  // A panel passes its own loop's maps by their parameters, and then joins the others.
  std::vector<Complex> points;
  std::size_t taken = 0;
  for (const auto& [step, j] : by_step) {
    koebe_.move(points, std::exchange(taken, step), step);
    const LoopSteps& steps = loops_[mesh.loop_of(panels[j])];
    const SpanParameters range = parameters_of(border_, mesh.spans[panels[j]]);
    for (int k = 0; k < order; ++k) {
      Complex& point = points.emplace_back(mesh.nodes[panels[j]].seen_from(problems_.layout().centre, k));
      for (const auto& map : steps.maps) {
        point = map == steps.maps[0] ? map->on_curve(range.at(gauss().nodes[k]), range.rises)
                                     : map->on_curve(wrap_angle(std::arg(point)), false);
      }
    }
  }
  koebe_.move(points, taken, koebe_.step_count());
  std::vector<Complex> w(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    w[by_step[k / order].second * order + k % order] = pivot_.radius / (points[k] - pivot_.centre);
  return w;
}

}  // namespace szego
