#pragma once

#include <iterator>
#include <span>
#include <vector>

#include "base/numerics/remote.hpp"
#include "base/parallel/comm.hpp"
#include "mesh/mesh.hpp"

namespace szego {

// No rank has a list of all panels. A list of spans is a rank's own part of the mesh: in order along the
// loops, and with the twin of each.

/// In that order, by their starts.
bool comes_before(const Span& one, const Span& other);
/// Whether `next` starts where `span` ends, other than at the start of their loop.
bool goes_on_to(const Layout& layout, const Span& span, const Span& next);
/// In the user's plane, with room to spare.
Box box_of(const Layout& layout, const Span& span);
/// −1 if it is not among them.
Index index_of(std::span<const Span> spans, const Span& span);
/// The index of a span's twin, or its own.
Index twin_among(const Layout& layout, std::span<const Span> spans, Index index);

// These are collective.

inline Index count_of(const Comm& comm, std::span<const Span> spans) { return comm.total(std::ssize(spans)); }
/// Whether no rank's two lists differ.
bool are_alike(const Comm& comm, std::span<const Span> spans, std::span<const Span> others);
/// Hands each span to its new owner.
std::vector<Span> handed_over(const Comm& comm, std::span<const Span> spans, std::span<const int> owners);

/// The panel that one of a refinement came from, and its place in its owner's list.
struct Parent {
  Span span;
  Remote home;
};
/// The two meshes may be dealt out differently.
std::vector<Parent> parents_of(const Comm& comm, const Layout& layout, std::span<const Span> coarse,
                               std::span<const Span> fine);
/// Whether every fine panel has a parent.
bool refines(const Comm& comm, const Layout& layout, std::span<const Span> coarse,
             std::span<const Span> fine);

}  // namespace szego
