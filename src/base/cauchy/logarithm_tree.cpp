// Sums of logarithms, from the Cauchy sum's own expansions. For real charges mⱼ at the points bⱼ of a cluster
// with the centre c, the radius r and the moments Mₖ = Σⱼ mⱼ·((bⱼ − c)/r)ᵏ,
//
//     Σⱼ mⱼ·log(z − bⱼ) = M₀·log(z − c) − Σₖ (Mₖ/k)·(r/(z − c))ᵏ,    for k from 1.
//
// The derivative is minus a Cauchy sum, so a local series is that sum's, integrated from the disc's centre.

#include "base/cauchy/logarithm_tree.hpp"

#include <algorithm>
#include <complex>
#include <iterator>
#include <utility>

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

// At this ratio the most terms reach rounding.
constexpr double far_ratio = 0.42;

/// Σ moments[k]·wᵏ/k for k from 1.
Complex tail_of_logarithm(const Expansion& moments, int terms, Complex w) {
  static const std::array<double, Expansion::most_terms> inverses = [] {
    std::array<double, Expansion::most_terms> all{};
    for (int k = 1; k < Expansion::most_terms; ++k) all[k] = 1.0 / k;
    return all;
  }();
  Complex sum = 0;
  for (int k = terms - 1; k > 0; --k)
    sum = times(sum + inverses[k] * Complex(moments.re[k], moments.im[k]), w);
  return sum;
}

/// Adds to the series on one disc the sum of the charges in another.
void add_logarithms(const Cluster& from, const Expansion& moments, int terms, double log_distance,
                    const Cluster& to, LogarithmSeries& series) {
  add_far_cluster(from, {&moments, 1}, terms, to, terms, {&series.slope, 1});
  const Complex step = to.centre - from.centre;
  series.level += moments.re[0] * log_distance -
                  tail_of_logarithm(moments, terms, std::conj(step) * (from.radius / squared(step))).real();
}

GroupedPoints group_high_parts(std::span<const ExtendedPoint> points) {
  std::vector<Complex> rounded(points.size());
  std::ranges::transform(points, rounded.begin(), &ExtendedPoint::high);
  return group_points(rounded);
}

std::vector<PointGroup> about_first_points(const GroupedPoints& grouped,
                                           std::span<const ExtendedPoint> points, double unit) {
  std::vector<PointGroup> groups(grouped.groups.size());
  for (std::size_t g = 0; g < groups.size(); ++g) {
    groups[g].centre = points[grouped.places[g * order]];
    std::vector<Complex> offsets;
    for (int j = 0; j < order && grouped.places[g * order + j] >= 0; ++j)
      offsets.push_back(points[grouped.places[g * order + j]] - groups[g].centre);
    groups[g].set_offsets(offsets);
    // It gives a lone point a radius whose powers stay normal numbers.
    groups[g].softening = 1e-12 * unit;
  }
  return groups;
}

}  // namespace

SZEGO_VECTORISED GroupValues series_at(const Expansion& series, int terms, const GroupValues& w) {
  GroupValues sum;
  for (int l = terms - 1; l > 0; --l) {
#pragma omp simd
    for (int j = 0; j < order; ++j) {
      const double re = sum.re[j] + series.re[l];
      const double im = sum.im[j] + series.im[l];
      sum.re[j] = re * w.re[j] - im * w.im[j];
      sum.im[j] = re * w.im[j] + im * w.re[j];
    }
  }
  return sum;
}

Expansion LogarithmSeries::integrated(double radius, int terms) const {
  Expansion series;
  for (int l = 1; l < terms; ++l) {
    series.re[l] = -radius / l * slope.re[l - 1];
    series.im[l] = -radius / l * slope.im[l - 1];
  }
  return series;
}

LogarithmTree::LogarithmTree(std::span<const ExtendedPoint> points, double unit)
    : grouped(group_high_parts(points)),
      rests(grouped.groups.size()),
      groups_(about_first_points(grouped, points, unit)),
      tree_(groups_, 1),
      unit_(unit),
      has_clusters_(groups_.size() > 1) {
  for (Index k = 0; k < std::ssize(grouped.places); ++k) {
    if (grouped.places[k] >= 0) rests[k / order].set(k % order, points[grouped.places[k]].low);
  }
}

