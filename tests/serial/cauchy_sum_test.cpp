#include "base/cauchy/cauchy_sum.hpp"

#include <cmath>
#include <complex>
#include <cstddef>
#include <random>
#include <utility>
#include <vector>

#include "support/problems.hpp"

namespace szego::test {
namespace {

/// Groups that close in on the origin over 25 decades, and an even cloud of them.
std::vector<PointGroup> graded_groups(std::mt19937& random) {
  std::uniform_real_distribution<double> uniform;
  const auto within = [&](double radius) {
    return std::polar(radius * uniform(random), two_pi * uniform(random));
  };
  std::vector<PointGroup> groups(200);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const double scale = g % 2 == 0 ? std::pow(1e-25, uniform(random)) : 1;
    AtNodes<Complex> offsets;
    for (Complex& offset : offsets) offset = within(scale / 20);
    groups[g] = {.centre = {within(scale)}, .softening = 0};
    groups[g].set_offsets(offsets);
  }
  return groups;
}

TEST(CauchySum, MeetsItsToleranceOnDeeplyGradedPoints) {
  std::mt19937 random(7);
  const std::vector<PointGroup> sources = graded_groups(random);
  const std::vector<PointGroup> targets = graded_groups(random);
  std::vector<GroupValues> charges(sources.size());
  for (std::size_t g = 0; g < charges.size(); ++g) {
    for (int j = 0; j < order; ++j)
      charges[g].set(j, std::polar(std::abs(sources[g].centre.high), static_cast<double>(random())));
  }
  for (const double tolerance : {1e-4, 1e-9, 1e-14}) {
    std::vector<GroupValues> sums(targets.size());
    CauchySum(sources, targets, tolerance).apply(charges, sums);
    for (std::size_t t = 0; t < sums.size(); ++t) {
      const int place = static_cast<int>(t) % order;
      Complex sum = 0;
      double size = 0;
      for (std::size_t g = 0; g < charges.size(); ++g) {
        const Complex shift = sources[g].centre - targets[t].centre;
        for (int j = 0; j < order; ++j) {
          const Complex term = charges[g][j] / (shift + sources[g].offset(j) - targets[t].offset(place));
          sum += term;
          size += std::abs(term);
        }
      }
      EXPECT_THAT(sums[t][place], IsNear(sum, tolerance * size));
    }
  }
}

TEST(CauchySum, GivesEachLoadOfABlockItsOwnSums) {
  constexpr std::size_t loads = 3;
  std::mt19937 random(8);
  const std::vector<PointGroup> sources = graded_groups(random);
  const std::vector<PointGroup> targets = graded_groups(random);
  std::vector<GroupValues> charges(sources.size() * loads);
  for (std::size_t k = 0; k < charges.size(); ++k) {
    const double size = std::abs(sources[k / loads].centre.high) * std::pow(1e3, k % loads);
    for (int j = 0; j < order; ++j) charges[k].set(j, std::polar(size, static_cast<double>(random())));
  }
  const CauchySum fast(sources, targets, 1e-12);
  for (const auto& [precision, tolerance] : {std::pair(Precision::full, 1e-12), {Precision::low, 1e-4}}) {
    std::vector<GroupValues> sums(targets.size() * loads);
    fast.apply(charges, sums, {}, precision, loads);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      const PointGroup& target = targets[k / loads];
      Complex sum = 0;
      double size = 0;
      for (std::size_t g = 0; g < sources.size(); ++g) {
        for (int j = 0; j < order; ++j) {
          const Complex term =
              charges[g * loads + k % loads][j] / (sources[g].seen_from(target.centre, j) - target.offset(0));
          sum += term;
          size += std::abs(term);
        }
      }
      EXPECT_THAT(sums[k][0], IsNear(sum, tolerance * size));
    }
  }
}

}  // namespace
}  // namespace szego::test
