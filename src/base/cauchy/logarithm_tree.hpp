#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "base/cauchy/expansion.hpp"

namespace szego {

// On the principal branch, with a point on the cut on its upper side.
inline double principal_angle(Complex z) { return std::atan2(z.imag() + 0.0, z.real()); }
inline Complex principal_log(Complex z) { return {std::log(squared(z)) / 2, principal_angle(z)}; }

/// A Taylor series about the centre of a disc, in units of its radius, whose constant is real.
struct LogarithmSeries {
  double level = 0;
  /// Of minus the derivative, which is a Cauchy sum.
  Expansion slope{};

  /// The coefficients of the sum itself, without the level.
  [[nodiscard]] Expansion integrated(double radius, int terms) const;
};

/// Σ m·log((z − b)/unit) over real m at points b, for the clusters of them that are far from a disc.
class LogarithmTree {
 public:
  /// The terms are for one tolerance, and may be cut short.
  struct FarCluster {
    int cluster, terms;
    double log_distance;
  };

  LogarithmTree(std::span<const ExtendedPoint> points, double unit);

  /// The points in groups, without their low parts; and those parts.
  GroupedPoints grouped;
  std::vector<GroupValues> rests;

  /// From the m of each point.
  [[nodiscard]] std::vector<GroupValues> in_groups(const std::function<double(Index)>& charge_of) const;

  /// Every group is in one of the two lists.
  void split(const Cluster& disc, double tolerance, std::vector<FarCluster>& far,
             std::vector<int>& near) const;

  /// What prune() has kept. Groups and clusters stay in their order.
  struct Pruning {
    /// By their old numbers: the new ones, or −1.
    std::vector<int> groups, clusters;
    /// By its new number: whether a cluster holds one of the own groups.
    std::vector<bool> is_own;
  };
  /// Drops all but the groups that are `own` or `near`, the `far` clusters, and the ways to those. The
  /// moments and the series of a cluster are then those of the groups that are left in it.
  Pruning prune(const std::vector<bool>& own, const std::vector<bool>& near, std::vector<bool> far);
  [[nodiscard]] int cluster_count() const { return static_cast<int>(tree_.clusters.size()); }
  /// A tree of one group has no moments and no series.
  [[nodiscard]] bool has_clusters() const { return has_clusters_; }
  [[nodiscard]] Expansion& moments(int cluster) const { return moments_[cluster]; }
  [[nodiscard]] LogarithmSeries& series(int cluster) const { return series_[cluster]; }

  /// Takes the m by groups, for add_far() and the sums at a point.
  void set_charges(std::span<const GroupValues> charges, int terms) const;
  void add_far(const FarCluster& far, int terms, const Cluster& disc, LogarithmSeries& series) const;
  /// Σ m·arg(z − b) over all points, each on its principal branch.
  [[nodiscard]] double angle_at(const ExtendedPoint& z, std::span<const GroupValues> charges) const;
  /// The whole sum on those branches, and its derivative.
  [[nodiscard]] std::array<Complex, 2> sum_at(const ExtendedPoint& z,
                                              std::span<const GroupValues> charges) const;

  // The transpose: clear the series, add the moments of charges in discs, and then add up what the real
  // part of their sum is at each point. The imaginary part of a disc's net charge is left out.
  void clear_series() const;
  void add_far_transposed(const FarCluster& far, int terms, const Cluster& disc,
                          const Expansion& moments) const;
  void add_values(int terms, std::span<GroupValues> values) const;

 private:
  /// Calls far(cluster, moments, arm) and near(m, arm), so that each point counts once. The arms lead to z.
  template <class Far, class Near>
  void visit_from(const ExtendedPoint& z, std::span<const GroupValues> charges, const Far& far,
                  const Near& near) const;

  /// Measured from one of their own points, so that they keep their digits far from the origin.
  std::vector<PointGroup> groups_;
  ClusterTree tree_;
  double unit_;
  bool has_clusters_;
  mutable std::vector<Expansion> moments_;
  mutable std::vector<LogarithmSeries> series_;
};

/// Σ series[l]·wˡ for l from 1.
GroupValues series_at(const Expansion& series, int terms, const GroupValues& w);

}  // namespace szego