std::vector<GroupValues> LogarithmTree::in_groups(const std::function<double(Index)>& charge_of) const {
  std::vector<GroupValues> charges(groups_.size());
  for (std::size_t k = 0; k < grouped.places.size(); ++k) {
    if (grouped.places[k] >= 0) charges[k / order].re[k % order] = charge_of(grouped.places[k]);
  }
  return charges;
}

void LogarithmTree::split(const Cluster& disc, double tolerance, std::vector<FarCluster>& far,
                          std::vector<int>& near) const {
  for (std::vector<int> waiting{0}; !waiting.empty();) {
    const int at = waiting.back();
    waiting.pop_back();
    const Cluster& cluster = tree_.clusters[at];
    const double distance = modulus(disc.centre - cluster.centre);
    const auto [small, large] = std::minmax(cluster.radius, disc.radius);
    if (large < far_ratio * (distance - small) && has_clusters_) {
      const double blocks =
          std::ceil((1 + std::log(tolerance) / std::log(large / (distance - small))) / Expansion::lanes);
      far.push_back({at, std::min(Expansion::most_terms, Expansion::lanes * static_cast<int>(blocks)),
                     std::log(distance / unit_)});
    } else if (cluster.is_leaf()) {
      near.push_back(tree_.groups[cluster.first]);
    } else {
      waiting.insert(waiting.end(), {at + 1, cluster.second_child});
    }
  }
}

LogarithmTree::Pruning LogarithmTree::prune(const std::vector<bool>& own, const std::vector<bool>& near,
                                            std::vector<bool> far) {
  Pruning kept{std::vector(groups_.size(), -1), std::vector(tree_.clusters.size(), -1), {}};
  GroupedPoints points;
  std::vector<GroupValues> their_rests;
  std::vector<PointGroup> groups;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    if (!own[g] && !near[g]) continue;
    kept.groups[g] = static_cast<int>(groups.size());
    groups.push_back(groups_[g]);
    their_rests.push_back(rests[g]);
    points.groups.push_back(grouped.groups[g]);
    std::copy_n(&grouped.places[g * order], order, std::back_inserter(points.places));
  }
  const std::vector<Cluster> all = std::exchange(tree_.clusters, {});
  const std::vector<int> of_leaves = std::exchange(tree_.groups, {});
  std::vector<bool> is_own(all.size());
  std::vector<bool> is_opened(all.size());
  for (std::size_t at = all.size(); at-- > 0;) {
    const Cluster& cluster = all[at];
    is_own[at] =
        cluster.is_leaf() ? own[of_leaves[cluster.first]] : is_own[at + 1] || is_own[cluster.second_child];
    is_opened[at] = is_own[at] || (!cluster.is_leaf() && (far[at + 1] || far[cluster.second_child]));
    if (is_opened[at]) far[at] = true;
  }
  // A cluster that is not opened stays as a leaf without groups.
  const std::function<int(int)> keep = [&](int at) {
    const int number = kept.clusters[at] = cluster_count();
    tree_.clusters.push_back({all[at].centre, all[at].radius, static_cast<int>(tree_.groups.size()), 0});
    kept.is_own.push_back(is_own[at]);
    if (is_opened[at] && all[at].is_leaf()) {
      tree_.groups.push_back(kept.groups[of_leaves[all[at].first]]);
    } else if (is_opened[at]) {
      keep(at + 1);
      const int second = keep(all[at].second_child);
      tree_.clusters[number].second_child = second;
    }
    tree_.clusters[number].last = static_cast<int>(tree_.groups.size());
    return number;
  };
  keep(0);
  grouped = std::move(points);
  rests = std::move(their_rests);
  groups_ = std::move(groups);
  return kept;
}

void LogarithmTree::set_charges(std::span<const GroupValues> charges, int terms) const {
  if (!has_clusters_) return;
  moments_.resize(tree_.clusters.size());
  for (auto at = static_cast<int>(moments_.size()) - 1; at >= 0; --at)
    find_moments(tree_, at, groups_, charges, terms, moments_);
}

void LogarithmTree::add_far(const FarCluster& far, int terms, const Cluster& disc,
                            LogarithmSeries& series) const {
  add_logarithms(tree_.clusters[far.cluster], moments_[far.cluster], terms, far.log_distance, disc, series);
}

