// Saint-Venant's torsion of a bar, by Prandtl's stress function u on its section:
//
//     −∇²u = 2,    u = 0 on the outer wall,    J = ∫ |∇u|² dA.
//
// On each hole u is an unknown constant, and the flux is what the source would have given in the hole. J is
// the torsion constant. The shear centre and the warping constant come from the warping ω. See Timoshenko
// and Goodier, "Theory of Elasticity" (1970).

#include "equations/laplace/questions/torsion.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "equations/laplace/conditions/known_parts.hpp"
#include "kernels/layer_operator.hpp"
#include "kernels/logarithms.hpp"

namespace szego {
namespace {

const Column torsion_constant_column("torsion_constant",
                                     "Saint-Venant's J: the torque at unit twist and unit shear modulus",
                                     {.rank = 1});
const Column shear_centre_column("shear_centre", "Trefftz's shear centre", {.rank = 3});
const Column warping_constant_column("warping_constant",
                                     "integral of the squared warping about the shear centre", {.rank = 4});
const Column centroid_column("centroid", "centroid of the section");
const Column ixx_column("ixx", "integral of y^2 about the centroid");
const Column iyy_column("iyy", "integral of x^2 about the centroid");
const Column ixy_column("ixy", "integral of xy about the centroid");

constexpr double tolerance_of_sums = 1e-15;
constexpr double roundings_in_moments = 4;
// Panels shrink by this factor towards a corner, down to this share of their face.
constexpr double step_of_grading = 4;
constexpr double least_share_of_face = 1e-5;

/// The second moments are about the centroid.
struct Inertia {
  double area;
  ExtendedPoint centroid;
  double xx, yy, xy;
};

/// Collective.
Inertia inertia_of(const MeshSolution& solved, double area) {
  const Border& border = solved.border();
  const auto integral = [&](const ExtendedPoint& origin, const std::function<double(Complex)>& function) {
    double sum = 0;
    for (const Index cell : solved.part->cells.keys())
      sum += area_integral(border, solved.mesh(), border.cells[cell],
                           [&](const ExtendedPoint& z, const auto&) { return function(z - origin); });
    return solved.comm().sum(sum);
  };
  const ExtendedPoint middle = border.box.centre();
  const Complex moment(integral(middle, [](Complex w) { return w.real(); }),
                       integral(middle, [](Complex w) { return w.imag(); }));
  const ExtendedPoint centroid = middle.moved(moment / area);
  return {area, centroid, integral(centroid, [](Complex w) { return w.imag() * w.imag(); }),
          integral(centroid, [](Complex w) { return w.real() * w.real(); }),
          integral(centroid, [](Complex w) { return w.real() * w.imag(); })};
}

/// The same panels, graded towards every corner, and the panel that each was part of.
std::pair<std::vector<Span>, std::vector<Index>> graded_spans(const Mesh& mesh) {
  std::vector<Span> spans;
  std::vector<Index> parents;
  const auto add = [&](Span span) {
    const Index first = std::ssize(spans);
    for (; span.near == 0 && span.far > least_share_of_face &&
           mesh.layout->corner(span.face, span.from_end).is_singular();
         span.far /= step_of_grading)
      spans.push_back({span.face, span.from_end, span.far / step_of_grading, span.far});
    spans.push_back(span);
    if (!span.from_end) std::reverse(spans.begin() + first, spans.end());
  };
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Span& span = mesh.spans[panel];
    add(span.far < 1 ? span : Span{span.face, false, 0, 0.5});
    if (span.far == 1) add({span.face, true, 0, 0.5});
    parents.resize(spans.size(), panel);
  }
  return {std::move(spans), std::move(parents)};
}

/// With w = z − centroid, u + |w|²/2 is the real part of a holomorphic F, and the warping ω is −Im F. So its
/// integrals over the section are integrals of F round the boundary. All is collective.
class Warping {
 public:
  /// The primitive below is singular at corners even where F is smooth, so it needs panels of its own.
  Warping(const SpreadField& field, const std::pair<std::vector<Span>, std::vector<Index>>& graded,
          const ExtendedPoint& centroid)
      : part_(field.part().comm, *field.part().mesh.layout, graded.first),
        mesh_(part_.mesh),
        centroid_(centroid) {
    const Mesh& solved = field.part().mesh;
    const CellField& cell = field.own().cells()[0];
    const BoundaryRepresentation& boundary = cell.f.boundary();
    Complex sum = 0;
    double length = 0;
    for (Index node = 0; node < mesh_.node_count(); ++node) {
      const Span& span = mesh_.spans[node / order];
      const Index parent = graded.second[node / order];
      const double t = solved.spans[parent].t_at(span.from_end, span.depth(gauss().nodes[node % order]));
      const Complex f =
          dot(gauss().interpolation(t), &boundary.values[parent * order]) + boundary.shifts[parent];
      const Complex w = arm(node);
      // The known part plus |w|²/2 is a harmonic quadratic, for which the midpoint rule is exact.
      const Complex of_source = w * std::conj(cell.particular.at(centroid.moved(w / 2.0)).gradient + w / 2.0);
      sum += modulus(step(node)) * values_.emplace_back(f + of_source);
      length += modulus(step(node));
    }
    part_.comm.sum_each({&sum, 1});
    length = part_.comm.sum(length);
    for (Complex& value : values_) size_ = std::max(size_, modulus(value -= sum / length));
    size_ = part_.comm.max(size_);
  }

