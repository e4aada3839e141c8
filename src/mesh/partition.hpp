#pragma once

#include <span>
#include <vector>

#include "mesh/spans.hpp"

namespace szego {

// Each rank gets a compact region, with about as many panels as any other. Twins stay together, and so do
// small loops. All functions are collective.

/// Deals the spans out anew, unless they are nearly even.
std::vector<Span> balanced(const Comm& comm, const Layout& layout, std::vector<Span> spans);

/// The same for spans that may lie anywhere, even apart from their twins.
std::vector<Span> dealt_out(const Comm& comm, const Layout& layout, std::span<const Span> spans);

/// A rank's part of the first mesh, which has the fewest panels that can stand for the shapes.
std::vector<Span> first_spans(const Comm& comm, const Layout& layout);

}  // namespace szego