template <class Far, class Near>
void LogarithmTree::visit_from(const ExtendedPoint& z, std::span<const GroupValues> charges, const Far& far,
                               const Near& near) const {
  for (std::vector<int> waiting{0}; !waiting.empty();) {
    const int at = waiting.back();
    waiting.pop_back();
    const Cluster& cluster = tree_.clusters[at];
    const Complex arm = z - cluster.centre;
    // A cluster across the cut has its points on two branches.
    const bool is_on_cut = arm.real() < 0 && std::abs(arm.imag()) <= 1.01 * cluster.radius;
    if (cluster.radius < far_ratio * modulus(arm) && !is_on_cut && has_clusters_) {
      far(cluster, moments_[at], arm);
    } else if (cluster.is_leaf()) {
      const int g = tree_.groups[cluster.first];
      for (int j = 0; j < order; ++j) {
        if (charges[g].re[j] != 0)
          near(charges[g].re[j], z - ExtendedPoint(grouped.groups[g].offset(j), rests[g][j]));
      }
    } else {
      waiting.insert(waiting.end(), {at + 1, cluster.second_child});
    }
  }
}

double LogarithmTree::angle_at(const ExtendedPoint& z, std::span<const GroupValues> charges) const {
  double sum = 0;
  const auto add = [&](double charge, Complex arm) { sum += charge * principal_angle(arm); };
  const auto add_cluster = [&](const Cluster& cluster, const Expansion& moments, Complex arm) {
    add(moments.re[0], arm);
    sum -= tail_of_logarithm(moments, Expansion::most_terms, cluster.radius / arm).imag();
  };
  visit_from(z, charges, add_cluster, add);
  return sum;
}

std::array<Complex, 2> LogarithmTree::sum_at(const ExtendedPoint& z,
                                             std::span<const GroupValues> charges) const {
  std::array<Complex, 2> sums{};
  const auto add = [&](double charge, Complex arm) {
    sums[0] += charge * principal_log(arm / unit_);
    sums[1] += charge * softened_inverse(arm, 0);
  };
  const auto add_cluster = [&](const Cluster& cluster, const Expansion& moments, Complex arm) {
    add(moments.re[0], arm);
    const Complex w = cluster.radius / arm;
    sums[0] -= tail_of_logarithm(moments, Expansion::most_terms, w);
    Complex tail = 0;
    for (int k = Expansion::most_terms - 1; k > 0; --k)
      tail = times(tail + Complex(moments.re[k], moments.im[k]), w);
    sums[1] += tail / arm;
  };
  visit_from(z, charges, add_cluster, add);
  return sums;
}

void LogarithmTree::clear_series() const { series_.assign(has_clusters_ ? tree_.clusters.size() : 0, {}); }

void LogarithmTree::add_far_transposed(const FarCluster& far, int terms, const Cluster& disc,
                                       const Expansion& moments) const {
  add_logarithms(disc, moments, terms, far.log_distance, tree_.clusters[far.cluster], series_[far.cluster]);
}

void LogarithmTree::add_values(int terms, std::span<GroupValues> values) const {
  for (int at = 0; at < std::ssize(series_); ++at) {
    const Cluster& cluster = tree_.clusters[at];
    const Expansion series = series_[at].integrated(cluster.radius, terms);
    GroupValues y;
    if (cluster.is_leaf()) {
      if (cluster.size() == 0) continue;
      const int g = tree_.groups[cluster.first];
      for (int j = 0; j < order; ++j) y.set(j, groups_[g].seen_from(cluster.centre, j) / cluster.radius);
      const GroupValues change = series_at(series, terms, y);
      for (int j = 0; j < order; ++j) values[g].re[j] += series_[at].level + change.re[j];
      continue;
    }
    const std::array children{at + 1, cluster.second_child};
    for (const int k : {0, 1})
      y.set(k, (tree_.clusters[children[k]].centre - cluster.centre) / cluster.radius);
    const GroupValues change = series_at(series, terms, y);
    for (const int k : {0, 1}) {
      series_[children[k]].level += series_[at].level + change.re[k];
      move_local_down(cluster, {&series_[at].slope, 1}, tree_.clusters[children[k]], terms,
                      {&series_[children[k]].slope, 1});
    }
  }
}

}  // namespace szego
