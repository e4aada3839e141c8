#include <cmath>
#include <complex>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "adaptive/preconditioner.hpp"
#include "base/least_squares/singular_values.hpp"
#include "equations/laplace/conditions/posing.hpp"
#include "equations/laplace/precondition/near_singular_blocks.hpp"
#include "equations/laplace/solution/laplace_system.hpp"
#include "mesh/partition.hpp"
#include "mesh/refinement.hpp"
#include "support/general.hpp"

namespace szego::test {
namespace {

Vector scattered_vector(Extent extent, Index seed) {
  Vector vector = make_vector(Comm::world(), extent);
  write_vector(vector, [&](std::span<double> own) {
    for (Index j = 0; j < std::ssize(own); ++j) own[j] = scattered(seed + 7 * j + Comm::world().rank());
  });
  return vector;
}

void expect_adjoint(Mat matrix, Extent rows, Extent columns) {
  const Vector x = scattered_vector(columns, 1);
  const Vector y = scattered_vector(rows, 2);
  const Vector product = make_vector(Comm::world(), rows);
  const Vector transposed = make_vector(Comm::world(), columns);
  check(MatMult(matrix, x, product));
  check(MatMultTranspose(matrix, y, transposed));
  double first = 0;
  double second = 0;
  check(VecDot(product, y, &first));
  check(VecDot(transposed, x, &second));
  EXPECT_NEAR(first, second, 1e-12 * norm(product) * norm(y));
}

/// A problem's system on its first mesh.
struct FirstSystem {
  FirstSystem(const GeneralProblem& problem, bool holds_all, bool is_on_last_rank = false)
      : border(make_border(problem, 1e-9, 256)),
        dofs(border),
        whole(border, graded_in_narrows(Comm::self(), border, first_spans(Comm::self(), border))),
        blocks(find_near_singular_blocks(border, whole)),
        part(Comm::world(), border, whole.spans,
             is_on_last_rank ? std::vector(whole.size(), Comm::world().size() - 1)
                             : partition(whole, Comm::world().size(), blocks.panels),
             holds_all),
        integral(part, gauss().nodes, 1e-15),
        relation(border, dofs, {std::shared_ptr<void>(), &part}, integral, {}, 1, 1e-15, unused),
        shell(relation.as_shell()) {}

  Border border;
  DofMap dofs;
  Mesh whole;
  NearSingularBlocks blocks;
  MeshPart part;
  LayerOperator integral;
  std::optional<SpreadSolution> unused;
  LaplaceSystem relation;
  Matrix shell;
};

/// Of their products with one vector, relative to the first's.
double difference(const FirstSystem& system, Mat other) {
  const Vector x = scattered_vector(system.relation.columns(), 3);
  const Vector first = make_vector(Comm::world(), system.relation.rows());
  const Vector second = make_vector(Comm::world(), system.relation.rows());
  check(MatMult(system.shell, x, first));
  check(MatMult(other, x, second));
  check(VecAXPY(second, -1, first));
  return norm(second) / norm(first);
}

GeneralProblem with_every_condition() {
  GeneralProblem problem{
      {held_at("wall", square(2), 0),
       {"slit", {Outline::slit({Complex(-1, 1), Complex(0, 1.5), Complex(1, 1)})}, {Condition::neumann, 1.0}},
       {"cooled", {square(0.2, {0, -1})}, {Condition::robin, 1.0, 2.0, 1.0}},
       {"loose", {square(0.2, {1, -1})}, {Condition::floating}},
       {"wires", {}, {Condition::dirichlet, 1.0}}}};
  for (const double x : {-1.2, -0.59999, 0.3, 1.2})
    problem.walls.back().outlines.push_back(Outline::circle(x, 0.3));
  return problem;
}

GeneralProblem with_materials() {
  return {.walls = {{"wall", {square(2)}, {Condition::robin, 1.0, 2.0, 1.0}},
                    {"loose", {square(0.2, {1, 0})}, {Condition::floating}},
                    held_at("strip", Outline::slit({-1.5, -0.5}), 1)},
          .regions = {{"foil", {Outline::layer(0, 0.05)}, 300},
                      {"coated", {Outline::circle({0, 1}, 0.5)}, {2, 1, 0.3}, 1.0, 0.1},
                      {"lump", {Outline::circle({1.8, -1}, 0.5)}, 0.1, {}, 2}}};
}

/// So many that the logarithms need their tree, and the wall several stretches.
GeneralProblem with_many_wires() {
  GeneralProblem problem{{held_at("wall", square(4), 0), {"wires", {}, {Condition::dirichlet, 1.0}}}};
  for (int j = 0; j < 49; ++j)
    problem.walls[1].outlines.push_back(
        Outline::circle(Complex(j % 7 - 3, std::floor(j / 7.0) - 3) + std::polar(0.1, 2.4 * j), 0.1));
  return problem;
}

TEST(PanelOperator, TheSpreadAndTheAssembledFormsAgreeAndHaveTheirTransposes) {
  for (const GeneralProblem& problem : {with_every_condition(), with_materials(), with_many_wires()}) {
    const FirstSystem system(problem, false);
    const System& relation = system.relation;
    expect_adjoint(system.shell, relation.rows(), relation.columns());
    EXPECT_LT(difference(system, FirstSystem(problem, true).relation.assembled()), 1e-13);
    // The solver would only be slow if the sums of low precision were wrong.
    EXPECT_LT(difference(system, relation.as_shell(Precision::low)), 1e-4);

    const Factors factors = factor_blocks(relation, system.blocks.panels, 1e-2);
    const PanelPreconditioner preconditioner(relation, &factors);
    expect_adjoint(preconditioner.around(system.shell), preconditioner.rows(), preconditioner.columns());
  }
}

TEST(PanelOperator, ARankHoldsLittleMoreThanItsShare) {
  const GeneralProblem problem = with_many_wires();
  const FirstSystem system(problem, false);
  const Index share = system.whole.size() / Comm::world().size();
  EXPECT_NEAR(system.part.own_count(), share, 0.1 * share);
  EXPECT_LE(system.part.mesh.size(), system.part.own_count() + system.whole.loop_starts[1] + share / 10);
  EXPECT_LT(system.part.ghosts.size(), share / 2);
}

TEST(PanelOperator, ItsFactorsMakeItsColumnsOrthonormal) {
  for (const GeneralProblem& problem : {with_every_condition(), with_materials()}) {
    const FirstSystem system(problem, false, true);
    for (const double tolerance : {1e-6, 1e-10}) {
      const Factors factors = factor_whole(system.relation, tolerance);
      const PanelPreconditioner preconditioner(system.relation, &factors);
      const Matrix matrix = preconditioner.around(system.shell);
      const Vector rows = scattered_vector(preconditioner.rows(), 4);
      const Vector once = make_vector(Comm::world(), preconditioner.columns());
      const Vector twice = make_vector(Comm::world(), preconditioner.columns());
      check(MatMultTranspose(matrix, rows, once));
      check(MatMult(matrix, once, rows));
      check(MatMultTranspose(matrix, rows, twice));
      check(VecAXPY(twice, -1, once));
      // The rows that carry a Robin condition on are heavy, and not exact.
      EXPECT_LT(norm(twice), 1e-2 * norm(once)) << tolerance;
    }
  }
}

}  // namespace
}  // namespace szego::test
