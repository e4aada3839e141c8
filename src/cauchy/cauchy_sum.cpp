#include "cauchy/cauchy_sum.hpp"

#include <algorithm>
#include <cmath>

namespace szego {
namespace {

constexpr int groups_per_leaf = 2;
// Expansions converge like the powers of a ratio. Beyond this one the clusters are split instead.
constexpr double widest_ratio = 0.55;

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
      singles_(tolerance >= rough_tolerance ? sources.size() : 0) {
  if (sources.empty() || targets.empty()) return;
  pair_up(0, 0);
  const auto inherit = [](const ClusterTree& tree, const auto& terms_of) {
    for (int parent = 0; parent < std::ssize(tree.clusters); ++parent) {
      if (tree.clusters[parent].is_leaf()) continue;
      for (const int child : {parent + 1, tree.clusters[parent].second_child})
        terms_of(child) = std::max(terms_of(child), terms_of(parent));
    }
  };
  inherit(source_tree_, [&](int cluster) -> int& { return moment_terms_[cluster]; });
  inherit(target_tree_, [&](int cluster) -> int& { return reaching_[cluster].terms; });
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

void CauchySum::descend(int target, Expansion& local, const Pass& pass) const {
  const Cluster& to = target_tree_.clusters[target];
  const Reaching& reaching = reaching_[target];
  for (const auto [source, source_terms, target_terms] : reaching.far)
    add_far_cluster(source_tree_.clusters[source], moments_[source], source_terms, to, target_terms, local);
  if (!to.is_leaf()) {
    for (const int child : {target + 1, to.second_child}) {
      Expansion inherited;
      if (reaching.terms > 0)
        move_local_down(to, local, target_tree_.clusters[child], reaching.terms, inherited);
      descend(child, inherited, pass);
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

void CauchySum::apply(std::span<const GroupValues> charges, std::span<GroupValues> sums,
                      std::span<GroupValues> derivatives) const {
  if (targets_.empty()) return;
  const std::vector<Cluster>& clusters = source_tree_.clusters;
  for (auto at = static_cast<int>(clusters.size()) - 1; at >= 0; --at) {
    const Cluster& cluster = clusters[at];
    const int terms = moment_terms_[at];
    if (terms == 0) continue;
    Expansion& moments = moments_[at] = {};
    if (cluster.is_leaf()) {
      for (int j = cluster.first; j < cluster.last; ++j)
        add_moments(sources_[source_tree_.groups[j]], charges[source_tree_.groups[j]], cluster, terms,
                    moments);
    } else {
      for (const int child : {at + 1, cluster.second_child})
        move_moments_up(clusters[child], moments_[child], cluster, terms, moments);
    }
  }
  for (std::size_t group = 0; group < singles_.size(); ++group)
    singles_[group].set(sources_[group], charges[group]);
  Expansion local;
  descend(0, local, {charges, sums, derivatives});
}

}  // namespace szego
