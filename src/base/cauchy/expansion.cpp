// The two series of the fast multipole method for S(z) = Σⱼ qⱼ/(ζⱼ − z). For a cluster with the centre c
// and the radius r,
//
//     S(z) = −Σₖ Mₖ·rᵏ/(z − c)ᵏ⁺¹,   Mₖ = Σⱼ qⱼ·((ζⱼ − c)/r)ᵏ,    far from the cluster's own charges;
//     S(z) =  Σₖ Lₖ·((z − c)/r)ᵏ,                                 within it, for charges far away.
//
// Dividing by r keeps the moments Mₖ and the local coefficients Lₖ in range at any size of cluster.
// See Greengard and Rokhlin, "A fast algorithm for particle simulations" (1987).

#include "base/cauchy/expansion.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

namespace szego {
namespace {

constexpr int lanes = Expansion::lanes;
constexpr int most_terms = Expansion::most_terms;
// Powers below this are left out, which also keeps slow subnormal numbers away.
constexpr double negligible_power = 1e-24;

struct alignas(64) Binomials {
  std::array<std::array<double, most_terms>, most_terms> at{};
};

template <class Entry>
Binomials tabulate(const Entry& entry) {
  std::array<std::array<double, 2 * most_terms>, 2 * most_terms> pascal{};
  for (int n = 0; n < 2 * most_terms; ++n) {
    pascal[n][0] = 1;
    for (int k = 1; k <= n; ++k) pascal[n][k] = pascal[n - 1][k - 1] + pascal[n - 1][k];
  }
  Binomials table;
  for (int k = 0; k < most_terms; ++k) {
    for (int l = 0; l < most_terms; ++l) table.at[k][l] = entry(pascal, k, l);
  }
  return table;
}

// A compiler keeps its own vectors in registers, where it sends an array of lanes through memory.
constexpr int width = doubles_in_register;
using Reals = double __attribute__((vector_size(width * sizeof(double)), may_alias));

/// `width` complex numbers.
struct Lanes {
  Reals re, im;
};

[[gnu::always_inline]] inline Lanes operator*(const Lanes& p, const Lanes& q) {
  return {p.re * q.re - p.im * q.im, p.re * q.im + p.im * q.re};
}

[[gnu::always_inline]] inline Lanes operator*(const Lanes& p, Complex q) {
  return {p.re * q.real() - p.im * q.imag(), p.re * q.imag() + p.im * q.real()};
}

[[gnu::always_inline]] inline const Reals& reals_at(const double& first) {
  return reinterpret_cast<const Reals&>(first);
}

[[gnu::always_inline]] inline Reals& reals_at(double& first) { return reinterpret_cast<Reals&>(first); }

/// The powers of a number, `width` at a time.
struct Powers {
  Lanes now;
  Complex stride;

