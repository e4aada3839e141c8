#include "base/cauchy/remote_sources.hpp"

#include <algorithm>

namespace szego {
namespace {

// Moments travel in blocks of as many real or imaginary parts as there are lanes.
constexpr int blocks_in_part = Expansion::most_terms / Expansion::lanes;

}  // namespace

template <class Item>
std::vector<Item> RemoteSources::fetched(std::span<const Item> own, std::span<const Remote> wanted) const {
  std::vector<Item> items(wanted.size());
  peers_.link(std::ssize(own), wanted, sizeof(Item))(own.data(), items.data());
  return items;
}

RemoteSources::RemoteSources(const Peers& peers, const ClusterTree& own) : peers_(peers), own_(own) {
  std::vector<Remote> homes;
  for (const Peers::Source& source : peers.sources) homes.push_back(source.theirs);
  const std::vector<Index> roots = fetched<Index>(own.roots, homes);
  for (std::size_t j = 0; j < homes.size(); ++j) homes[j].place = static_cast<int>(roots[j]);
  add_copies(homes);
}

void RemoteSources::add_copies(std::span<const Remote> homes) {
  const std::vector<Cluster> clusters = fetched<Cluster>(own_.clusters, homes);
  for (std::size_t j = 0; j < homes.size(); ++j) copies.push_back({clusters[j], homes[j]});
}

void RemoteSources::open(std::span<const int> parents) {
  std::vector<Remote> homes;
  for (const int parent : parents) {
    Copy& copy = copies[parent];
    if (copy.below >= 0) continue;
    copy.below = static_cast<int>(copies.size() + homes.size());
    homes.insert(homes.end(),
                 {{copy.home.rank, copy.home.place + 1}, {copy.home.rank, copy.cluster.second_child}});
  }
  add_copies(homes);
}

void RemoteSources::require_groups_of(int leaf) {
  Copy& copy = copies[leaf];
  if (copy.below >= 0) return;
  copy.below = static_cast<int>(wanted_groups_.size());
  for (int place = copy.cluster.first; place < copy.cluster.last; ++place)
    wanted_groups_.push_back({copy.home.rank, place});
}

void RemoteSources::finish(std::span<const PointGroup> own) {
  const std::vector<Index> numbers =
      fetched<Index>(std::vector<Index>(own_.groups.begin(), own_.groups.end()), wanted_groups_);
  for (std::size_t j = 0; j < numbers.size(); ++j) wanted_groups_[j].place = static_cast<int>(numbers[j]);
  groups = fetched(own, wanted_groups_);
}

Peers::Fetch RemoteSources::link_moments(int precision, int loads) {
  const int in_cluster = 2 * blocks_in_part * loads;
  std::vector<Remote> blocks;
  for (const Copy& copy : copies) {
    for (int block = 0; block < in_cluster; ++block) {
      if (block % blocks_in_part * Expansion::lanes < copy.terms[precision])
        blocks.push_back({copy.home.rank, copy.home.place * in_cluster + block});
    }
  }
  arrived_.resize(std::max(arrived_.size(), blocks.size() * Expansion::lanes));
  return peers_.link(std::ssize(own_.clusters) * in_cluster, blocks, Expansion::lanes * sizeof(double));
}

void RemoteSources::fetch(std::span<const Expansion> own_moments, std::span<const GroupValues> own_charges,
                          int precision, std::size_t loads) {
  Peers::Fetch& fetch_charges = fetch_charges_[loads];
  Peers::Fetch& fetch_moments = fetch_moments_[{loads, precision}];
  if (!fetch_charges)
    fetch_charges = peers_.link(std::ssize(own_.groups), wanted_groups_, loads * sizeof(GroupValues));
  if (!fetch_moments) fetch_moments = link_moments(precision, static_cast<int>(loads));
  charges.resize(groups.size() * loads);
  moments.resize(copies.size() * loads);
  fetch_charges(own_charges.data(), charges.data());
  fetch_moments(own_moments.data(), arrived_.data());
  auto next = arrived_.begin();
  for (std::size_t j = 0; j < moments.size(); ++j) {
    const int terms = copies[j / loads].terms[precision];
    for (auto* part : {&moments[j].re, &moments[j].im})
      std::copy_n(std::exchange(next, next + terms), terms, part->begin());
  }
}

}  // namespace szego
