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

/// What a corner asks of the panels beside it. A slit's faces keep the same panels, so there the stricter
/// counts.
Corner corner_of(const Border& border, const Span& span) {
  const Corner& own = border.corner(span.face, span.from_end);
  const Loop& loop = border.loops[border.faces[span.face].loop];
  if (!loop.is_slit) return own;
  const Corner& other = border.corner(loop.first + loop.end - 1 - span.face, !span.from_end);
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

/// Gives a slit's second face the panels of its first.
void mirror(const Loop& loop, std::size_t first, std::vector<Span>& spans) {
  for (std::size_t j = spans.size(); j > first; --j) spans.push_back(other_face(loop, spans[j - 1]));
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

Span other_face(const Loop& slit, const Span& span) {
  return {slit.first + slit.end - 1 - span.face, span.far < 1 && !span.from_end, span.near, span.far};
}

std::vector<Span> split_while(const Border& border, std::span<const Span> coarse,
                              const std::function<bool(const Span&)>& is_too_long) {
  std::vector<Span> spans;
  auto span = coarse.begin();
  for (const Loop& loop : border.loops) {
    const std::size_t first = spans.size();
    for (; span != coarse.end() && span->face < loop.end; ++span) {
      if (!loop.is_slit || span->face < (loop.first + loop.end) / 2)
        add_halved_while(*span, is_too_long, 0, spans);
    }
    if (loop.is_slit) mirror(loop, first, spans);
  }
  return spans;
}

std::vector<Span> first_spans(const Border& border) {
  std::vector<Span> faces;
  for (Index face = 0; face < std::ssize(border.faces); ++face) faces.push_back({face, false, 0, 1});
  return split_while(border, faces, [&](const Span& span) {
    return std::isnan(border.faces[span.face].edge.sweep()) && !make_panel(border, span).is_simple();
  });
}

std::vector<Span> graded_in_narrows(const Border& border, std::span<const Span> spans) {
  if (border.loops.size() == 1) return {spans.begin(), spans.end()};
  const Narrows narrows(border, spans);
  return split_while(border, spans, [&](const Span& span) { return narrows.demands_split(span); });
}

std::vector<Span> refined(const Border& border, std::span<const Span> spans,
                          std::span<const Resolution> resolution, double level) {
  std::vector<Span> result;
  std::vector<Span> too_rough;
  std::size_t end = 0;
  for (const Loop& loop : border.loops) {
    const std::size_t start = end;
    const std::size_t first = result.size();
    while (end < spans.size() && spans[end].face < loop.end) ++end;
    for (std::size_t j = start; j < (loop.is_slit ? (start + end) / 2 : end); ++j) {
      const Span& span = spans[j];
      const std::size_t twin = loop.is_slit ? start + end - 1 - j : j;
      const Resolution& worse = resolution[resolution[twin].error > resolution[j].error ? twin : j];
      const Corner corner = corner_of(border, span);
      if (worse.error > level) too_rough.push_back(span);
      if (!(worse.error > level)) {
        result.push_back(span);
      } else if (span.near == 0 && span.far <= longest_graded_span && corner.is_singular() &&
                 (worse.looks_singular || (loop.is_slit && span.far <= longest_graded_span / 2))) {
        // On a slit, the damped last coefficient can hide a singularity.
        grade(span, corner.power, worse.error / level, result);
      } else {
        halve(span, result);
      }
    }
    if (loop.is_slit) mirror(loop, first, result);
  }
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
