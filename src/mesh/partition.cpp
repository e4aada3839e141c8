// Recursive coordinate bisection, after Berger and Bokhari, "A partitioning strategy for nonuniform problems
// on multiprocessors" (1987). Each rank sums its panels up in a few samples, and all find the same cuts from
// those.

#include "mesh/partition.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "base/numerics/components.hpp"
#include "mesh/refinement.hpp"

namespace szego {
namespace {

// A loop with less than this share of a rank's panels is not divided, and no more faces than the second
// figure are first dealt out together.
constexpr double share_of_small_loop = 0.02;
constexpr Index faces_of_small_loop = 64;
constexpr double harmless_imbalance = 1.02;
constexpr int samples_of_rank = 512;

bool leads(const Face& face) { return face.twin < 0 || face.twin > face.number; }

/// Panels that go to one rank. The face orders those that lie on one line.
struct Bundle {
  Complex place;
  Index face, panels;

  [[nodiscard]] std::pair<double, Index> key(bool is_along_y) const {
    return {is_along_y ? place.imag() : place.real(), face};
  }
};

/// What lies before the key goes to the lower half of the parts.
struct Cut {
  bool is_along_y;
  std::pair<double, Index> key;
};

/// Halves the parts, and the bundles across their wider extent. Calls at_cut(first part of the upper half,
/// cut) and at_part(its bundles).
template <class AtCut, class AtPart>
void bisect(std::span<Bundle> bundles, int first, int parts, const AtCut& at_cut, const AtPart& at_part) {
  if (parts == 1) return at_part(bundles);
  Box box;
  Index panels = 0;
  for (const Bundle& bundle : bundles) {
    box.include(bundle.place);
    panels += bundle.panels;
  }
  const bool is_along_y = (box.high - box.low).real() < (box.high - box.low).imag();
  std::ranges::stable_sort(bundles, {}, [&](const Bundle& bundle) { return bundle.key(is_along_y); });
  const int lower = parts / 2;
  std::size_t cut = 0;
  for (Index left = panels * lower / parts; cut < bundles.size() && 2 * left >= bundles[cut].panels; ++cut)
    left -= bundles[cut].panels;
  at_cut(first + lower, Cut{is_along_y, cut < bundles.size() ? bundles[cut].key(is_along_y)
                                                             : std::pair(infinity, Index{0})});
  bisect(bundles.first(cut), first, lower, at_cut, at_part);
  bisect(bundles.subspan(cut), first + lower, parts - lower, at_cut, at_part);
}

/// Each stands for a compact set of the bundles, and lies at the one nearest to their middle.
std::vector<Bundle> samples_of(std::vector<Bundle> bundles) {
  if (std::ssize(bundles) <= samples_of_rank) return bundles;
  std::vector<Bundle> samples;
  const auto add_sample = [&](std::span<const Bundle> set) {
    if (set.empty()) return;
    Complex moment = 0;
    Index panels = 0;
    for (const Bundle& bundle : set) {
      moment += static_cast<double>(bundle.panels) * bundle.place;
      panels += bundle.panels;
    }
    const Complex middle = moment / static_cast<double>(panels);
    samples.push_back(
        std::ranges::min(set, {}, [&](const Bundle& bundle) { return squared(bundle.place - middle); }));
    samples.back().panels = panels;
  };
  bisect(
      bundles, 0, samples_of_rank, [](int, const Cut&) {}, add_sample);
  return samples;
}

/// Joins twins, and the panels of loops that are small together with all that their twins lead to.
Components bundles_of(const Layout& layout, std::span<const Span> spans, double most_panels) {
  Components twins(std::ssize(spans));
  for (Index j = 0; j < std::ssize(spans); ++j) twins.join(j, twin_among(layout, spans, j));
  Components loops = twins;
  for (Index j = 1; j < std::ssize(spans); ++j) {
    if (layout.faces[spans[j].face].loop == layout.faces[spans[j - 1].face].loop) loops.join(j - 1, j);
  }
  std::vector<Index> sizes(spans.size());
  for (Index j = 0; j < std::ssize(spans); ++j) ++sizes[loops.root(j)];
  for (Index j = 0; j < std::ssize(spans); ++j) {
    if (static_cast<double>(sizes[loops.root(j)]) < most_panels) twins.join(j, loops.root(j));
  }
  return twins;
}

std::vector<Span> partitioned(const Comm& comm, const Layout& layout, std::span<const Span> spans) {
  const double share = static_cast<double>(count_of(comm, spans)) / comm.size();
  Components together = bundles_of(layout, spans, share_of_small_loop * share);
  std::vector<Bundle> bundles;
  std::vector<std::size_t> bundle_of(spans.size());
  for (Index j = 0; j < std::ssize(spans); ++j) {
    const Span& span = spans[j];
    bundle_of[j] = together.root(j) == j ? bundles.size() : bundle_of[together.root(j)];
    if (together.root(j) == j)
      bundles.push_back(
          {layout.faces[span.face].edge.place(span.from_end, span.depth(0)).high, span.face, 0});
    ++bundles[bundle_of[j]].panels;
  }
  std::vector<Bundle> samples = comm.joined(samples_of(bundles));
  std::vector<Cut> cuts(comm.size());
  bisect(
      samples, 0, comm.size(), [&](int rank, const Cut& cut) { cuts[rank] = cut; },
      [](std::span<const Bundle>) {});
  std::vector<int> owners;
  for (const std::size_t number : bundle_of) {
    int first = 0;
    for (int ranks = comm.size(); ranks > 1;) {
      const Cut& cut = cuts[first + ranks / 2];
      const bool is_lower = bundles[number].key(cut.is_along_y) < cut.key;
      if (!is_lower) first += ranks / 2;
      ranks = is_lower ? ranks / 2 : ranks - ranks / 2;
    }
    owners.push_back(first);
  }
  return handed_over(comm, spans, owners);
}

}  // namespace

std::vector<Span> balanced(const Comm& comm, const Layout& layout, std::vector<Span> spans) {
  const auto most = static_cast<double>(comm.max(std::ssize(spans)) * comm.size());
  if (most <= harmless_imbalance * static_cast<double>(count_of(comm, spans))) return spans;
  return partitioned(comm, layout, spans);
}

std::vector<Span> dealt_out(const Comm& comm, const Layout& layout, std::span<const Span> spans) {
  std::vector<Span> own;
  for (const Span& span : spans) {
    const Face& face = layout.faces[span.face];
    if (!leads(face)) continue;
    own.push_back(span);
    if (face.twin >= 0) own.push_back(twin_of(layout, span));
  }
  if (!std::ranges::is_sorted(own, comes_before)) std::ranges::sort(own, comes_before);
  return comm.size() > 1 ? partitioned(comm, layout, own) : own;
}

std::vector<Span> first_spans(const Comm& comm, const Layout& layout) {
  const Index leaders = std::ranges::count_if(layout.faces, leads);
  std::vector<Span> spans;
  Index before = 0;
  Index owner = 0;
  for (const Face& face : layout.faces) {
    const Loop& loop = layout.loops[face.loop];
    if (face.number == loop.first || loop.end - loop.first > faces_of_small_loop)
      owner = std::min<Index>(before * comm.size() / leaders, comm.size() - 1);
    if (!leads(face)) continue;
    ++before;
    if (owner == comm.rank())
      std::ranges::copy(first_spans_of(layout, face.number), std::back_inserter(spans));
  }
  return dealt_out(comm, layout, spans);
}

}  // namespace szego
