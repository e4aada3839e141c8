#include <gmock/gmock.h>
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <utility>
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

enum class Deal : std::uint8_t { balanced, in_turns, on_one_rank };

/// Dealt in turns, every loop is shared and falls into many runs.
std::vector<Span> first_mesh(const Comm& comm, const Border& border, Deal deal) {
  const std::vector<Span> spans = graded_in_narrows(comm, border, first_spans(comm, border));
  if (deal == Deal::balanced) return balanced(comm, border, spans);
  std::vector<int> owners;
  for (const Span& own : spans) {
    const Span span = border.faces[own.face].twin > own.face ? twin_of(border, own) : own;
    owners.push_back(deal == Deal::on_one_rank
                         ? 0
                         : static_cast<int>((span.face + std::lround(7 * span.near)) % comm.size()));
  }
  return handed_over(comm, spans, owners);
}

/// A problem's system on its first mesh.
struct FirstSystem {
  FirstSystem(const GeneralProblem& problem, Deal deal, const Comm& comm = Comm::world())
      : border(make_border(problem, 1e-9, 256)),
        dofs(border),
        part(comm, border, first_mesh(comm, border, deal)),
        blocks(find_near_singular_blocks(border, part)),
        integral(part, gauss().nodes, 1e-15),
        relation(border, dofs, {std::shared_ptr<void>(), &part}, integral, {}, 1, 1e-15, unused),
        shell(relation.as_shell()) {}

  Border border;
  DofMap dofs;
  MeshPart part;
  NearSingularBlocks blocks;
  LayerOperator integral;
  std::optional<SpreadSolution> unused;
  LaplaceSystem relation;
  Matrix shell;
};

/// Aᵀ(b − A y) for a y that does not depend on the ranks, in the order of the whole mesh.
std::vector<double> gradient_of(FirstSystem& system) {
  System& relation = system.relation;
  std::vector<Index> numbers;
  for (const Index panel : system.part.numbers()) {
    for (int j = 0; j < order; ++j) numbers.push_back(panel * order + j);
  }
  for (const Index scalar : relation.own_scalars())
    numbers.push_back(system.part.whole_size * order + scalar);
  std::vector<double> y(numbers.size());
  std::ranges::transform(numbers, y.begin(), scattered);
  std::vector<double> rows(relation.rows().local);
  relation.find_residual(y, rows, Precision::full);
  relation.multiply_transpose(rows, y, Precision::full);
  std::vector<double> all(relation.columns().global);
  for (std::size_t j = 0; j < y.size(); ++j) all[numbers[j]] = y[j];
  relation.comm().sum_each(all);
  return all;
}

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

TEST(PanelOperator, IsTheSameHoweverItsPanelsAreDealt) {
  for (const GeneralProblem& problem : {with_every_condition(), with_materials(), with_many_wires()}) {
    FirstSystem alone(problem, Deal::balanced, Comm::self());
    for (const Deal deal : {Deal::balanced, Deal::in_turns, Deal::on_one_rank}) {
      FirstSystem system(problem, deal);
      EXPECT_EQ(system.relation.rows().global, alone.relation.rows().global);
      EXPECT_THAT(gradient_of(system), testing::Pointwise(testing::DoubleNear(1e-11), gradient_of(alone)));
      EXPECT_DOUBLE_EQ(system.blocks.narrowest, alone.blocks.narrowest);
    }
  }
}

TEST(PanelOperator, TheSpreadAndTheAssembledFormsAgreeAndHaveTheirTransposes) {
  for (const GeneralProblem& problem : {with_every_condition(), with_materials(), with_many_wires()}) {
    const FirstSystem system(problem, Deal::in_turns);
    const System& relation = system.relation;
    expect_adjoint(system.shell, relation.rows(), relation.columns());
    if (problem.walls.size() > 3) {
      EXPECT_LT(difference(system, relation.assembled()), 1e-13);
    }
    // The solver would only be slow if the sums of low precision were wrong.
    EXPECT_LT(difference(system, relation.as_shell(Precision::low)), 1e-4);

    const Factors factors = factor_blocks(relation, system.blocks, 1e-2);
    const PanelPreconditioner preconditioner(relation, &factors);
    expect_adjoint(preconditioner.around(system.shell), preconditioner.rows(), preconditioner.columns());
  }
}

TEST(PanelOperator, ARankHoldsLittleMoreThanItsShare) {
  const GeneralProblem problem = with_many_wires();
  const FirstSystem system(problem, Deal::balanced);
  const Index share = system.part.whole_size / Comm::world().size();
  EXPECT_NEAR(system.part.mesh.size(), share, 0.1 * share);

  EXPECT_LT(system.part.ghosts.size(), share / 2);
}

TEST(PanelOperator, ItsFactorsMakeItsColumnsOrthonormal) {
  for (const GeneralProblem& problem : {with_every_condition(), with_materials()}) {
    for (const auto& [deal, tolerance] : {std::pair(Deal::balanced, 1e-6),
                                          {Deal::balanced, 1e-10},
                                          {Deal::in_turns, 1e-6},
                                          {Deal::on_one_rank, 1e-6}}) {
      const FirstSystem system(problem, deal);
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
