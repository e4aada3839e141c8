#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "base/cauchy/cluster_tree.hpp"

namespace szego {

/// The inner loops of the fast multipole method for Σ q/(ζ − z).

/// Complex numbers at a group's points.
struct alignas(64) GroupValues {
  AtNodes<double> re{}, im{};

  Complex operator[](int j) const { return {re[j], im[j]}; }
  void set(int j, Complex value) {
    re[j] = value.real();
    im[j] = value.imag();
  }
};

/// With y = (point − centre)/radius: the moments Σ q·yᵏ of a cluster's charges, or the coefficients of yᵏ in
/// the sum over charges far from it.
struct alignas(64) Expansion {
  /// Numbers of terms are multiples of this.
  static constexpr int lanes = 8;
  static constexpr int most_terms = 48;
  std::array<double, most_terms> re{}, im{};

  void clear(int terms) {
    // Whole blocks need no call of memset.
    for (int first = 0; first < terms; first += lanes) {
      for (int k = first; k < first + lanes; ++k) re[k] = im[k] = 0;
    }
  }
};

void add_moments(const PointGroup& group, const GroupValues& charges, const Cluster& cluster, int terms,
                 Expansion& moments);
/// Overwrites the moments of one cluster, from its groups or from its children's moments. Each group and each
/// cluster has one item for each of the `loads`, in a row.
void find_moments(const ClusterTree& tree, int at, std::span<const PointGroup> groups,
                  std::span<const GroupValues> charges, int terms, std::span<Expansion> moments,
                  std::size_t loads = 1);
// The two translations take an expansion for each load.
void add_far_cluster(const Cluster& source, std::span<const Expansion> moments, int source_terms,
                     const Cluster& target, int target_terms, std::span<Expansion> locals);
void move_local_down(const Cluster& parent, std::span<const Expansion> from, const Cluster& child, int terms,
                     std::span<Expansion> to);

// These add to the sums, and to their derivatives by z unless that pointer is null.

void add_local(const Cluster& cluster, const Expansion& local, int terms, const PointGroup& targets,
               GroupValues& sums, GroupValues* derivatives);
void add_directly(const PointGroup& sources, const GroupValues& charges, const PointGroup& targets,
                  GroupValues& sums, GroupValues* derivatives);

}  // namespace szego
