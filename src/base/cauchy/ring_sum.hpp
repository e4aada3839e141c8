#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "base/cauchy/cauchy_sum.hpp"
#include "base/cauchy/trapezoid_sum.hpp"

namespace szego {

/// The trapezoid rule on two curves for Σ weight·(density − density there)/(ζ − z), at some of their own
/// nodes. Many nodes go through the fast multipole sum.
class RingSum {
 public:
  /// The nodes of the second curve are numbered after those of the first. Both counts, and both ends of the
  /// targets, must be multiples of `order`. The curves must outlive it.
  RingSum(const std::array<CauchyNodes, 2>& curves, Index first_target, Index end_target);

  [[nodiscard]] std::vector<double> real_parts(std::span<const double> density) const;
  [[nodiscard]] std::vector<Complex> sums(std::span<const double> density) const;

 private:
  [[nodiscard]] Complex point(Index node) const;
  [[nodiscard]] std::vector<Complex> fast_sums(std::span<const double> density) const;

  const std::array<CauchyNodes, 2>& curves_;
  Index first_, end_;
  std::vector<PointGroup> groups_;
  std::optional<CauchySum> fast_;
  std::vector<Complex> of_constant_;
};

}  // namespace szego
