#include "shapes/drawings/chosen_loops.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <deque>
#include <iterator>
#include <map>
#include <set>
#include <utility>

#include "base/numerics/box_tree.hpp"
#include "base/text/strings.hpp"
#include "base/text/unicode.hpp"

namespace szego {
namespace {

// A drawing whose third coordinate varies by more than this share of its extent is not plane.
constexpr double most_relief = 1e-6;
constexpr std::size_t most_listed = 12;

using Strokes = std::vector<const Sketch::Stroke*>;

Box box_of_ends(const Strokes& strokes) {
  Box box;
  for (const Sketch::Stroke* stroke : strokes) {
    box.include(stroke->edges[0].start());
    for (const Edge& edge : stroke->edges) box.include(edge.end());
  }
  return box;
}

Strokes plane_strokes(const Sketch& sketch, const std::vector<bool>& is_chosen) {
  constexpr const char* remedy =
      "export a plane section or a flattened view, or choose plane layers with `layers`";
  for (const auto& [key, item] : sketch.left_out) {
    if (is_chosen[key.first] && item.kind == Sketch::Omission::faulty) throw InputError(key.second);
    if (is_chosen[key.first] && item.kind == Sketch::Omission::solid)
      throw InputError(fmt::format("it has three dimensions: {} has a {}; {}",
                                   quoted_layer(sketch.layers[key.first].name), key.second, remedy));
  }
  Strokes strokes;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    if (is_chosen[stroke.layer]) strokes.push_back(&stroke);
  }
  if (strokes.empty()) return strokes;
  const Sketch::Stroke* lowest = std::ranges::min(strokes, {}, &Sketch::Stroke::lowest);
  const Sketch::Stroke* highest = std::ranges::max(strokes, {}, &Sketch::Stroke::highest);
  if (highest->highest - lowest->lowest > most_relief * box_of_ends(strokes).extent())
    throw InputError(fmt::format(
        "it has three dimensions: its curves lie at heights from {} to {}, the latter at z = {}; {}",
        brief(lowest->lowest), brief(highest->highest), brief(highest->edges[0].start()), remedy));
  return strokes;
}

/// Layers that are asked for together, and that fill nothing.
std::vector<bool> outlined_layers(const Sketch& sketch, const std::vector<std::string>& names) {
  std::vector<bool> has_fill(sketch.layers.size());
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    if (stroke.fill != Sketch::unfilled) has_fill[stroke.layer] = true;
  }
  std::vector<bool> is_outlined(sketch.layers.size());
  const auto consider = [&](const std::vector<bool>& is_named) {
    for (std::size_t layer = 0; layer < is_named.size(); ++layer) {
      if (is_named[layer] && has_fill[layer]) return;
    }
    for (std::size_t layer = 0; layer < is_named.size(); ++layer) {
      if (is_named[layer]) is_outlined[layer] = true;
    }
  };
  if (names.empty()) consider(layers_named(sketch, {}));
  for (const std::string& name : names) consider(layers_named(sketch, {name}));
  return is_outlined;
}

/// A fill closes an open stroke. Where strokes are not `painted`, one that another continues is a link of a
/// chain instead, which has only been left with SVG's default fill. `closed` keeps the new strokes.
void close_filled_strokes(Strokes& strokes, bool is_painted, const Slack& slack,
                          std::deque<Sketch::Stroke>& closed) {
  const auto is_open_fill = [](const Sketch::Stroke* stroke) {
    return !stroke->is_closed && stroke->fill != Sketch::unfilled;
  };
  if (std::ranges::none_of(strokes, is_open_fill)) return;
  const auto ends_of = [](const Sketch::Stroke* stroke) {
    const Complex start = stroke->edges[0].start();
    const Complex end = stroke->edges.back().end();
    return std::array{Box{start, start}, Box{end, end}};
  };
  Strokes links = is_painted ? Strokes() : strokes;
  std::erase_if(links, [](const Sketch::Stroke* stroke) { return stroke->is_closed; });
  std::vector<Box> ends;
  for (const Sketch::Stroke* link : links) std::ranges::copy(ends_of(link), std::back_inserter(ends));
  const BoxTree tree(ends);
  const double reach = slack.widest_gap * box_of_ends(strokes).extent();
  for (const Sketch::Stroke*& stroke : strokes) {
    if (!is_open_fill(stroke)) continue;
    bool is_link = false;
    for (const Box& end : ends_of(stroke))
      tree.for_each_meeting(end.grown(reach),
                            [&](Index other) { is_link = is_link || links[other / 2] != stroke; });
    if (!is_link) stroke = &closed.emplace_back(closed_by_chord(*stroke));
  }
}

