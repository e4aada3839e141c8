#include "base/cauchy/ring_sum.hpp"

#include <algorithm>

namespace szego {
namespace {

// Below this the direct sum is about as fast, and its subtraction is exact.
constexpr Index fewest_for_multipoles = 4096;
constexpr double tolerance_of_multipoles = 1e-16;
// It only keeps a node from meeting itself. The curves have unit size.
constexpr double softening_of_nodes = 1e-30;

}  // namespace

RingSum::RingSum(const std::array<CauchyNodes, 2>& curves, Index first_target, Index end_target)
    : curves_(curves), first_(first_target), end_(end_target) {
  const Index count = curves[0].size() + curves[1].size();
  if (count < fewest_for_multipoles) return;
  for (Index first = 0; first < count; first += order) {
    PointGroup& group = groups_.emplace_back(
        PointGroup{.centre = {point(first + order / 2)}, .softening = softening_of_nodes});
    AtNodes<Complex> offsets;
    for (int j = 0; j < order; ++j) offsets[j] = point(first + j) - group.centre.high;
    group.set_offsets(offsets);
  }
  fast_.emplace(groups_, std::span(groups_).subspan(std::min(first_, count) / order, (end_ - first_) / order),
                tolerance_of_multipoles);
  of_constant_ = fast_sums(std::vector(count, 1.0));
}

Complex RingSum::point(Index node) const {
  return node < curves_[0].size() ? curves_[0].point(node) : curves_[1].point(node - curves_[0].size());
}

std::vector<Complex> RingSum::fast_sums(std::span<const double> density) const {
  std::vector<GroupValues> charges(groups_.size());
  Index node = 0;
  for (const CauchyNodes& curve : curves_) {
    for (Index j = 0; j < curve.size(); ++j, ++node)
      charges[node / order].set(static_cast<int>(node % order),
                                density[node] * Complex(curve.weight_re[j], curve.weight_im[j]));
  }
  std::vector<GroupValues> grouped((end_ - first_) / order);
  fast_.value().apply(charges, grouped);
  std::vector<Complex> sums;
  for (const GroupValues& group : grouped) {
    for (int j = 0; j < order; ++j) sums.push_back(group[j]);
  }
  return sums;
}

std::vector<Complex> RingSum::sums(std::span<const double> density) const {
  std::vector<Complex> found = fast_ ? fast_sums(density) : std::vector<Complex>(end_ - first_);
  for (Index i = first_; i < end_; ++i) {
    found[i - first_] += fast_ ? -density[i] * of_constant_[i - first_]
                               : curves_[0].sum(density.data(), density[i], point(i)) +
                                     curves_[1].sum(&density[curves_[0].size()], density[i], point(i));
  }
  return found;
}

std::vector<double> RingSum::real_parts(std::span<const double> density) const {
  std::vector<double> parts;
  if (fast_) {
    for (const Complex sum : sums(density)) parts.push_back(sum.real());
    return parts;
  }
  for (Index i = first_; i < end_; ++i)
    parts.push_back(curves_[0].real_part_of_sum(density.data(), density[i], point(i)) +
                    curves_[1].real_part_of_sum(&density[curves_[0].size()], density[i], point(i)));
  return parts;
}

}  // namespace szego
