// A conformal map w from one holomorphic f = u + iv, which solves a boundary value problem on panels.
//
//     disc:        w = (z − centre)·exp f,   u = −log|z − centre| on the boundary
//     exterior:    w = exp f,                u is constant on the boundary, with the flux −2π
//     annulus:     w = exp f,                u = 0 on the first boundary; the second floats with the flux −2π
//     rectangle:   w = f,                    u = 0 on the left side; the right one floats with the flux 1

#include "equations/laplace/maps/solution/map_solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "base/parallel/petsc.hpp"
#include "equations/laplace/maps/field/map_parts.hpp"
#include "equations/laplace/maps/solution/circle_map.hpp"
#include "equations/laplace/maps/solution/prevertices.hpp"
#include "shapes/outline/places.hpp"

namespace szego {
namespace {

// u and v are each off by the solve's estimate, and so is the constant that normalises them.
constexpr double errors_in_map = 2;

/// The error of w is that of f itself, but a solve works relative to the variation of its data, which a
/// nearly round domain lacks. So a linear term is added, and taken off again.
MapPotential solve_for_disc(const MapProblems& problems, Complex centre) {
  const double unit = problems.shape().extent;
  MapPotential solved =
      problems.solve(std::array{WallCondition{Condition::real, [=](Complex z) {
                                                const Complex arm = (z - centre) / unit;
                                                return arm.real() - std::log(squared(arm)) / 2;
                                              }}});
  for (Index node = 0; node < solved.mesh->node_count(); ++node)
    solved.f.values[node] -=
        solved.mesh->nodes[node / order].seen_from(centre, static_cast<int>(node % order)) / unit;
  return solved;
}

/// Each leaves f right up to a constant.
MapPotential solve_for_f(const MapProblems& problems, MapRecord& record) {
  const WallCondition ground{Condition::dirichlet, 0.0};
  const WallCondition insulated{Condition::neumann, 0.0};
  const auto floating = [](double flux) {
    return WallCondition{.condition = Condition::floating, .flux = flux};
  };
  switch (record.onto) {
    case Onto::disc:
      return solve_for_disc(problems, record.centre);
    case Onto::exterior:
      return problems.solve(std::array{floating(-two_pi)});
    case Onto::annulus:
      return problems.solve(std::array{ground, floating(-two_pi)});
    case Onto::rectangle:
      return problems.solve(std::array{ground, insulated, floating(1), insulated});
    default:
      return map_onto_circles(problems, record);
  }
}

void name_parts(const MapProblems& problems, const Mesh& mesh, MapRecord& record) {
  std::vector<Index> part_of_rule;
  for (const Wall& wall : problems.layout().problem.walls) {
    record.wall_names.push_back(wall.name);
    part_of_rule.push_back(-1);
    for (const WallPart& part : wall.parts) {
      const std::string& key = problems.shape().rules[part_of_rule.size()].key;
      part_of_rule.push_back(record.onto == Onto::rectangle ? -1 : std::ssize(record.part_names));
      if (record.onto != Onto::rectangle) record.part_names.push_back(part.name.empty() ? key : part.name);
    }
  }
  for (const Span& span : mesh.spans)
    record.panel_parts.push_back(part_of_rule[problems.shape().conditions[span.face].rule]);
}

/// Gives f its constant, and the record what follows from it.
class Normaliser {
 public:
  Normaliser(const MapProblems& problems, MapPotential& solved, MapRecord record)
      : problems_(problems),
        mesh_(*solved.mesh),
        potential_(solved.potential),
        f_(std::make_shared<PanelField>(std::move(solved.f), ComplexFunction(), ComplexFunction())),
        record_(std::move(record)) {}

