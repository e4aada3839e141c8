#include "panels/solution/refinement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <optional>

#include "panels/border/narrows.hpp"

namespace szego {
namespace {

constexpr double shortest_span = 1e-28;
// Away from its vertex a panel must stay long enough for its nodes to differ.
constexpr double least_relative_span = 1e-12;
// Until a corner's panel is this short, its resolution may come from anywhere along the face.
constexpr double longest_graded_span = 0.25;
constexpr double least_ratio = 0.1;
constexpr double most_ratio = 0.5;
// The error that a graded panel is left with, beside that of the corner's panel that it is cut from, is this
// over the size of its Bernstein ellipse to the power `order`.
constexpr double share_of_graded_panel = 0.1;
constexpr int most_splits_for_shape = 36;
constexpr double most_step_in_length = 4;

/// What a corner asks of the panels beside it. Twins keep the same panels, so there the stricter counts.
Corner corner_of(const Border& border, const Span& span) {
  const Corner& own = border.corner(span.face, span.from_end);
  if (border.faces[span.face].twin < 0) return own;
  const Corner& other = border.corner(border.faces[span.face].twin, !span.from_end);
  return own.is_singular() && (!other.is_singular() || own.power <= other.power) ? own : other;
}

/// A cut with few digits, so that the middles and the lengths of the panels beside it are exact.
double rounded_cut(double depth) { return static_cast<float>(depth); }

/// Adds a span's parts between `cuts`, which fall from its far end to its near one.
void add_parts(const Span& span, std::vector<double> cuts, std::vector<Span>& spans) {
  if (!span.from_end) std::reverse(cuts.begin(), cuts.end());
  for (std::size_t j = 1; j < cuts.size(); ++j)
    spans.push_back(
        {span.face, span.from_end, std::min(cuts[j - 1], cuts[j]), std::max(cuts[j - 1], cuts[j])});
}

void halve(const Span& span, std::vector<Span>& spans) {
  if (span.far == 1) {
    spans.insert(spans.end(), {{span.face, false, 0, 0.5}, {span.face, true, 0, 0.5}});
  } else if (span.far - span.near < std::max(shortest_span, least_relative_span * span.far)) {
    spans.push_back(span);
  } else {
    const bool is_graded = span.near > 0 && span.far > 2.1 * span.near;
    add_parts(
        span,
        {span.far, is_graded ? rounded_cut(std::sqrt(span.near * span.far)) : (span.near + span.far) / 2,
         span.near},
        spans);
  }
}

/// `excess` is the error over the level. As it falls, each panel can span a larger ratio.
void grade(const Span& span, double power, double excess, std::vector<Span>& spans) {
  std::vector<double> cuts{span.far};
  while (excess > 1 && cuts.back() > shortest_span) {
    const double ellipse = std::max(1.0, std::pow(share_of_graded_panel * excess, 1.0 / order));
    const double ratio = std::clamp(std::pow((ellipse - 1) / (ellipse + 1), 2), least_ratio, most_ratio);
    cuts.push_back(rounded_cut(cuts.back() * ratio));
    excess *= std::pow(ratio, power);
  }
  cuts.push_back(0);
  add_parts(span, cuts, spans);
}

/// Calls add(place, spans) for each of the coarse spans in turn, but gives a face with an earlier twin that
/// one's panels.
template <class Add>
std::vector<Span> rebuilt(const Border& border, std::span<const Span> coarse, const Add& add) {
  std::vector<Span> spans;
  std::vector<Index> starts;
  for (Index j = 0; j < std::ssize(coarse); ++j) {
    const Index twin = border.faces[coarse[j].face].twin;
    const bool is_first = std::ssize(starts) == coarse[j].face;
    if (is_first) starts.push_back(std::ssize(spans));
    if (twin < 0 || twin > coarse[j].face) {
      add(j, spans);
    } else if (is_first) {
      for (Index k = starts[twin + 1]; k > starts[twin]; --k) spans.push_back(twin_of(border, spans[k - 1]));
    }
  }
  return spans;
}

template <class Test>
void add_halved_while(const Span& span, const Test& is_too_long, int splits, std::vector<Span>& spans) {
  if (splits == most_splits_for_shape || !is_too_long(span)) return spans.push_back(span);
  std::vector<Span> halves;
  halve(span, halves);
  for (const Span& half : halves) add_halved_while(half, is_too_long, splits + 1, spans);
}

double length_of(const Border& border, const Span& span) {
  return border.faces[span.face].length * (span.far - span.near);
}

bool touches(const Span& span, bool end) { return span.far == 1 || (span.near == 0 && span.from_end == end); }

/// A long panel's error shows on its short neighbour. So beyond a smooth vertex, the neighbour of a panel
/// that was too rough is cut to about that one's length.
std::vector<Span> with_even_steps(const Border& border, std::span<const Span> spans,
                                  std::span<const Span> too_rough) {
  std::vector<std::array<double, 2>> longest(border.faces.size(), {infinity, infinity});
  for (const Span& span : too_rough) {
    for (const bool end : {false, true}) {
      if (touches(span, end) && !border.corner(span.face, end).is_singular())
        longest[end ? border.next(span.face) : border.previous(span.face)][end ? 0 : 1] =
            most_step_in_length * length_of(border, span) / 2;
    }
  }
  return split_while(border, spans, [&](const Span& span) {
    const double length = length_of(border, span);
    return (touches(span, false) && length > longest[span.face][0]) ||
           (touches(span, true) && length > longest[span.face][1]);
  });
}

}  // namespace

std::vector<Span> split_while(const Border& border, std::span<const Span> coarse,
                              const std::function<bool(const Span&)>& is_too_long) {
  const auto is_either_too_long = [&](const Span& span) {
    return is_too_long(span) || (border.faces[span.face].twin >= 0 && is_too_long(twin_of(border, span)));
  };
  return rebuilt(border, coarse, [&](Index j, std::vector<Span>& spans) {
    add_halved_while(coarse[j], is_either_too_long, 0, spans);
  });
}

std::vector<Span> first_spans(const Border& border) {
  std::vector<Span> faces;
  for (Index face = 0; face < std::ssize(border.faces); ++face) faces.push_back({face, false, 0, 1});
  return split_while(border, faces, [&](const Span& span) {
    const Face& face = border.faces[span.face];
    return (std::isnan(face.edge.sweep()) || !border.cell_of(face).medium.is_isotropic()) &&
           !make_panel(border, span).is_simple();
  });
}

std::vector<Span> graded_in_narrows(const Border& border, std::span<const Span> spans) {
  if (border.loops.size() == 1 && border.is_plain()) return {spans.begin(), spans.end()};
  const Narrows narrows(border, spans);
  // Rounds that only halve a junction's panels would spread its error over all the others.
  const auto awaits_grading = [&](const Span& span) {
    const auto is_sharp = [&](bool end) {
      return touches(span, end) && border.corner(span.face, end).is_junction &&
             border.corner(span.face, end).exponent < 1;
    };
    return span.far > longest_graded_span && (is_sharp(false) || is_sharp(true));
  };
  return split_while(border, spans,
                     [&](const Span& span) { return awaits_grading(span) || narrows.demands_split(span); });
}

std::vector<Span> refined(const Border& border, std::span<const Span> spans,
                          std::span<const Resolution> resolution, double level) {
  const std::vector<Index> starts = face_starts_of(spans);
  std::vector<Span> too_rough;
  const std::vector<Span> result = rebuilt(border, spans, [&](Index j, std::vector<Span>& finer) {
    const Span& span = spans[j];
    const Face& face = border.faces[span.face];
    const Index twin = face.twin < 0 ? j : starts[face.twin + 1] - 1 - (j - starts[span.face]);
    const Resolution& worse = resolution[resolution[twin].error > resolution[j].error ? twin : j];
    if (!(worse.error > level)) return finer.push_back(span);
    too_rough.push_back(span);
    if (face.is_interface()) too_rough.push_back(twin_of(border, span));
    const Corner corner = corner_of(border, span);
    // On a slit, the damped last coefficient can hide a singularity.
    const bool is_singular = worse.looks_singular || (face.is_slit() && span.far <= longest_graded_span / 2);
    if (span.near == 0 && span.far <= longest_graded_span && corner.is_singular() && is_singular)
      return grade(span, corner.power, worse.error / level, finer);
    halve(span, finer);
  });
  return with_even_steps(border, result, too_rough);
}

std::vector<Span> refined_within(const Border& border, std::span<const Span> spans,
                                 std::span<const Resolution> resolution, Index most_panels) {
  // Panels that already resolve the solution go by their length, and no two are quite alike.
  std::vector<Resolution> ranked(resolution.begin(), resolution.end());
  double low = infinity;
  double high = 0;
  for (std::size_t j = 0; j < spans.size(); ++j) {
    const double share = length_of(border, spans[j]) / border.extent;
    if (!(ranked[j].error > epsilon * share)) ranked[j] = {epsilon * share, false};
    ranked[j].error *= 1 + 1e-6 * static_cast<double>(j) / static_cast<double>(spans.size());
    low = std::min(low, ranked[j].error / 2);
    high = std::max(high, ranked[j].error);
  }
  constexpr int bisections = 50;
  for (int step = 0; step < bisections; ++step) {
    const double level = std::sqrt(low) * std::sqrt(high);
    (std::ssize(refined(border, spans, ranked, level)) > most_panels ? low : high) = level;
  }
  return refined(border, spans, ranked, high);
}

std::vector<std::size_t> parents_of(std::span<const Span> coarse, std::span<const Span> fine) {
  std::vector<std::size_t> parents;
  std::size_t parent = 0;
  for (const Span& span : fine) {
    const auto holds = [&](const Span& other) {
      return other.face == span.face &&
             (other.far == 1 ||
              (other.from_end == span.from_end && other.near <= span.near && span.far <= other.far));
    };
    while (!holds(coarse[parent])) ++parent;
    parents.push_back(parent);
  }
  return parents;
}

std::vector<double> interpolated(std::span<const Span> coarse, std::span<const double> values,
                                 std::span<const Span> fine) {
  std::vector<double> result;
  result.reserve(fine.size() * order);
  for (const std::size_t parent : parents_of(coarse, fine)) {
    const Span& span = fine[result.size() / order];
    const double* known = &values[parent * order];
    const bool is_same = coarse[parent].near == span.near && coarse[parent].far == span.far;
    for (int j = 0; j < order; ++j) {
      const double t = coarse[parent].t_at(span.from_end, span.depth(gauss().nodes[j]));
      result.push_back(is_same ? known[j] : dot(gauss().interpolation(t), known));
    }
  }
  return result;
}

}  // namespace szego
