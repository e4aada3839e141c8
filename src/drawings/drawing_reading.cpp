#include "drawings/drawing_reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <set>
#include <span>

#include "drawings/faces/chaining.hpp"
#include "numerics/angles.hpp"
#include "outline/planar_graph.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

// Kinks below this angle are what rounding makes of tangent curves.
constexpr double rounded_kink = 0.1 * one_degree;
// A drawing whose third coordinate varies by more than this share of its extent is not plane.
constexpr double most_relief = 1e-6;
// A point lies this share of an edge inside its loop.
constexpr double depth_inside = 1e-7;
constexpr std::size_t most_listed = 12;

std::string quoted_layer(const std::string& name) {
  return name.empty() ? "no layer" : "'" + excerpt(name) + "'";
}

std::string listed(std::vector<std::string> items) {
  const std::size_t more = items.size() - std::min(items.size(), most_listed);
  items.resize(items.size() - more);
  return join(items, ", ") + (more > 0 ? fmt::format(" and {} more", more) : "");
}

/// A name that matches none exactly may differ in its case.
std::vector<bool> chosen_layers(const Sketch& sketch, const std::vector<std::string>& names) {
  std::vector<bool> is_chosen(sketch.layers.size(), names.empty());
  for (const std::string& name : names) {
    bool is_found = false;
    for (const bool is_exact : {true, false}) {
      const auto matches = [&](const std::string& other) {
        return is_exact ? other == name : lowercase(other) == lowercase(name);
      };
      const bool was_found = is_found;
      for (std::size_t j = 0; j < sketch.layers.size() && !was_found; ++j) {
        if (matches(sketch.layers[j].name) || std::ranges::any_of(sketch.layers[j].aliases, matches))
          is_chosen[j] = is_found = true;
      }
    }
    if (is_found) continue;
    std::vector<std::string> known = layer_names(sketch);
    std::ranges::transform(known, known.begin(), quoted_layer);
    throw InputError(fmt::format("it has no layer '{}'; its curves are on {}", excerpt(name), listed(known)));
  }
  return is_chosen;
}

std::vector<const Sketch::Stroke*> plane_strokes(const Sketch& sketch, const std::vector<bool>& is_chosen) {
  constexpr const char* remedy =
      "export a plane section or a flattened view, or choose plane layers with `layers`";
  for (const auto& [key, item] : sketch.left_out) {
    if (is_chosen[key.first] && item.kind == Sketch::Omission::solid)
      throw InputError(fmt::format("it has three dimensions: {} has a {}; {}",
                                   quoted_layer(sketch.layers[key.first].name), key.second, remedy));
  }
  std::vector<const Sketch::Stroke*> strokes;
  Box box;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    if (is_chosen[stroke.layer]) box.include(Path{strokes.emplace_back(&stroke)->edges}.box());
  }
  if (strokes.empty()) return strokes;
  const Sketch::Stroke* lowest = std::ranges::min(strokes, {}, &Sketch::Stroke::lowest);
  const Sketch::Stroke* highest = std::ranges::max(strokes, {}, &Sketch::Stroke::highest);
  if (highest->highest - lowest->lowest > most_relief * box.extent())
    throw InputError(fmt::format(
        "it has three dimensions: its curves lie at heights from {} to {}, the latter at z = {}; {}",
        brief(lowest->lowest), brief(highest->highest), brief(highest->edges[0].start()), remedy));
  return strokes;
}

/// Scales a loop, and gives it t by arc length and `side` by edge.
void finish(Path& path, double scale, bool is_drafted) {
  double length = 0;
  for (Edge& edge : path.edges) {
    if (scale != 1) edge = edge.scaled(scale);
    length += edge.length();
  }
  double t = 0;
  Index side = -1;
  for (Edge& edge : path.edges) {
    edge.t0 = t;
    edge.t1 = t += two_pi * edge.length() / length;
    edge.side = side += side < 0 || !edge.smooth_start ? 1 : 0;
    edge.slightest_kink = is_drafted ? rounded_kink : 0;
  }
  path.edges.back().t1 = two_pi;
}

/// The loops come by falling area.
void nest(std::span<Chains::Loop> loops) {
  std::vector<const Path*> paths;
  for (const Chains::Loop& loop : loops) paths.push_back(&loop.path);
  const Arrangement arrangement(paths);
  std::vector<Index> depths;
  for (Index j = 0; j < std::ssize(loops); ++j) {
    const Edge& edge = std::ranges::max(paths[j]->edges, {}, &Edge::length);
    const Complex inside =
        edge.point(0.5) + std::copysign(depth_inside, paths[j]->area()) * times_i(edge.velocity(0.5));
    depths.push_back(
        std::ranges::count_if(arrangement.paths_around(inside), [&](Index other) { return other < j; }));
    loops[j].path.is_hole = depths.back() % 2 == 1;
  }
  if (!arrangement.find_contact()) return;
  constexpr const char* remedy = "mend the drawing, or choose among them with `layers` or `loops`";
  const PlanarGraph graph(paths);
  if (const auto& contact = graph.noding().self_contact)
    throw InputError(
        fmt::format("a loop crosses or touches itself near z = {}; {}", brief(contact->place), remedy));
  // Loops may touch, but those round any point must lie one within another.
  for (Index face = 0; face < graph.face_count(); ++face) {
    const std::vector<Index>& around = graph.paths_around(face);
    const auto is_out_of_turn = [&](const Index& loop) { return depths[loop] != &loop - around.data(); };
    if (std::ranges::any_of(around, is_out_of_turn) && graph.star(graph.vertex(face)).size() > 2)
      throw InputError(fmt::format("two loops cross near z = {}; {}",
                                   brief(PlanarGraph::along(face, graph.traces(face)[0]).start()), remedy));
  }
}

