#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/cauchy/remote_sources.hpp"
#include "base/cauchy/single_precision.hpp"

namespace szego {

/// Sums of low precision are good to about five digits, and far faster.
enum class Precision : std::uint8_t { full, low };

/// Σ qⱼ/(ζⱼ − z) over all sources at every target, by the fast multipole method of Greengard and Rokhlin.
///
/// The kernel is softened as PointGroup says, and changes sign when sources and targets change places, so the
/// same sum serves for a transpose. The sources and the targets must outlive it.
class CauchySum {
 public:
  /// That of low precision. From this tolerance on, near pairs are summed in single precision.
  static constexpr double low_precision_tolerance = 1e-4;

  /// The group after each part's last.
  struct Parts {
    std::vector<Index> of_sources, of_targets;
  };

  /// The error is about `tolerance` times Σ |qⱼ/(ζⱼ − z)|. A tolerance of 0 gives the direct sum.
  ///
  /// With `parts`, the sources and the targets fall into as many parts, as in ClusterTree, and each part of
  /// the targets sees only that part of the sources. With `peers`, each part has other ranks' sources too,
  /// and this and apply() are collective.
  CauchySum(std::span<const PointGroup> sources, std::span<const PointGroup> targets, double tolerance,
            const Parts& parts = {}, const Peers* peers = nullptr);

  /// Overwrites the sums, and their derivatives by z unless that span is empty. With several `loads`, each
  /// group has an item for each of them in a row, and one pass through the tree serves all.
  void apply(std::span<const GroupValues> charges, std::span<GroupValues> sums,
             std::span<GroupValues> derivatives = {}, Precision precision = Precision::full,
             std::size_t loads = 1) const;

 private:
  /// For each precision.
  using Terms = std::array<std::uint8_t, 2>;
  struct FarCluster {
    int source;
    Terms source_terms, target_terms;
  };
  /// What reaches one cluster of targets and not its parent. Copies of remote clusters are numbered after
  /// the own ones.
  struct Reaching {
    std::vector<FarCluster> far;
    std::vector<int> near;
    /// Of its local expansion, with what it inherits.
    Terms terms{};
  };
  struct Pass;
  using Pairs = std::vector<std::pair<int, int>>;

  [[nodiscard]] int own_clusters() const { return static_cast<int>(source_tree_->clusters.size()); }
  [[nodiscard]] const Cluster& source_cluster(int source) const {
    return source < own_clusters() ? source_tree_->clusters[source]
                                   : remote_->copies[source - own_clusters()].cluster;
  }
  [[nodiscard]] Terms terms_for(double ratio) const;
  /// Pairs that need the children of a remote cluster are left `waiting`.
  void pair_up(int source, int target, Pairs& waiting);
  void pair_up_with(const Peers& peers);
  void upward_pass(const Pass& pass) const;
  void add_near_leaf(int source, int group, const Pass& pass) const;
  void downward_pass(int target, std::size_t depth, const Pass& pass) const;

  std::span<const PointGroup> sources_, targets_;
  std::shared_ptr<const ClusterTree> source_tree_, target_tree_;
  std::array<double, 2> log_tolerances_;
  bool is_always_low_;
  std::vector<Reaching> reaching_;
  /// Of each own cluster's moments; 0 where no target needs them.
  std::vector<Terms> moment_terms_;
  mutable std::vector<Expansion> moments_;
  /// By depth: those of the clusters from a root down to the present target.
  mutable std::vector<Expansion> locals_;
  std::shared_ptr<RemoteSources> remote_;
  /// For each group of sources, and then each remote one.
  mutable std::vector<SingleSources> singles_;
};

}  // namespace szego
