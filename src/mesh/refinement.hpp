#pragma once

#include <functional>
#include <span>
#include <vector>

#include "mesh/grading.hpp"
#include "mesh/mesh.hpp"
#include "mesh/spans.hpp"

namespace szego {

/// How far a panel is from resolving the solution.
struct Resolution {
  /// Relative to the solution.
  double error = 0;
  /// The share that its last Legendre coefficients keep over two degrees, or 0 if that is not known.
  double decay = 0;
  /// Least squares may have brought the error from elsewhere, so it is only refined with caution.
  bool may_be_spread = false;
  /// The error is what its corner is expected to give, before anything is solved.
  bool is_foreseen = false;

  /// Its coefficients fall no faster than a singularity's.
  [[nodiscard]] bool looks_singular() const { return decay > 0.3; }
};

/// What a corner asks of the panels beside it. Twins keep the same panels, so there the stricter counts.
Corner corner_of(const Layout& layout, const Span& span);

/// The fewest panels that can stand for a face's shape.
std::vector<Span> first_spans_of(const Layout& layout, Index face);

// The rest take and give a rank's own spans, and are collective if they take the ranks.

/// Halves panels again and again while they, or their twins, are too long.
std::vector<Span> split_while(const Layout& layout, std::span<const Span> coarse,
                              const std::function<bool(const Span&)>& is_too_long);

/// Splits the panels that are plainly too long beside other outlines or at a junction, which saves many
/// rounds of refinement.
std::vector<Span> graded_in_narrows(const Comm& comm, const Layout& layout, std::span<const Span> spans,
                                    ErrorNorm norm = ErrorNorm::pointwise);

/// Among layers without end, splits the level panels that the holes in any cell are expected to make rougher
/// than `level`.
std::vector<Span> graded_along_layers(const Layout& layout, std::span<const Span> spans, double level);

/// Splits the panels that are rougher than `level`, and grades a corner's until it should be below it.
std::vector<Span> refined(const Comm& comm, const Layout& layout, std::span<const Span> spans,
                          std::span<const Resolution> resolution, double level,
                          ErrorNorm norm = ErrorNorm::pointwise);

/// The same at the lowest level that gives at most `most_panels`.
std::vector<Span> refined_within(const Comm& comm, const Layout& layout, std::span<const Span> spans,
                                 std::span<const Resolution> resolution, Index most_panels);

/// Values at the nodes of a panel, from those at the nodes of the one that it came from.
AtNodes<double> interpolated(const Span& parent, const AtNodes<double>& values, const Span& span);

}  // namespace szego