  /// The largest |F|.
  [[nodiscard]] double size() const { return size_; }
  /// ∫ ω dA.
  [[nodiscard]] double integral() const {
    return -area_sum([&](Index node) { return std::conj(arm(node)); }).imag();
  }
  /// ∫ ω w dA.
  [[nodiscard]] Complex moment() const {
    const Complex with_w = area_sum([&](Index node) { return Complex(squared(arm(node))); });
    const Complex with_conjugate =
        area_sum([&](Index node) { return std::conj(arm(node) * arm(node)) / 2.0; });
    return times_i(with_w - std::conj(with_conjugate)) / 2.0;
  }
  /// ∫ ω² dA.
  [[nodiscard]] double square() const {
    const std::vector<Complex> primitive = single_valued_primitive();
    return area_sum([&](Index node) {
             return std::conj(primitive[node]) - values_[node] * std::conj(arm(node));
           }).real() /
           2;
  }

 private:
  [[nodiscard]] Complex arm(Index node) const {
    return mesh_.nodes[node / order].seen_from(centroid_, static_cast<int>(node % order));
  }
  [[nodiscard]] Complex step(Index node) const {
    return gauss().weights[node % order] * mesh_.panels[node / order].velocity[node % order];
  }

  /// ∫ F ∂h/∂z̄ dA, from h at the nodes.
  [[nodiscard]] Complex area_sum(const std::function<Complex(Index)>& h) const {
    Complex sum = 0;
    for (Index node = 0; node < mesh_.node_count(); ++node) sum += values_[node] * h(node) * step(node);
    part_.comm.sum_each({&sum, 1});
    return -times_i(sum) / 2.0;
  }

  /// The part of ∫ F dz along `unit`: at the nodes, up to a constant on each loop; and round each loop.
  [[nodiscard]] std::pair<std::vector<Complex>, std::vector<double>> running_integral(Complex unit) const {
    std::vector<Complex> running;
    std::vector<double> wholes;
    std::vector<double> totals(mesh_.loop_count());
    for (Index panel = 0; panel < mesh_.size(); ++panel) {
      AtNodes<double> slopes;
      for (int j = 0; j < order; ++j)
        slopes[j] = dot(values_[panel * order + j] * mesh_.panels[panel].velocity[j], unit);
      const AtNodes<double> rises = product(gauss().from_middle, slopes.data());
      // The mean of a primitive is its value at the start plus ∫ (1 − t)·slope dt/2.
      double start = dot(gauss().weights, rises.data()) / 2;
      for (int j = 0; j < order; ++j) start -= gauss().weights[j] * (1 - gauss().nodes[j]) * slopes[j] / 2;
      for (const double rise : rises) running.emplace_back(rise - start);
      totals[mesh_.loop_of(panel)] += wholes.emplace_back(dot(gauss().weights, slopes.data()));
    }
    const std::vector<double> before = part_.sums_before(wholes);
    for (std::size_t node = 0; node < running.size(); ++node) running[node] += before[node / order];
    part_.comm.sum_each(totals);
    return {std::move(running), std::move(totals)};
  }

  /// K = (i/π) ∮ F log|ζ − z| dζ has ∂K/∂z = F, and unlike ∫ F dz it closes round a hole. By parts, it is a
  /// Cauchy integral of the latter.
  [[nodiscard]] std::vector<Complex> single_valued_primitive() const {
    const LayerOperator layer(part_, gauss().nodes, tolerance_of_sums);
    std::vector<Index> loops(mesh_.loop_count());
    std::iota(loops.begin(), loops.end(), 0);
    const Logarithms logarithms(part_, layer.targets(), loops, tolerance_of_sums);
    std::vector<Complex> sums(values_.size());
    for (const Complex unit : {Complex(1), imaginary_unit}) {
      const auto [running, totals] = running_integral(unit);
      std::vector<Complex> rest(sums.size());
      std::vector<Complex> of_totals(sums.size());
      layer.apply(running, rest);
      logarithms.add(totals, of_totals);
      for (std::size_t node = 0; node < sums.size(); ++node)
        sums[node] += two_pi * (of_totals[node].real() - rest[node].imag()) * unit;
    }
    for (Complex& sum : sums) sum = times_i(sum) / pi;
    return sums;
  }

