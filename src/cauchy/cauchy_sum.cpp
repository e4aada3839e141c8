#include "cauchy/cauchy_sum.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace szego {
namespace {

constexpr int groups_per_leaf = 2;
// Expansions converge like the powers of a ratio. Beyond this one the clusters are split instead.
constexpr double widest_ratio = 0.55;

/// Gives each cluster at least the terms of its parent.
template <class Terms>
void inherit(const ClusterTree& tree, const Terms& terms_of) {
  for (int parent = 0; parent < std::ssize(tree.clusters); ++parent) {
    if (tree.clusters[parent].is_leaf()) continue;
    for (const int child : {parent + 1, tree.clusters[parent].second_child})
      terms_of(child) = std::max(terms_of(child), terms_of(parent));
  }
}

}  // namespace

struct CauchySum::Pass {
  std::span<const GroupValues> charges;
  std::span<GroupValues> sums, derivatives;

  [[nodiscard]] GroupValues* derivatives_of(int group) const {
    return derivatives.empty() ? nullptr : &derivatives[group];
  }
};

CauchySum::CauchySum(std::span<const PointGroup> sources, std::span<const PointGroup> targets,
                     double tolerance)
    : sources_(sources),
      targets_(targets),
      source_tree_(sources, groups_per_leaf),
      target_tree_(targets, groups_per_leaf),
      log_tolerance_(std::log(tolerance)),
      reaching_(target_tree_.clusters.size()),
      moment_terms_(source_tree_.clusters.size()),
      moments_(source_tree_.clusters.size()),
      singles_(tolerance >= low_precision_tolerance ? sources.size() : 0) {
  if (sources.empty() || targets.empty()) return;
  pair_up(0, 0);
  inherit(source_tree_, [&](int cluster) -> int& { return moment_terms_[cluster]; });
  inherit(target_tree_, [&](int cluster) -> int& { return reaching_[cluster].terms; });
}

void CauchySum::share_moments(Partition partition) {
  const std::vector<Cluster>& clusters = source_tree_.clusters;
  // Different processors may round differently, and then build different trees.
  auto mark = static_cast<std::uint32_t>(clusters.size());
  for (const Cluster& cluster : clusters)
    mark = 31 * (31 * mark + cluster.last) + source_tree_.groups[cluster.first];
  for (const int group : source_tree_.groups) mark = 31 * mark + group;
  std::array marks{Index{mark}, -Index{mark}};
  partition.max_each(marks);
  if (marks[0] != -marks[1]) return;
  partition_ = std::move(partition);

  std::vector<int> own_before{0};
  for (const int group : source_tree_.groups)
    own_before.push_back(own_before.back() + (is_own(group) ? 1 : 0));
  const auto own_groups = [&](int at) {
    return own_before[clusters[at].last] - own_before[clusters[at].first];
  };
  std::vector<Index> wanted(clusters.size());
  std::ranges::fill(moment_terms_, 0);
  for (const Reaching& reaching : reaching_) {
    for (const FarCluster& far : reaching.far) {
      moment_terms_[far.source] = std::max<int>(moment_terms_[far.source], far.source_terms);
      if (own_groups(far.source) < clusters[far.source].size())
        wanted[far.source] = moment_terms_[far.source];
    }
  }
  partition_->max_each(wanted);
  for (int at = 0; at < std::ssize(clusters); ++at) {
    if (wanted[at] == 0) continue;
    // A member that owns it whole may need more terms than the others, and has them already.
    exchanged_.emplace_back(at, wanted[at]);
    moment_terms_[at] = std::max(moment_terms_[at], static_cast<int>(wanted[at]));
  }
  inherit(source_tree_, [&](int cluster) -> int& { return moment_terms_[cluster]; });
  for (int at = 0; at < std::ssize(clusters); ++at) {
    if (own_groups(at) == 0) moment_terms_[at] = 0;
  }
}

int CauchySum::terms_for(double ratio) const {
  const double blocks = std::ceil(log_tolerance_ / std::log(ratio) / Expansion::lanes);
  return Expansion::lanes * static_cast<int>(std::clamp(blocks, 1.0, 1e3));
}