/// What was left out, of one kind or of any.
std::vector<std::string> omissions_of(const Sketch& sketch, const std::vector<bool>& is_chosen,
                                      bool doubtful_alone) {
  std::map<std::string, Index> counts;
  for (const auto& [key, item] : sketch.left_out) {
    if (is_chosen[key.first] && (!doubtful_alone || item.kind == Sketch::Omission::doubtful))
      counts[key.second] += item.count;
  }
  std::vector<std::string> items;
  items.reserve(counts.size());
  for (const auto& [what, count] : counts) items.push_back(fmt::format("{} {}", count, what));
  return items;
}

std::string account_of(const Sketch& sketch, const std::vector<bool>& is_chosen, const Chains& chains,
                       const DrawingChoice& choice) {
  std::vector<std::string> loops;
  for (const Chains::Loop& loop : chains.loops) {
    loops.push_back(loops.size() >= most_listed
                        ? ""
                        : fmt::format("{} on {} with area {:.6g}", loops.size(),
                                      quoted_layer(sketch.layers[loop.layer].name),
                                      std::abs(loop.path.area()) * choice.scale * choice.scale));
  }
  std::string text =
      fmt::format("{}{}{}", counted(std::ssize(loops), "loop"), loops.empty() ? "" : ": ", listed(loops));
  if (!choice.loops.empty()) text += fmt::format("; {} chosen", choice.loops.size());
  if (chains.gaps_closed > 0)
    text += fmt::format("; {} closed, by moving ends up to {:.1e}", counted(chains.gaps_closed, "gap"),
                        chains.moved * choice.scale);
  std::vector<std::string> left_out = omissions_of(sketch, is_chosen, false);
  if (chains.duplicates > 0) left_out.push_back(fmt::format("{} drawn twice", chains.duplicates));
  if (!chains.strays.empty()) left_out.push_back(counted(std::ssize(chains.strays), "open curve"));
  std::set<std::string> others;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    if (!is_chosen[stroke.layer])
      others.insert("the curves on " + quoted_layer(sketch.layers[stroke.layer].name));
  }
  left_out.insert(left_out.end(), others.begin(), others.end());
  return left_out.empty() ? text : text + "; left out: " + listed(left_out);
}

}  // namespace

std::vector<std::string> layer_names(const Sketch& sketch) {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    if (seen.insert(sketch.layers[stroke.layer].name).second)
      names.push_back(sketch.layers[stroke.layer].name);
  }
  return names;
}

DrawingReading read_drawing(const Sketch& sketch, const DrawingChoice& choice) {
  const std::vector<bool> is_chosen = chosen_layers(sketch, choice.layers);
  Chains chains = chain_strokes(plane_strokes(sketch, is_chosen), sketch.is_drafted);
  std::vector<std::pair<float, Chains::Loop>> by_area;
  for (Chains::Loop& loop : chains.loops)
    by_area.emplace_back(-std::log(std::abs(loop.path.area())), std::move(loop));
  std::ranges::stable_sort(by_area, {}, &std::pair<float, Chains::Loop>::first);
  std::ranges::transform(by_area, chains.loops.begin(), [](auto& item) { return std::move(item.second); });
  DrawingReading reading{.account = account_of(sketch, is_chosen, chains, choice),
                         .doubts = sketch.doubts,
                         .moved = chains.moved * choice.scale};
  if (chains.loops.empty()) throw InputError("it has no closed loop (" + reading.account + ")");
  if (const std::vector<std::string> doubtful = omissions_of(sketch, is_chosen, true); !doubtful.empty())
    reading.doubts.push_back("left out, although it could be geometry: " + listed(doubtful));
  if (!chains.strays.empty())
    reading.doubts.push_back(fmt::format(
        "left out {} that bound{} nothing, as at z = {}", counted(std::ssize(chains.strays), "open curve"),
        chains.strays.size() == 1 ? "s" : "", brief(chains.strays[0] * choice.scale)));
  for (const Index number : choice.loops) {
    if (number < 0 || number >= std::ssize(chains.loops))
      throw InputError(fmt::format("it has no loop {}; they count from 0 ({})", number, reading.account));
  }
  const std::set<Index> numbers(choice.loops.begin(), choice.loops.end());
  std::vector<Chains::Loop> loops;
  for (Index number = 0; number < std::ssize(chains.loops); ++number) {
    if (!numbers.empty() && !numbers.contains(number)) continue;
    Chains::Loop& loop = loops.emplace_back(std::move(chains.loops[number]));
    finish(loop.path, choice.scale, sketch.is_drafted);
    const std::string& layer = sketch.layers[loop.layer].name;
    const Edge& top =
        std::ranges::max(loop.path.edges, {}, [](const Edge& edge) { return edge.point(0.5).imag(); });
    reading.labels.emplace_back(top.point(0.5),
                                fmt::format("{}{}{}", number, layer.empty() ? "" : ": ", excerpt(layer)));
  }
  nest(loops);
  for (Chains::Loop& loop : loops) reading.outlines.emplace_back(std::move(loop.path));
  return reading;
}

}  // namespace szego
