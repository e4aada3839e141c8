#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "base/parallel/petsc.hpp"
#include "support/problems.hpp"

namespace szego::test {
namespace {

SingularValues singular_values_of(const DomainPtr& domain, Options options) {
  options.singular_values = true;
  return solve({domain, {Condition::real, 1.0}, {Condition::real, 0.0}}, options).report.singular_values;
}

TEST(SingularValues, OfAnAnnulusAreThoseOfItsTwoByTwoBlocks) {
  constexpr double r = 0.6;
  constexpr int N = 5;
  // The inner mean and the offset each meet only the row k = 0.
  std::vector<double> expected(2, std::sqrt(r / (1 + r)));
  for (int n = 1; n <= N; ++n) {
    const double up = std::pow(r, n + 0.5);
    const double down = std::pow(r, n - 0.5);
    const std::array block{up / std::hypot(1, up), std::sqrt(r) / std::hypot(1, up), 1 / std::hypot(1, down),
                           down * std::sqrt(r) / std::hypot(1, down)};
    const double sum = std::hypot(block[0] + block[3], block[1] - block[2]);
    const double difference = std::hypot(block[0] - block[3], block[1] + block[2]);
    // A real unknown puts half its energy in each of the modes ±n.
    expected.insert(expected.end(), 2, (sum + difference) / std::sqrt(8));
    expected.insert(expected.end(), 2, std::abs(sum - difference) / std::sqrt(8));
  }
  std::sort(expected.begin(), expected.end(), std::greater());
  for (const Operator kind : {Operator::assembled, Operator::matrix_free}) {
    EXPECT_THAT(singular_values_of(annulus(r), {.N = N, .operator_kind = kind, .spectrum = true}).all,
                testing::Pointwise(testing::DoubleNear(1e-14), expected));
  }
}

TEST(SingularValues, ShowTheThresholdOfTheBoundaryBasis) {
  const DomainPtr domain = eccentric(0.25, 1.0 / 3);
  const double too_few_rows =
      singular_values_of(domain, {.N = 32, .K = 32, .basis = Basis::boundary}).condition();
  EXPECT_GT(too_few_rows, 3e5);
  EXPECT_LT(too_few_rows, 3e6);
  EXPECT_NEAR(singular_values_of(domain, {.N = 32, .K = 64, .basis = Basis::boundary}).condition(), 2.5, 0.1);
  EXPECT_NEAR(singular_values_of(domain, {.N = 32, .K = 32, .relation = Relation::cauchy}).condition(), 2.4,
              0.1);
  EXPECT_TRUE(singular_values_of(domain, {.N = 128, .K = 128, .basis = Basis::boundary, .max_iterations = 5})
                  .smallest_is_bound);
}

TEST(SingularValues, ByLanczosMatchTheDenseOnes) {
  for (const DomainPtr& domain : {eccentric(0.25, 1.0 / 3), confocal(0.25, 0.99)}) {
    const SingularValues dense = singular_values_of(domain, {.N = 200});
    const SingularValues iterative = singular_values_of(domain, {.N = 2000});
    // Only Lanczos can be cut short.
    check(PetscOptionsInsertString(nullptr, "-svd_max_it 1 -svd_tol 1e-14"));
    EXPECT_TRUE(singular_values_of(domain, {.N = 2000}).smallest_is_bound);
    EXPECT_FALSE(singular_values_of(domain, {.N = 200}).smallest_is_bound);
    for (const char* option : {"-svd_max_it", "-svd_tol"}) check(PetscOptionsClearValue(nullptr, option));
    EXPECT_FALSE(iterative.largest_is_bound || iterative.smallest_is_bound);
    EXPECT_NEAR(iterative.largest / dense.largest, 1, 1e-3);
    EXPECT_NEAR(iterative.smallest / dense.smallest, 1, 1e-3);
  }
}

}  // namespace
}  // namespace szego::test