void CauchySum::pair_up(int source, int target) {
  const Cluster& from = source_tree_.clusters[source];
  const Cluster& to = target_tree_.clusters[target];
  const double distance = modulus(to.centre - from.centre);
  if (std::max(from.radius, to.radius) < widest_ratio * (distance - std::min(from.radius, to.radius))) {
    const int source_terms = terms_for(from.radius / (distance - to.radius));
    const int target_terms = terms_for(to.radius / (distance - from.radius));
    if (std::max(source_terms, target_terms) <= Expansion::most_terms) {
      reaching_[target].far.push_back(
          {source, static_cast<std::uint8_t>(source_terms), static_cast<std::uint8_t>(target_terms)});
      reaching_[target].terms = std::max(reaching_[target].terms, target_terms);
      moment_terms_[source] = std::max(moment_terms_[source], source_terms);
      return;
    }
  }
  if (from.is_leaf() && to.is_leaf()) return reaching_[target].near.push_back(source);
  if (to.is_leaf() || (!from.is_leaf() && from.radius > to.radius)) {
    pair_up(source + 1, target);
    pair_up(from.second_child, target);
  } else {
    pair_up(source, target + 1);
    pair_up(source, to.second_child);
  }
}

void CauchySum::downward_pass(int target, Expansion& local, const Pass& pass) const {
  const Cluster& to = target_tree_.clusters[target];
  const Reaching& reaching = reaching_[target];
  for (const auto [source, source_terms, target_terms] : reaching.far)
    add_far_cluster(source_tree_.clusters[source], moments_[source], source_terms, to, target_terms, local);
  if (!to.is_leaf()) {
    for (const int child : {target + 1, to.second_child}) {
      Expansion inherited;
      if (reaching.terms > 0)
        move_local_down(to, local, target_tree_.clusters[child], reaching.terms, inherited);
      downward_pass(child, inherited, pass);
    }
    return;
  }
  for (int i = to.first; i < to.last; ++i) {
    const int group = target_tree_.groups[i];
    GroupValues& sums = pass.sums[group] = {};
    if (!pass.derivatives.empty()) pass.derivatives[group] = {};
    add_local(to, local, reaching.terms, targets_[group], sums, pass.derivatives_of(group));
    for (const int source : reaching.near) {
      const Cluster& from = source_tree_.clusters[source];
      for (int j = from.first; j < from.last; ++j) {
        const int other = source_tree_.groups[j];
        if (singles_.empty() || !pass.derivatives.empty()) {
          add_directly(sources_[other], pass.charges[other], targets_[group], sums,
                       pass.derivatives_of(group));
        } else {
          add_roughly(sources_[other], singles_[other], targets_[group], sums);
        }
      }
    }
  }
}

void CauchySum::upward_pass(std::span<const GroupValues> charges) const {
  const std::vector<Cluster>& clusters = source_tree_.clusters;
  for (auto at = static_cast<int>(clusters.size()) - 1; at >= 0; --at) {
    const Cluster& cluster = clusters[at];
    const int terms = moment_terms_[at];
    if (terms == 0) continue;
    Expansion& moments = moments_[at] = {};
    if (cluster.is_leaf()) {
      for (const int group : std::span(source_tree_.groups).subspan(cluster.first, cluster.size())) {
        if (is_own(group)) add_moments(sources_[group], charges[group], cluster, terms, moments);
      }
    } else {
      for (const int child : {at + 1, cluster.second_child}) {
        if (moment_terms_[child] > 0)
          move_moments_up(clusters[child], moments_[child], cluster, terms, moments);
      }
    }
  }
}

void CauchySum::exchange_moments() const {
  std::vector<double> all;
  for (const auto& [at, terms] : exchanged_) {
    if (moment_terms_[at] == 0) moments_[at] = {};
    for (const auto* part : {&moments_[at].re, &moments_[at].im})
      all.insert(all.end(), part->begin(), part->begin() + terms);
  }
  partition_->sum_each(all);
  auto next = all.begin();
  for (const auto& [at, terms] : exchanged_) {
    for (auto* part : {&moments_[at].re, &moments_[at].im})
      std::copy_n(std::exchange(next, next + terms), terms, part->begin());
  }
}

void CauchySum::apply(std::span<const GroupValues> charges, std::span<GroupValues> sums,
                      std::span<GroupValues> derivatives) const {
  upward_pass(charges);
  if (partition_) exchange_moments();
  if (targets_.empty()) return;
  for (std::size_t group = 0; group < singles_.size(); ++group)
    singles_[group].set(sources_[group], charges[group]);
  Expansion local;
  downward_pass(0, local, {charges, sums, derivatives});
}

}  // namespace szego
