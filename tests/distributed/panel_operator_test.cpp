#include <cmath>
#include <initializer_list>
#include <iterator>
#include <span>

#include "least_squares/singular_values.hpp"
#include "panels/precondition/preconditioner.hpp"
#include "panels/relation/assembled.hpp"
#include "panels/solution/refinement.hpp"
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

TEST(PanelOperator, BothFormsAgreeAndHaveTheirTransposes) {
  GeneralProblem problem{
      {held_at("wall", square(2), 0),
       {"slit", {Outline::slit({Complex(-1, 1), Complex(0, 1.5), Complex(1, 1)})}, {Condition::neumann, 1.0}},
       {"cooled", {square(0.2, {0, -1})}, {Condition::robin, 1.0, 2.0, 1.0}},
       {"loose", {square(0.2, {1, -1})}, {Condition::floating}},
       {"wires", {}, {Condition::dirichlet, 1.0}}}};
  for (const double x : {-1.2, -0.59999, 0.3, 1.2})
    problem.walls.back().outlines.push_back(Outline::circle(x, 0.3));
  const Border border = make_border(problem, 1e-9, 256);
  const Runs runs(border);
  const Mesh mesh(border, graded_in_narrows(border, first_spans(border)));
  PanelRelation relation(Comm::world(), mesh, runs, 1, 1e-15);
  const Matrix shell = as_shell(relation);
  expect_adjoint(shell, relation.rows(), relation.columns());

  const Vector x = scattered_vector(relation.columns(), 3);
  const Vector fast = make_vector(Comm::world(), relation.rows());
  const Vector dense = make_vector(Comm::world(), relation.rows());
  check(MatMult(shell, x, fast));
  check(MatMult(assemble(relation), x, dense));
  check(VecAXPY(dense, -1, fast));
  EXPECT_LT(norm(dense), 1e-13 * norm(fast));

  // The solver would only be slow if the sums of low precision, whose moments the ranks share, were wrong.
  relation.prepare_low_precision();
  check(MatMult(as_shell(relation, Precision::low), x, dense));
  check(VecAXPY(dense, -1, fast));
  EXPECT_LT(norm(dense), 1e-4 * norm(fast));

  const PanelPreconditioner preconditioner(relation, true);
  EXPECT_LT(preconditioner.narrowest_gap(), 0.1);
  EXPECT_GT(preconditioner.columns().global, relation.columns().global);
  expect_adjoint(preconditioner.around(shell), preconditioner.rows(), preconditioner.columns());
}

TEST(PanelOperator, ItHasItsTransposeAmongMaterials) {
  const GeneralProblem problem{.walls = {{"wall", {square(2)}, {Condition::robin, 1.0, 2.0, 1.0}},
                                         {"loose", {square(0.2, {1, 0})}, {Condition::floating}},
                                         held_at("strip", Outline::slit({-1.5, -0.5}), 1)},
                               .regions = {{"foil", {Outline::layer(0, 0.05)}, 300},
                                           {"coated", {Outline::circle({0, 1}, 0.5)}, {2, 1, 0.3}, 1.0, 0.1},
                                           {"lump", {Outline::circle({1.8, -1}, 0.5)}, 0.1, {}, 2}}};
  const Border border = make_border(problem, 1e-9, 256);
  const Runs runs(border);
  const Mesh mesh(border, first_spans(border));
  const PanelRelation relation(Comm::world(), mesh, runs, 1, 1e-15);
  const Matrix shell = as_shell(relation);
  const Vector x = scattered_vector(relation.columns(), 3);
  const Vector fast = make_vector(Comm::world(), relation.rows());
  const Vector dense = make_vector(Comm::world(), relation.rows());
  check(MatMult(shell, x, fast));
  check(MatMult(assemble(relation), x, dense));
  check(VecAXPY(dense, -1, fast));
  EXPECT_LT(norm(dense), 1e-12 * norm(fast));
  const PanelPreconditioner preconditioner(relation, true);
  expect_adjoint(preconditioner.around(shell), preconditioner.rows(), preconditioner.columns());
}

}  // namespace
}  // namespace szego::test
