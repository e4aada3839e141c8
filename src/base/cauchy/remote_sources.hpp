#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "base/cauchy/expansion.hpp"
#include "base/numerics/remote.hpp"

namespace szego {

/// The ranks that make one sum together, each with its own sources and targets. Both functions are
/// collective, and so is a Fetch.
struct Peers {
  using Fetch = std::function<void(const void* owned, void* wanted)>;

  /// A part of the sum in which this rank has targets, and another rank's part with sources for it.
  struct Source {
    int part;
    Remote theirs;
  };
  std::vector<Source> sources;
  /// The parts whose sources other ranks need.
  std::vector<int> wanted;
  std::function<bool(bool)> any;
  std::function<Fetch(Index owned, std::span<const Remote> wanted, std::size_t bytes)> link;
};

/// What one rank's targets need of the other ranks' trees: Warren and Salmon's locally essential tree. It
/// starts from their roots, and grows where a cluster is too near.
class RemoteSources {
 public:
  struct Copy {
    Cluster cluster;
    Remote home;
    /// The copy of its first child, which the second follows; or for a leaf its first group. −1 until needed.
    int below = -1;
    /// Of its moments, for each precision.
    std::array<int, 2> terms{};
  };

  /// The first copies are the roots of the peers' sources. The own tree must outlive it.
  RemoteSources(const Peers& peers, const ClusterTree& own);

  /// Collective: fetches the children of these copies.
  void open(std::span<const int> parents);
  void require_groups_of(int leaf);
  /// Collective: fetches the groups.
  void finish(std::span<const PointGroup> own);
  /// Collective: brings `moments` and `charges` up to date. Each cluster and group has an item for each load.
  void fetch(std::span<const Expansion> own_moments, std::span<const GroupValues> own_charges, int precision,
             std::size_t loads);

  std::vector<Copy> copies;
  std::vector<Expansion> moments;
  std::vector<PointGroup> groups;
  std::vector<GroupValues> charges;

 private:
  template <class Item>
  std::vector<Item> fetched(std::span<const Item> own, std::span<const Remote> wanted) const;
  void add_copies(std::span<const Remote> homes);
  Peers::Fetch link_moments(int precision, int loads);

  Peers peers_;
  const ClusterTree& own_;
  /// As places in their trees' lists of groups.
  std::vector<Remote> wanted_groups_;
  /// By the number of loads, and by that and the precision. Each is linked when it is first needed.
  std::map<std::size_t, Peers::Fetch> fetch_charges_;
  std::map<std::pair<std::size_t, int>, Peers::Fetch> fetch_moments_;
  std::vector<double> arrived_;
};

}  // namespace szego
