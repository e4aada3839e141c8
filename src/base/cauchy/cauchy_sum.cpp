// The passes of the fast multipole method, on two trees of discs. A source disc of radius r and a target disc
// of radius R, whose centres are d apart, meet through expansions if
//
//     max(r, R) < θ·(d − min(r, R)),    with θ = widest_ratio.
//
// Each series then gets log(tolerance)/log(its own ratio) terms. Otherwise the larger disc is split, and two
// leaves are summed directly. expansion.cpp has the series.

#include "base/cauchy/cauchy_sum.hpp"

#include <algorithm>
#include <cmath>

namespace szego {
namespace {

constexpr int groups_per_leaf = 2;
// Expansions converge like the powers of a ratio. Beyond this one the clusters are split instead.
constexpr double widest_ratio = 0.62;

template <class Terms, class Other>
void raise_to(const Other& least, Terms& terms) {
  for (const int precision : {0, 1})
    terms[precision] = std::max<typename Terms::value_type>(terms[precision], least[precision]);
}

/// Gives each cluster at least the terms of its parent.
template <class Terms>
void inherit(const ClusterTree& tree, const Terms& terms_of) {
  for (int parent = 0; parent < std::ssize(tree.clusters); ++parent) {
    if (tree.clusters[parent].is_leaf()) continue;
    for (const int child : {parent + 1, tree.clusters[parent].second_child})
      raise_to(terms_of(parent), terms_of(child));
  }
}

}  // namespace

struct CauchySum::Pass {
  std::span<const GroupValues> charges;
  std::span<GroupValues> sums, derivatives;
  int precision;
  bool uses_singles;
  std::size_t loads;