  MapField finish() {
    if (record_.onto == Onto::disc) fix_at_centre();
    if (record_.onto == Onto::exterior) fix_at_infinity();
    if (record_.onto == Onto::annulus) fix_at_first_point();
    if (record_.onto == Onto::rectangle) fix_on_bottom();
    MapRecord record = with_prevertices();
    const std::array<Complex, 4> images{0, record.modulus, {record.modulus, 1}, imaginary_unit};
    for (Prevertex& vertex : record.prevertices) {
      const auto& corners = problems_.layout().corners;
      const auto* corner = std::ranges::find(corners, vertex.z);
      if (record.onto != Onto::rectangle || corner == corners.end()) continue;
      vertex.w = images[corner - corners.begin()];
      vertex.error = record.error;
    }
    return {f_, std::move(record)};
  }

 private:
  [[nodiscard]] MapRecord with_prevertices() const {
    MapRecord record = record_;
    find_prevertices({f_, record_}, mesh_, problems_.shape(), record);
    return record;
  }

  void fix_at_centre() {
    const Complex f = f_->at(std::span(&record_.centre, 1))[0].f;
    f_->raise({-std::log(problems_.shape().extent), -f.imag()});
    record_.conformal_radius = problems_.shape().extent * std::exp(-f.real());
    record_.circles = {{0, 1}};
  }

  void fix_at_infinity() {
    f_->raise({-potential_, -f_->boundary().constant.imag()});
    record_.circles = {{0, 1}};
  }

  void fix_at_first_point() {
    record_.circles = {{0, 1}, {0, std::exp(potential_)}};
    const Complex first = first_point(problems_.layout().problem.walls[0].outlines[0].path());
    const MapField map(f_, with_prevertices());
    f_->raise({0, -std::arg(map.at(std::span(&first, 1))[0].f)});
    for (const Prevertex& vertex : map.record().prevertices) {
      if (vertex.z == first) record_.error = vertex.error;
    }
  }

  void fix_on_bottom() {
    record_.modulus = potential_;
    Index longest = -1;
    for (Index panel = 0; panel < mesh_.size(); ++panel) {
      if (mesh_.face(panel).part == bottom_part &&
          (longest < 0 || mesh_.panels[panel].length() > mesh_.panels[longest].length()))
        longest = panel;
    }
    f_->raise({0, -MapField(f_, record_).image({longest, 0}).imag()});
  }

  const MapProblems& problems_;
  const Mesh& mesh_;
  double potential_;
  std::shared_ptr<PanelField> f_;
  MapRecord record_;
};

}  // namespace

SolvedMap solve_map(const Comm& comm, const MapProblem& problem, const Options& options,
                    double bytes_per_rank) {
  if (options.capacitance) throw InputError("solver.capacitance", "a map has no electrodes");
  // The digits of a map are those of its points, which the tolerance gives.
  Options by_tolerance = options;
  by_tolerance.digits.reset();
  double seconds = 0;
  std::optional<MapLayout> layout;
  std::optional<MapProblems> problems;
  {
    const Stage stage("Map", seconds);
    comm.agree([&] { layout = lay_out_map(problem); });
    layout->centre = comm.from_rank(layout->centre);
    problems.emplace(comm, *layout, by_tolerance, bytes_per_rank);
  }
  MapRecord record{problem.onto, layout->centre};
  MapPotential solved = solve_for_f(*problems, record);
  record.error = errors_in_map * (solved.report.error_estimate + epsilon);
  std::optional<SolvedMap> found;
  {
    const Stage stage("Map", seconds);
    comm.agree([&] {
      name_parts(*problems, *solved.mesh, record);
      const ConformalMap map(
          std::make_shared<const MapParts>(Normaliser(*problems, solved, std::move(record)).finish()));
      found = {{map, std::move(solved.report)}, records_of(problems->shape(), *solved.mesh).t};
      for (const Span& span : solved.mesh->spans)
        found->parameters.push_back(parameters_of(*solved.mesh->layout, span));
    });
  }
  Report& report = found->result.report;
  report.error_estimate = found->result.map.error_estimate();
  report.seconds.map += seconds;
  report.warnings.insert(report.warnings.end(), layout->notes.begin(), layout->notes.end());
  return std::move(*found);
}

}  // namespace szego