/// Each outlined layer is chained alone if it can be, so that its loops stay its own where others run along
/// them.
Chains chain_by_layer(const Strokes& strokes, const Sketch& sketch) {
  Strokes together;
  std::map<Index, Strokes> by_layer;
  for (const Sketch::Stroke* stroke : strokes)
    (stroke->fill == Sketch::unfilled ? by_layer[stroke->layer] : together).push_back(stroke);
  Chains chains = chain_strokes(together, sketch);
  together.clear();
  for (const auto& [layer, own] : by_layer) {
    std::optional<Chains> alone;
    try {
      if (by_layer.size() > 1) alone = chain_strokes(own, sketch);
    } catch (const InputError&) {
      // Another layer may close its gap.
    }
    if (alone && alone->strays.empty()) {
      chains.append(std::move(*alone));
    } else {
      together.insert(together.end(), own.begin(), own.end());
    }
  }
  chains.append(chain_strokes(together, sketch));
  return chains;
}

}  // namespace

const std::vector<std::string>& fill_words() {
  static const std::vector<std::string> words{"even-odd", "painted"};
  return words;
}

ChosenLoops::ChosenLoops(const Sketch& sketch, const DrawingChoice& choice)
    : is_chosen(layers_named(sketch, choice.layers)), is_outlined(outlined_layers(sketch, choice.layers)) {
  const bool is_painted = choice.fill == FillRule::painted;
  Strokes strokes = plane_strokes(sketch, is_chosen);
  if (is_painted)
    unfilled = static_cast<Index>(std::erase_if(strokes, [&](const Sketch::Stroke* stroke) {
      return stroke->fill == Sketch::unfilled && !is_outlined[stroke->layer];
    }));
  std::deque<Sketch::Stroke> closed;
  close_filled_strokes(strokes, is_painted, sketch.slack(), closed);
  chains = is_painted ? chain_by_layer(strokes, sketch) : chain_strokes(strokes, sketch);
  std::ranges::stable_sort(chains.loops, {}, [](const DrawnLoop& loop) {
    return std::pair(loop.origin, rank_by_area(loop.area));
  });
}

std::vector<bool> layers_named(const Sketch& sketch, const std::vector<std::string>& names) {
  std::vector<bool> is_named(sketch.layers.size(), names.empty());
  for (const std::string& name : names) {
    const auto mark = [&](const auto& matches) {
      bool is_found = false;
      for (std::size_t j = 0; j < sketch.layers.size(); ++j) {
        if (matches(sketch.layers[j].name) || std::ranges::any_of(sketch.layers[j].aliases, matches))
          is_named[j] = is_found = true;
      }
      return is_found;
    };
    // A name that matches none exactly may differ in its case.
    if (mark([&](const std::string& other) { return other == name; }) ||
        mark([folded = folded_case(name)](const std::string& other) { return folded_case(other) == folded; }))
      continue;
    std::vector<std::string> known = layer_names(sketch);
    std::ranges::transform(known, known.begin(), quoted_layer);
    throw InputError(
        fmt::format("it has no layer '{}'; its curves are on {}", excerpt(name), first_few(known)));
  }
  return is_named;
}

std::vector<std::string> layer_names(const Sketch& sketch) {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    if (seen.insert(sketch.layers[stroke.layer].name).second)
      names.push_back(sketch.layers[stroke.layer].name);
  }
  return names;
}

std::string quoted_layer(const std::string& name) {
  return name.empty() ? "no layer" : "'" + excerpt(name) + "'";
}

std::string first_few(std::vector<std::string> items) {
  const std::size_t more = items.size() - std::min(items.size(), most_listed);
  items.resize(items.size() - more);
  return join(items, ", ") + (more > 0 ? fmt::format(" and {} more", more) : "");
}

}  // namespace szego