  [[gnu::always_inline]] explicit Powers(Complex base) : now{Reals{} + 1, Reals{}}, stride(base) {
    // Each bit of a lane's number stands for one factor.
#pragma GCC unroll 2
    for (int bit = 1; bit < width; bit *= 2) {
      Reals has_bit{};
#pragma GCC unroll 4
      for (int j = 0; j < width; ++j) has_bit[j] = (j & bit) != 0 ? 1 : 0;
      const Lanes factor{has_bit * stride.real() + (1 - has_bit), has_bit * stride.imag()};
      now = bit == 1 ? factor : now * factor;
      stride = times(stride, stride);
    }
  }
  [[gnu::always_inline]] Lanes next() { return std::exchange(now, now * stride); }
};

using Coefficients = std::array<double, most_terms>;

/// Adds `terms` of a translation's terms, from the `first` on.
template <int terms>
[[gnu::always_inline]] inline void mix(const Binomials& table, const Coefficients& re, const Coefficients& im,
                                       int in_terms, int first, const Lanes* powers, Expansion& out) {
  std::array<Lanes, terms / width> sums{};
  for (int k = 0; k < in_terms; ++k) {
#pragma GCC unroll 8
    for (int j = 0; j < terms / width; ++j) {
      const Reals binomials = reals_at(table.at[k][first + width * j]);
      sums[j].re += binomials * re[k];
      sums[j].im += binomials * im[k];
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < terms / width; ++j) {
    const Lanes change = sums[j] * powers[first / width + j];
    reals_at(out.re[first + width * j]) += change.re;
    reals_at(out.im[first + width * j]) += change.im;
  }
}

/// out[l] += factor·bˡ·Σₖ table[k][l]·aᵏ·in[k]. All three translations have this form.
SZEGO_VECTORISED void translate(const Binomials& table, std::span<const Expansion> ins, int in_terms,
                                Complex a, Complex b, Complex factor, int out_terms,
                                std::span<Expansion> outs) {
  std::array<Lanes, most_terms / width> powers_of_a;
  std::array<Lanes, most_terms / width> powers_of_b;
  Powers of_a(a);
  Powers of_b(b);
  of_b.now = of_b.now * factor;
  for (int k = 0; k < in_terms / width; ++k) powers_of_a[k] = of_a.next();
  for (int l = 0; l < out_terms / width; ++l) powers_of_b[l] = of_b.next();
  for (std::size_t load = 0; load < ins.size(); ++load) {
    alignas(64) Coefficients re;
    alignas(64) Coefficients im;
    for (int k = 0; k < in_terms; k += width) {
      const Lanes scaled =
          Lanes{reals_at(ins[load].re[k]), reals_at(ins[load].im[k])} * powers_of_a[k / width];
      reals_at(re[k]) = scaled.re;
      reals_at(im[k]) = scaled.im;
    }
    int first = 0;
    for (; first + 2 * lanes <= out_terms; first += 2 * lanes)
      mix<2 * lanes>(table, re, im, in_terms, first, powers_of_b.data(), outs[load]);
    if (first < out_terms) mix<lanes>(table, re, im, in_terms, first, powers_of_b.data(), outs[load]);
  }
}

/// How many of a child's terms matter to its parent.
int terms_within(const Cluster& child, const Cluster& parent, int terms) {
  const double ratio = child.radius / parent.radius;
  if (ratio > 0.1) return terms;
  return std::min(terms, lanes * static_cast<int>(1 + std::log(negligible_power) / std::log(ratio) / lanes));
}

template <bool with_derivatives>
[[gnu::always_inline]] inline void sum_pairs(const PointGroup& sources, const GroupValues& charges,
                                             const PointGroup& targets, GroupValues& sums,
                                             GroupValues* derivatives) {
  const double softening = std::min(sources.softening, targets.softening);
  const double floor = softening * softening;
  GroupValues value = sums;
  GroupValues slope;
  GroupValues z;
#pragma omp simd
  for (int i = 0; i < order; ++i) z.set(i, targets.seen_from(sources.centre, i));
  // A division costs more than all the rest, so two sources share one.
  for (int j = 0; j < order; j += 2) {
#pragma omp simd
    for (int i = 0; i < order; ++i) {
      const double ax = sources.x[j] - z.re[i];
      const double ay = sources.y[j] - z.im[i];
      const double bx = sources.x[j + 1] - z.re[i];
      const double by = sources.y[j + 1] - z.im[i];
      const double a_squared = ax * ax + ay * ay;
      const double b_squared = bx * bx + by * by;
      const double a_size = a_squared > floor ? a_squared : floor;
      const double b_size = b_squared > floor ? b_squared : floor;
      const double inverse = 1 / (a_size * b_size);
      const double a_re = ax * (inverse * b_size);
      const double a_im = ay * (inverse * b_size);
      const double b_re = bx * (inverse * a_size);
      const double b_im = by * (inverse * a_size);
      const double first_re = charges.re[j] * a_re + charges.im[j] * a_im;
      const double first_im = charges.im[j] * a_re - charges.re[j] * a_im;
      const double second_re = charges.re[j + 1] * b_re + charges.im[j + 1] * b_im;
      const double second_im = charges.im[j + 1] * b_re - charges.re[j + 1] * b_im;
      value.re[i] += first_re + second_re;
      value.im[i] += first_im + second_im;
      if constexpr (with_derivatives) {
        slope.re[i] += first_re * a_re + first_im * a_im + second_re * b_re + second_im * b_im;
        slope.im[i] += first_im * a_re - first_re * a_im + second_im * b_re - second_re * b_im;
      }
    }
  }
  sums = value;
  if constexpr (with_derivatives) {
    for (int i = 0; i < order; ++i) derivatives->set(i, (*derivatives)[i] + slope[i]);
  }
}

[[gnu::always_inline]] inline GroupValues scaled_points(const PointGroup& group, const Cluster& cluster) {
  const double inverse = 1 / cluster.radius;
  GroupValues y;
#pragma omp simd
  for (int j = 0; j < order; ++j) y.set(j, group.seen_from(cluster.centre, j) * inverse);
  return y;
}

/// value = value·y + (re + i·im), at one place.
[[gnu::always_inline]] inline void horner_step(GroupValues& value, const GroupValues& y, int j, double re,
                                               double im) {
  const double old = value.re[j];
  value.re[j] = old * y.re[j] - value.im[j] * y.im[j] + re;
  value.im[j] = old * y.im[j] + value.im[j] * y.re[j] + im;
}

}  // namespace

SZEGO_VECTORISED void add_moments(const PointGroup& group, const GroupValues& charges, const Cluster& cluster,
                                  int terms, Expansion& moments) {
  const GroupValues y = scaled_points(group, cluster);
  // Each point's first powers go across the lanes, so that summing over the points needs no shuffles.
  std::array<GroupValues, lanes> first;
  first[0] = charges;
  GroupValues stride = y;
  for (int k = 1; k < lanes; ++k) {
    first[k] = first[k - 1];
#pragma omp simd
    for (int j = 0; j < order; ++j) {
      horner_step(first[k], y, j, 0, 0);
      horner_step(stride, y, j, 0, 0);
    }
  }
  alignas(64) AtNodes<std::array<double, lanes>> re;
  alignas(64) AtNodes<std::array<double, lanes>> im;
  for (int j = 0; j < order; ++j) {
    for (int k = 0; k < lanes; ++k) {
      re[j][k] = first[k].re[j];
      im[j][k] = first[k].im[j];
    }
    if (squared(stride[j]) < negligible_power * negligible_power) stride.set(j, 0);
  }
  for (int start = 0; start < terms; start += lanes) {
    alignas(64) std::array<double, lanes> sum_re{};
    alignas(64) std::array<double, lanes> sum_im{};
    for (int j = 0; j < order; ++j) {
#pragma omp simd
      for (int k = 0; k < lanes; ++k) {
        const double old = re[j][k];
        sum_re[k] += old;
        sum_im[k] += im[j][k];
        re[j][k] = old * stride.re[j] - im[j][k] * stride.im[j];
        im[j][k] = old * stride.im[j] + im[j][k] * stride.re[j];
      }
    }
    for (int k = 0; k < lanes; ++k) {
      moments.re[start + k] += sum_re[k];
      moments.im[start + k] += sum_im[k];
    }
  }
}

void find_moments(const ClusterTree& tree, int at, std::span<const PointGroup> groups,
                  std::span<const GroupValues> charges, int terms, std::span<Expansion> moments,
                  std::size_t loads) {
  static const Binomials table = tabulate([](const auto& pascal, int k, int l) { return pascal[l][k]; });
  const Cluster& cluster = tree.clusters[at];
  const std::span<Expansion> own = moments.subspan(at * loads, loads);
  for (Expansion& of_load : own) of_load.clear(terms);
  if (cluster.is_leaf()) {
    for (const int group : std::span(tree.groups).subspan(cluster.first, cluster.size())) {
      for (std::size_t load = 0; load < loads; ++load)
        add_moments(groups[group], charges[group * loads + load], cluster, terms, own[load]);
    }
    return;
  }
  for (const int below : {at + 1, cluster.second_child}) {
    const Cluster& child = tree.clusters[below];
    const Complex step = child.centre - cluster.centre;
    translate(table, moments.subspan(below * loads, loads), terms_within(child, cluster, terms),
              std::conj(step) * (child.radius / squared(step)), step / cluster.radius, 1, terms, own);
  }
}

void add_far_cluster(const Cluster& source, std::span<const Expansion> moments, int source_terms,
                     const Cluster& target, int target_terms, std::span<Expansion> locals) {
  static const Binomials table = tabulate([](const auto& pascal, int k, int l) { return pascal[k + l][k]; });
  const Complex step = target.centre - source.centre;
  const Complex inverse = std::conj(step) * (1 / squared(step));
  translate(table, moments, source_terms, source.radius * inverse, -target.radius * inverse, -inverse,
            target_terms, locals);
}

void move_local_down(const Cluster& parent, std::span<const Expansion> from, const Cluster& child, int terms,
                     std::span<Expansion> to) {
  static const Binomials table = tabulate([](const auto& pascal, int k, int l) { return pascal[k][l]; });
  const Complex step = child.centre - parent.centre;
  translate(table, from, terms, step / parent.radius, std::conj(step) * (child.radius / squared(step)), 1,
            terms_within(child, parent, terms), to);
}

SZEGO_VECTORISED void add_local(const Cluster& cluster, const Expansion& local, int terms,
                                const PointGroup& targets, GroupValues& sums, GroupValues* derivatives) {
  const GroupValues y = scaled_points(targets, cluster);
  GroupValues value;
  for (int k = terms - 1; k >= 0; --k) {
#pragma omp simd
    for (int j = 0; j < order; ++j) horner_step(value, y, j, local.re[k], local.im[k]);
  }
  for (int j = 0; j < order; ++j) sums.set(j, sums[j] + value[j]);
  if (derivatives == nullptr) return;
  GroupValues slope;
  for (int k = terms - 1; k > 0; --k) {
#pragma omp simd
    for (int j = 0; j < order; ++j) horner_step(slope, y, j, k * local.re[k], k * local.im[k]);
  }
  for (int j = 0; j < order; ++j) derivatives->set(j, (*derivatives)[j] + slope[j] / cluster.radius);
}

SZEGO_VECTORISED void add_directly(const PointGroup& sources, const GroupValues& charges,
                                   const PointGroup& targets, GroupValues& sums, GroupValues* derivatives) {
  if (derivatives == nullptr) return sum_pairs<false>(sources, charges, targets, sums, derivatives);
  sum_pairs<true>(sources, charges, targets, sums, derivatives);
}

}  // namespace szego
