#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "cauchy/expansion.hpp"
#include "cauchy/single_precision.hpp"

namespace szego {

/// Σ qⱼ/(ζⱼ − z) over all sources at every target, by the fast multipole method of Greengard and Rokhlin.
///
/// The kernel is softened as PointGroup says, and changes sign when sources and targets change places, so the
/// same sum serves for a transpose. The sources and the targets must outlive it.
class CauchySum {
 public:
  /// From this tolerance on, near pairs are summed in single precision.
  static constexpr double low_precision_tolerance = 1e-4;

  /// The error is about `tolerance` times Σ |qⱼ/(ζⱼ − z)|. A tolerance of 0 gives the direct sum.
  CauchySum(std::span<const PointGroup> sources, std::span<const PointGroup> targets, double tolerance);

  /// Overwrites the sums, and their derivatives by z unless that span is empty.
  void apply(std::span<const GroupValues> charges, std::span<GroupValues> sums,
             std::span<GroupValues> derivatives = {}) const;

  /// Processes that have the same sources and charges, and apply their sums together.
  struct Partition {
    /// The groups of sources that this one answers for. Each group belongs to exactly one.
    Index first, end;
    std::function<void(std::span<Index>)> max_each;
    std::function<void(std::span<double>)> sum_each;
  };
  /// From now on each process finds the moments of its own sources only. This call and apply() are then
  /// collective.
  void share_moments(Partition partition);

 private:
  struct FarCluster {
    int source;
    std::uint8_t source_terms, target_terms;
  };
  /// What reaches one cluster of targets and not its parent.
  struct Reaching {
    std::vector<FarCluster> far;
    std::vector<int> near;
    /// Of its local expansion, with what it inherits.
    int terms = 0;
  };
  struct Pass;

  void pair_up(int source, int target);
  void upward_pass(std::span<const GroupValues> charges) const;
  void exchange_moments() const;
  [[nodiscard]] bool is_own(int group) const {
    return !partition_ || (group >= partition_->first && group < partition_->end);
  }
  [[nodiscard]] int terms_for(double ratio) const;
  void downward_pass(int target, Expansion& local, const Pass& pass) const;

  std::span<const PointGroup> sources_, targets_;
  ClusterTree source_tree_, target_tree_;
  double log_tolerance_;
  std::vector<Reaching> reaching_;
  /// Of each source cluster's moments; 0 where no target of ours needs them.
  std::vector<int> moment_terms_;
  mutable std::vector<Expansion> moments_;
  std::optional<Partition> partition_;
  /// With a partition: the clusters that some process needs and does not own whole, with their terms.
  std::vector<std::pair<int, int>> exchanged_;
  /// For each group of sources, or empty.
  mutable std::vector<SingleSources> singles_;
};

}  // namespace szego
