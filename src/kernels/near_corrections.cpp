#include "kernels/near_corrections.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

// A product waits on memory, so the corrections lie in a row, where the processor reads ahead.
constexpr std::size_t corrections_on_page = 256;

using Corrections = std::vector<const GroupValues*>::const_iterator;

SZEGO_VECTORISED void add_weighted_sums(Corrections weights, std::span<const int> targets,
                                        const GroupValues& values, Complex* out) {
  for (const int target : targets) {
    const GroupValues& row = **weights++;
    double re = 0;
    double im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int j = 0; j < order; ++j) {
      re += row.re[j] * values.re[j] - row.im[j] * values.im[j];
      im += row.re[j] * values.im[j] + row.im[j] * values.re[j];
    }
    out[target] += Complex(re, im);
  }
}

SZEGO_VECTORISED GroupValues sum_of_multiples(Corrections weights, std::span<const int> targets,
                                              const GroupValues* values) {
  GroupValues sums;
  for (const int target : targets) {
    const GroupValues& row = **weights++;
    const Complex factor = values[target / order][target % order];
#pragma omp simd
    for (int j = 0; j < order; ++j) {
      sums.re[j] += row.re[j] * factor.real() - row.im[j] * factor.imag();
      sums.im[j] += row.re[j] * factor.imag() + row.im[j] * factor.real();
    }
  }
  return sums;
}

}  // namespace

const GroupValues* NearCorrections::keep(const GroupValues& correction) {
  if (pages_.empty() || pages_.back().size() == corrections_on_page)
    pages_.emplace_back().reserve(corrections_on_page);
  return &pages_.back().emplace_back(correction);
}

void NearCorrections::add(Index source, Index target, const GroupValues& correction) {
  if (sources_.empty() || sources_.back().panel != source)
    sources_.push_back({static_cast<int>(source), static_cast<int>(targets_.size())});
  targets_.push_back(static_cast<int>(target));
  corrections_.push_back(&correction);
}

void NearCorrections::add_from(Index k, const GroupValues& values, Complex* out) const {
  const int first = sources_[k].first_entry;
  add_weighted_sums(corrections_.begin() + first, std::span(targets_).subspan(first, end_of(k) - first),
                    values, out);
}

GroupValues NearCorrections::transposed_at(Index k, const GroupValues* values) const {
  const int first = sources_[k].first_entry;
  return sum_of_multiples(corrections_.begin() + first, std::span(targets_).subspan(first, end_of(k) - first),
                          values);
}

void NearCorrections::index_by_target() const {
  target_starts_.resize(std::ranges::max(targets_) + 2);
  for (const int target : targets_) ++target_starts_[target];
  std::partial_sum(target_starts_.begin(), target_starts_.end(), target_starts_.begin());
  by_target_.resize(targets_.size());
  for (Index k = source_count() - 1; k >= 0; --k) {
    for (int entry = sources_[k].first_entry; entry < end_of(k); ++entry)
      by_target_[--target_starts_[targets_[entry]]] = {sources_[k].panel, entry};
  }
}

void NearCorrections::add_entry(Index source, Index target, GroupValues& weights) const {
  if (by_target_.size() < targets_.size()) index_by_target();
  if (target + 1 >= std::ssize(target_starts_)) return;
  const auto end = by_target_.begin() + target_starts_[target + 1];
  const auto found =
      std::ranges::lower_bound(by_target_.begin() + target_starts_[target], end, source, {}, &Source::panel);
  if (found == end || found->panel != source) return;
  const GroupValues& correction = *corrections_[found->first_entry];
  for (int j = 0; j < order; ++j) weights.set(j, weights[j] + correction[j]);
}

}  // namespace szego
