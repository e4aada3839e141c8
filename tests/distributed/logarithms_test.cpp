#include "kernels/logarithms.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <vector>

#include "base/numerics/angles.hpp"
#include "equations/laplace/conditions/posing.hpp"
#include "equations/laplace/field/panel_field.hpp"
#include "mesh/partition.hpp"
#include "mesh/refinement.hpp"
#include "support/general.hpp"

namespace szego::test {
namespace {

TEST(Logarithms, AreTheirSumOnBranchesThatAreContinuousAlongEachLoop) {
  GeneralProblem problem{{held_at("wall", square(8), 0), {"holes", {}, {Condition::dirichlet, 1.0}}}};
  for (int j = 0; j < 225; ++j)
    problem.walls[1].outlines.push_back(
        Outline::circle(Complex(j % 15 - 7, std::floor(j / 15.0) - 7) + std::polar(0.1, 2.4 * j), 0.2));
  const Border border = make_border(problem, 1e-12, 64);
  const Comm comm = Comm::world();
  const MeshPart part(comm, border,
                      balanced(comm, border, graded_in_narrows(comm, border, first_spans(comm, border))));
  std::vector<Span> spans = comm.joined(part.mesh.spans);
  std::ranges::sort(spans, comes_before);
  const Mesh mesh(border, spans);
  std::vector<Index> loops(mesh.loop_count());
  std::iota(loops.begin(), loops.end(), 0);
  std::vector<double> fluxes(loops.size());
  std::ranges::transform(loops, fluxes.begin(), [](Index loop) { return std::cos(loop); });
  const Targets targets(part, gauss().nodes);
  std::vector<Complex> own(targets.size());
  const Logarithms logarithms(part, targets, loops, 1e-14);
  logarithms.add(fluxes, own);
  std::vector<double> adjoint(loops.size());
  logarithms.add_adjoint(own, adjoint, Precision::full);
  double square = 0;
  for (const Complex value : own) square += std::norm(value);
  EXPECT_NEAR(
      comm.sum(std::inner_product(fluxes.begin(), fluxes.end(), adjoint.begin(), 0.0)) / comm.sum(square), 1,
      1e-12);
  std::vector<Complex> sums(mesh.node_count());
  const std::vector<Index> numbers = part.numbers();
  for (Index node = 0; node < part.mesh.node_count(); ++node)
    sums[numbers[node / order] * order + node % order] = own[node];
  comm.sum_each(sums);
  double worst = 0;
  for (const Index loop : loops) {
    std::vector<double> angles(loops.size());
    double branch = not_a_number;
    for (Index node = mesh.loop_starts[loop] * order; node < mesh.loop_starts[loop + 1] * order; ++node) {
      Complex sum = 0;
      for (const Index source : loops) {
        const Complex arm =
            mesh.nodes[node / order].seen_from(mesh.base(source), static_cast<int>(node % order));
        angles[source] = nearest_branch(std::arg(arm), angles[source]);
        sum += fluxes[source] / two_pi * Complex(std::log(std::abs(arm) / border.extent), angles[source]);
      }
      if (std::isnan(branch)) branch = (sums[node] - sum).imag();
      worst = worse(worst, std::abs(sums[node] - sum - Complex(0, branch)));
    }
  }
  const std::vector<double> turns = principal_turns(mesh, border.cells[0], fluxes);
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    double sum = 0;
    for (const Index source : loops)
      sum += fluxes[source] * principal_log(mesh.panels[panel].middle - mesh.base(source)).imag();
    worst = worse(worst, std::abs(turns[panel] - sum / two_pi));
  }
  EXPECT_LT(worst, 1e-12);
}

}  // namespace
}  // namespace szego::test