  /// The loads of one group or cluster.
  template <class Items>
  [[nodiscard]] auto of(Items& items, std::size_t number) const {
    return std::span(items).subspan(number * loads, loads);
  }
  [[nodiscard]] GroupValues* derivatives_of(int group, std::size_t load) const {
    return derivatives.empty() ? nullptr : &derivatives[group * loads + load];
  }
};

CauchySum::CauchySum(std::span<const PointGroup> sources, std::span<const PointGroup> targets,
                     double tolerance, const Parts& parts, const Peers* peers)
    : sources_(sources),
      targets_(targets),
      source_tree_(std::make_shared<ClusterTree>(sources, groups_per_leaf, parts.of_sources)),
      target_tree_(sources.data() == targets.data() && sources.size() == targets.size() &&
                           parts.of_sources == parts.of_targets
                       ? source_tree_
                       : std::make_shared<ClusterTree>(targets, groups_per_leaf, parts.of_targets)),
      log_tolerances_{std::log(tolerance), std::log(std::max(tolerance, low_precision_tolerance))},
      is_always_low_(tolerance >= low_precision_tolerance),
      reaching_(target_tree_->clusters.size()),
      moment_terms_(own_clusters()) {
  Pairs none;
  for (std::size_t part = 0; part < source_tree_->roots.size(); ++part) {
    if (std::min(source_tree_->roots[part], target_tree_->roots[part]) >= 0)
      pair_up(static_cast<int>(source_tree_->roots[part]), static_cast<int>(target_tree_->roots[part]), none);
  }
  if (peers != nullptr) pair_up_with(*peers);
  inherit(*source_tree_, [&](int cluster) -> Terms& { return moment_terms_[cluster]; });
  inherit(*target_tree_, [&](int cluster) -> Terms& { return reaching_[cluster].terms; });
}

void CauchySum::pair_up_with(const Peers& peers) {
  remote_ = std::make_shared<RemoteSources>(peers, *source_tree_);
  Terms most = terms_for(widest_ratio);
  most[0] = std::min<std::uint8_t>(most[0], Expansion::most_terms);
  Pairs waiting;
  for (const int part : peers.wanted) moment_terms_[source_tree_->roots[part]] = most;
  for (int root = 0; root < std::ssize(peers.sources); ++root)
    pair_up(own_clusters() + root, static_cast<int>(target_tree_->roots[peers.sources[root].part]), waiting);
  while (peers.any(!waiting.empty())) {
    std::vector<int> parents;
    parents.reserve(waiting.size());
    for (const auto& [source, target] : waiting) parents.push_back(source - own_clusters());
    remote_->open(parents);
    for (const auto& [source, target] : std::exchange(waiting, {})) pair_up(source, target, waiting);
  }
  remote_->finish(sources_);
}

CauchySum::Terms CauchySum::terms_for(double ratio) const {
  const double per_block = 1 / (Expansion::lanes * std::log(ratio));
  constexpr double too_many = 1 + Expansion::most_terms / double{Expansion::lanes};
  Terms terms;
  for (const int precision : {0, 1})
    terms[precision] = static_cast<std::uint8_t>(
        Expansion::lanes * std::clamp(std::ceil(log_tolerances_[precision] * per_block), 1.0, too_many));
  return terms;
}

void CauchySum::pair_up(int source, int target, Pairs& waiting) {
  const Cluster& from = source_cluster(source);
  const Cluster& to = target_tree_->clusters[target];
  const int copy = source - own_clusters();
  const double distance = modulus(to.centre - from.centre);
  if (std::max(from.radius, to.radius) < widest_ratio * (distance - std::min(from.radius, to.radius))) {
    const Terms source_terms = terms_for(from.radius / (distance - to.radius));
    const Terms target_terms = terms_for(to.radius / (distance - from.radius));
    if (std::max(source_terms[0], target_terms[0]) <= Expansion::most_terms) {
      reaching_[target].far.push_back({source, source_terms, target_terms});
      raise_to(target_terms, reaching_[target].terms);
      return copy < 0 ? raise_to(source_terms, moment_terms_[source])
                      : raise_to(source_terms, remote_->copies[copy].terms);
    }
  }
  if (from.is_leaf() && to.is_leaf()) {
    if (copy >= 0) remote_->require_groups_of(copy);
    reaching_[target].near.push_back(source);
  } else if (!to.is_leaf() && (from.is_leaf() || from.radius <= to.radius)) {
    for (const int child : {target + 1, to.second_child}) pair_up(source, child, waiting);
  } else if (copy < 0) {
    for (const int child : {source + 1, from.second_child}) pair_up(child, target, waiting);
  } else if (const int below = remote_->copies[copy].below; below >= 0) {
    for (const int child : {below, below + 1}) pair_up(own_clusters() + child, target, waiting);
  } else {
    waiting.emplace_back(source, target);
  }
}

void CauchySum::add_near_leaf(int source, int group, const Pass& pass) const {
  const Cluster& from = source_cluster(source);
  const bool is_own = source < own_clusters();
  for (int j = 0; j < from.size(); ++j) {
    const int other =
        is_own ? source_tree_->groups[from.first + j] : remote_->copies[source - own_clusters()].below + j;
    const PointGroup& points = is_own ? sources_[other] : remote_->groups[other];
    if (pass.uses_singles) {
      add_roughly(points, pass.of(singles_, other + (is_own ? 0 : sources_.size())), targets_[group],
                  pass.of(pass.sums, group));
      continue;
    }
    const std::span<const GroupValues> charges = is_own ? pass.charges : remote_->charges;
    for (std::size_t load = 0; load < pass.loads; ++load)
      add_directly(points, pass.of(charges, other)[load], targets_[group], pass.of(pass.sums, group)[load],
                   pass.derivatives_of(group, load));
  }
}

void CauchySum::downward_pass(int target, std::size_t depth, const Pass& pass) const {
  const Cluster& to = target_tree_->clusters[target];
  const Reaching& reaching = reaching_[target];
  const int terms = reaching.terms[pass.precision];
  for (const auto& [source, source_terms, target_terms] : reaching.far)
    add_far_cluster(source_cluster(source),
                    source < own_clusters() ? pass.of(moments_, source)
                                            : pass.of(remote_->moments, source - own_clusters()),
                    source_terms[pass.precision], to, target_terms[pass.precision], pass.of(locals_, depth));
  if (!to.is_leaf()) {
    locals_.resize(std::max(locals_.size(), (depth + 2) * pass.loads));
    for (const int child : {target + 1, to.second_child}) {
      for (Expansion& local : pass.of(locals_, depth + 1))
        local.clear(reaching_[child].terms[pass.precision]);
      if (terms > 0)
        move_local_down(to, pass.of(locals_, depth), target_tree_->clusters[child], terms,
                        pass.of(locals_, depth + 1));
      downward_pass(child, depth + 1, pass);
    }
    return;
  }
  for (int i = to.first; i < to.last; ++i) {
    const int group = target_tree_->groups[i];
    for (std::size_t load = 0; load < pass.loads; ++load) {
      GroupValues& sums = pass.of(pass.sums, group)[load] = {};
      GroupValues* derivatives = pass.derivatives_of(group, load);
      if (derivatives != nullptr) *derivatives = {};
      add_local(to, pass.of(locals_, depth)[load], terms, targets_[group], sums, derivatives);
    }
    for (const int source : reaching.near) add_near_leaf(source, group, pass);
  }
}

void CauchySum::upward_pass(const Pass& pass) const {
  moments_.resize(std::max(moments_.size(), own_clusters() * pass.loads));
  for (int at = own_clusters() - 1; at >= 0; --at) {
    const int terms = moment_terms_[at][pass.precision];
    if (terms > 0) find_moments(*source_tree_, at, sources_, pass.charges, terms, moments_, pass.loads);
  }
}

void CauchySum::apply(std::span<const GroupValues> charges, std::span<GroupValues> sums,
                      std::span<GroupValues> derivatives, Precision precision, std::size_t loads) const {
  const bool is_low = is_always_low_ || precision == Precision::low;
  const Pass pass{charges, sums, derivatives, is_low ? 1 : 0, is_low && derivatives.empty(), loads};
  upward_pass(pass);
  if (remote_) remote_->fetch(moments_, charges, pass.precision, loads);
  if (pass.uses_singles) {
    const std::size_t own = sources_.size() * loads;
    const std::size_t remote = remote_ ? remote_->groups.size() * loads : 0;
    singles_.resize(std::max(singles_.size(), own + remote));
    for (std::size_t k = 0; k < own; ++k) singles_[k].set(sources_[k / loads], charges[k]);
    for (std::size_t k = 0; k < remote; ++k)
      singles_[own + k].set(remote_->groups[k / loads], remote_->charges[k]);
  }
  for (const Index root : target_tree_->roots) {
    if (root < 0) continue;
    locals_.resize(std::max(locals_.size(), loads));
    std::fill_n(locals_.begin(), loads, Expansion{});
    downward_pass(static_cast<int>(root), 0, pass);
  }
}

}  // namespace szego
