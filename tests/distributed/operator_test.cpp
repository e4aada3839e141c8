#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "base/least_squares/resolve_options.hpp"
#include "conformal/solution/linear_system.hpp"
#include "support/problems.hpp"

namespace szego::test {
namespace {

using enum Condition;

const std::vector<std::pair<Condition, Condition>> condition_pairs{
    {real, real},       {imag, real},   {dirichlet, dirichlet}, {dirichlet, neumann},
    {neumann, neumann}, {robin, robin}, {dirichlet, robin}};

class Built {
 public:
  Built(const Problem& problem, const Options& options)
      : problem_(problem),
        options_(resolve_options(options)),
        weights_(problem.domain, Comm::world()),
        system_(discretise(problem_, options_, options.N.value_or(1), weights_, Comm::world(), false, 64),
                options_, weights_, false, seconds_) {}

  [[nodiscard]] const SystemIndex& index() const { return system_.index(); }
  [[nodiscard]] const GlobalRelation& relation() const { return system_.relation(); }
  [[nodiscard]] Preconditioner preconditioner() {
    return {index(),    system_.completion(),
            relation(), weights_.domain(),
            options_,   weights_.inverse_modulus(options_.basis, index().N)};
  }

 private:
  Problem problem_;
  Options options_;
  Timings seconds_;
  GeometrySeries weights_;
  LinearSystem system_;
};

Vector scattered_vector(Extent extent) {
  Vector vector = make_vector(Comm::world(), extent);
  PetscInt first = 0;
  check(VecGetOwnershipRange(vector, &first, nullptr));
  write_vector(vector, [&](std::span<double> values) {
    for (std::size_t j = 0; j < values.size(); ++j)
      values[j] = std::sin(std::pow(static_cast<double>(first + j + 1), 2));
  });
  return vector;
}

double dot(Vec a, Vec b) {
  double product = 0;
  check(VecDot(a, b, &product));
  return product;
}

double relative_distance(Vec a, Vec b) {
  Vector difference;
  check(VecDuplicate(a, difference.receive()));
  check(VecWAXPY(difference, -1, a, b));
  return norm(difference) / norm(a);
}

TEST(Operator, MatrixFreeEqualsAssembled) {
  for (const DomainPtr& domain : {eccentric({0.2, 0.3}, 0.4), confocal(0.1, 0.15)}) {
    for (const auto& [first, second] : condition_pairs) {
      for (const auto& [N, K] : std::vector<std::pair<Index, Index>>{{1, 1}, {90, 140}, {20, 12}}) {
        const Problem problem = Manufactured::around(domain->r() < 0.2 ? Complex(0) : Complex(0.2, 0.3))
                                    .problem(domain, first, second);
        const Built assembled(problem, {.N = N, .K = K, .operator_kind = Operator::assembled});
        const Built shell(problem, {.N = N, .K = K, .operator_kind = Operator::matrix_free});
        const Vector x = scattered_vector(shell.index().columns());
        const std::array rows{make_vector(Comm::world(), shell.index().rows()),
                              make_vector(Comm::world(), shell.index().rows())};
        check(MatMult(assembled.relation().matrix(), x, rows[0]));
        check(MatMult(shell.relation().matrix(), x, rows[1]));
        EXPECT_LT(relative_distance(rows[0], rows[1]), 1e-14);
        EXPECT_LT(
            relative_distance(assembled.relation().right_hand_side(), shell.relation().right_hand_side()),
            1e-14);
        MatInfo info;
        check(MatGetInfo(assembled.relation().matrix(), MAT_GLOBAL_SUM, &info));
        EXPECT_EQ(info.mallocs, 0);
      }
    }
  }
}

TEST(Operator, TransposesAreAdjoints) {
  const DomainPtr domain = eccentric({0.2, 0.3}, 0.4);
  for (const auto& [first, second] : condition_pairs) {
    for (const Options& options :
         {Options{.N = 2}, Options{.N = 700}, Options{.N = 20, .basis = Basis::boundary}}) {
      Built built(Manufactured::around({0.2, 0.3}).problem(domain, first, second), options);
      const SystemIndex& index = built.index();
      const Preconditioner right = built.preconditioner();
      const Vector x = scattered_vector(index.columns());
      const Vector y = scattered_vector(index.rows());
      const Vector image = make_vector(Comm::world(), index.rows());
      const Vector back = make_vector(Comm::world(), index.columns());
      built.relation().multiply(right.apply(index.unpack(x)), image);
      index.pack(right.apply_transpose(built.relation().multiply_transpose(y)), back);
      EXPECT_NEAR(dot(image, y), dot(x, back), 1e-14 * norm(image) * norm(y));
    }
  }
}

}  // namespace
}  // namespace szego::test