  MeshPart part_;
  const Mesh& mesh_;
  ExtendedPoint centroid_;
  std::vector<Complex> values_;
  double size_ = 0;
};

/// Trefftz's centre is the axis of twist that leaves the least ∫ ω² dA. `error` is that of F's mean.
void add_shear_centre(const Warping& warping, const Inertia& inertia, double error, Output& output,
                      Output& points) {
  const Complex moment = warping.moment();
  const double determinant = inertia.xx * inertia.yy - inertia.xy * inertia.xy;
  const Complex tilt = Complex(inertia.xx * moment.real() - inertia.xy * moment.imag(),
                               inertia.yy * moment.imag() - inertia.xy * moment.real()) /
                       determinant;
  const double constant =
      warping.square() - std::pow(warping.integral(), 2) / inertia.area - dot(tilt, moment);
  const double weakest = determinant / (inertia.xx + inertia.yy);
  points.put(shear_centre_column, inertia.centroid.moved(times_i(tilt)).high,
             error * std::sqrt(inertia.area / weakest) + epsilon * modulus(inertia.centroid.high));
  output.put(warping_constant_column, std::max(constant, 0.0),
             2 * error * (warping.size() + error) * inertia.area);
}

/// The errors are those of rounding, in the sums and in the coordinates that were given.
void add_inertia(const Border& border, const Inertia& inertia, Output& output, Output& points) {
  double swept = 0;
  for (const Loop& loop : border.loops) {
    const double of_place = loop.is_exact ? 0 : modulus(inertia.centroid.high);
    swept += epsilon * (roundings_in_moments * border.extent + of_place) * loop.length;
  }
  points.put(centroid_column, inertia.centroid.high,
             swept * border.extent / inertia.area + epsilon * modulus(inertia.centroid.high));
  const Complex sides = border.box.high - border.box.low;
  output.put(ixx_column, inertia.xx, swept * sides.imag() * sides.imag());
  output.put(iyy_column, inertia.yy, swept * sides.real() * sides.real());
  output.put(ixy_column, inertia.xy, swept * sides.real() * sides.imag());
}

}  // namespace

GeneralProblem prandtl_problem(const GeneralProblem& section) {
  if (section.unbounded || section.lattice || section.far)
    throw InputError("solver.torsion", "a bar's section is bounded; leave out unbounded, far and periods");
  if (!section.regions.empty() || section.conductivity.along != 1 || section.conductivity.across != 1)
    throw InputError("solver.torsion",
                     "it is for one material; leave out the regions and the conductivity, and multiply "
                     "torsion_constant by the shear modulus");
  GeneralProblem problem = section;
  problem.source = 2.0;
  for (Wall& wall : problem.walls) {
    wall.condition = {Condition::dirichlet, 0.0};
    wall.parts.clear();
  }
  return problem;
}

void let_holes_float(Border& border) {
  for (const Cell& cell : border.cells) {
    for (Index loop = cell.first_loop + 1; loop < cell.end_loop; ++loop) {
      Path path;
      for (Index face = border.loops[loop].first; face < border.loops[loop].end; ++face) {
        path.edges.push_back(border.faces[face].edge);
        border.conditions[face].rule = std::ssize(border.rules);
      }
      const double flux = -path.area() * border.problem->source.constant().value_or(0);
      const auto floating = std::make_shared<const WallCondition>(
          WallCondition{.condition = Condition::floating, .flux = flux});
      border.rules.push_back({floating, border.name_of_loop(loop), {}, -1, true});
    }
  }
}

std::optional<PanelResult> answer_torsion(const Comm& comm, const GeneralProblem& section,
                                          const Options& options, double bytes_per_rank) {
  const GeneralProblem problem = prandtl_problem(section);
  Solver solver(comm, cut_problem(comm, problem, options, let_holes_float), options, bytes_per_rank);
  const Border& border = solver.border();
  std::optional<GoalAnswers> answers = solve_for_goal(solver, {Goal::energy});
  if (!answers) return std::nullopt;
  PanelResult answered = measure_solution(solver, *answers, true);
  const MeshSolution& solved = answers->solved.value();
  Report& report = answered.result.report;
  const Quantities& found = report.quantities;
  Output& output = answered.output;
  answered.worst = {};
  answered.worst.include("torsion_constant", found.errors.energy, found.energy);
  const Inertia inertia = inertia_of(solved, found.area);
  // They follow the numbers in the summary.
  Output points;
  output.put(torsion_constant_column, found.energy, found.errors.energy);
  if (border.cells.size() == 1) {
    add_shear_centre({*answered.field, graded_spans(solved.mesh()), inertia.centroid}, inertia,
                     found.errors.integral / found.area, output, points);
  } else {
    report.warnings.emplace_back(
        "the section has separate pieces, which twist together; it has no shear centre and no warping "
        "constant");
  }
  add_inertia(border, inertia, output, points);
  output.append(std::move(points));

  return answered;
}

}  // namespace szego
