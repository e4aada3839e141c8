#include "mesh/spans.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "base/parallel/lookup.hpp"

namespace szego {
namespace {

bool contains(const Span& parent, const Span& span) {
  return parent.face == span.face &&
         (parent.far == 1 ||
          (parent.from_end == span.from_end && parent.near <= span.near && span.far <= parent.far));
}

/// Null if none of them contains the span.
const Parent* parent_among(std::span<const Parent> parents, const Span& span) {
  const auto after = std::ranges::upper_bound(parents, span, comes_before, &Parent::span);
  return after != parents.begin() && contains(after[-1].span, span) ? &after[-1] : nullptr;
}

/// Collective: the own coarse panels, and those of other ranks near the fine ones that lack a parent. In
/// order.
std::vector<Parent> possible_parents(const Comm& comm, const Layout& layout, std::span<const Span> coarse,
                                     std::span<const Span> fine) {
  std::vector<Parent> known;
  known.reserve(coarse.size());
  for (int j = 0; j < std::ssize(coarse); ++j) known.push_back({coarse[j], {comm.rank(), j}});
  std::vector<Box> wanted;
  for (std::size_t j = 0; j < fine.size() && comm.size() > 1; ++j) {
    if (parent_among(known, fine[j]) == nullptr) wanted.push_back(box_of(layout, fine[j]));
  }
  if (comm.any(!wanted.empty())) {
    std::vector<Box> boxes;
    for (const Span& span : coarse) boxes.push_back(box_of(layout, span));
    const std::vector<Parent> others = items_near(comm, wanted, boxes, [&](int j) { return known[j]; });
    known.insert(known.end(), others.begin(), others.end());
    std::ranges::sort(known, comes_before, &Parent::span);
  }
  return known;
}

}  // namespace

bool comes_before(const Span& one, const Span& other) {
  const auto key = [](const Span& span) {
    return std::tuple(span.face, span.from_end, span.from_end ? -span.far : span.near);
  };
  return key(one) < key(other);
}

bool goes_on_to(const Layout& layout, const Span& span, const Span& next) {
  if (span.face != next.face)
    return next.face == span.face + 1 && layout.faces[next.face].loop == layout.faces[span.face].loop &&
           span.touches(true) && next.touches(false);
  if (span.from_end != next.from_end) return span.far + next.far == 1;
  return span.from_end ? span.near == next.far : span.far == next.near;
}

Box box_of(const Layout& layout, const Span& span) {
  const Edge& edge = layout.faces[span.face].edge;
  Box box;
  for (const double depth : {span.near, (span.near + span.far) / 2, span.far})
    box.include(edge.place(span.from_end, depth).high);
  return box.grown(box.extent() / 4 + 4 * epsilon * modulus(box.low));
}

Index index_of(std::span<const Span> spans, const Span& span) {
  const auto found = std::ranges::lower_bound(spans, span, comes_before);
  return found != spans.end() && *found == span ? found - spans.begin() : -1;
}

Index twin_among(const Layout& layout, std::span<const Span> spans, Index index) {
  return layout.faces[spans[index].face].twin < 0 ? index : index_of(spans, twin_of(layout, spans[index]));
}

bool are_alike(const Comm& comm, std::span<const Span> spans, std::span<const Span> others) {
  return !comm.any(!std::ranges::equal(spans, others));
}

std::vector<Span> handed_over(const Comm& comm, std::span<const Span> spans, std::span<const int> owners) {
  std::vector<std::vector<Span>> lists(comm.size());
  for (std::size_t j = 0; j < spans.size(); ++j) lists[owners[j]].push_back(spans[j]);
  std::vector<Span> own = comm.delivered(std::move(lists));
  std::ranges::sort(own, comes_before);
  return own;
}

std::vector<Parent> parents_of(const Comm& comm, const Layout& layout, std::span<const Span> coarse,
                               std::span<const Span> fine) {
  const std::vector<Parent> known = possible_parents(comm, layout, coarse, fine);
  std::vector<Parent> parents;
  parents.reserve(fine.size());
  comm.agree([&] {
    for (const Span& span : fine) {
      const Parent* parent = parent_among(known, span);
      if (parent == nullptr) throw Error("a mesh is no refinement of the one before it");
      parents.push_back(*parent);
    }
  });
  return parents;
}

bool refines(const Comm& comm, const Layout& layout, std::span<const Span> coarse,
             std::span<const Span> fine) {
  const std::vector<Parent> known = possible_parents(comm, layout, coarse, fine);
  return !comm.any(
      std::ranges::any_of(fine, [&](const Span& span) { return parent_among(known, span) == nullptr; }));
}

}  // namespace szego
