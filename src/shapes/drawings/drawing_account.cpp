#include "shapes/drawings/drawing_account.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "base/text/strings.hpp"

namespace szego {
namespace {

// Only so many loops are described, since only the first few are shown.
constexpr std::size_t most_described = 20;
// The centre is given to this many digits of the shape's size.
constexpr double digits_of_centre = 5;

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

}  // namespace

std::string account_of_loops(const Sketch& sketch, const DrawingChoice& choice, const ChosenLoops& chosen) {
  const Chains& chains = chosen.chains;
  std::vector<std::string> loops(chains.loops.size());
  for (std::size_t number = 0; number < std::min(loops.size(), most_described); ++number) {
    const DrawnLoop& loop = chains.loops[number];
    loops[number] = fmt::format("{} on {} with area {:.6g}", number,
                                quoted_layer(sketch.layers[loop.instances[0].layer].name),
                                loop.area * choice.scale * choice.scale);
  }
  std::string text =
      fmt::format("{}{}{}", counted(std::ssize(loops), "loop"), loops.empty() ? "" : ": ", first_few(loops));
  if (!choice.loops.empty()) text += fmt::format("; {} chosen", choice.loops.size());
  if (chains.gaps_closed > 0) text += fmt::format("; {} closed", counted(chains.gaps_closed, "gap"));
  std::vector<std::string> left_out = omissions_of(sketch, chosen.is_chosen, false);
  if (chains.duplicates > 0) text += fmt::format("; {} drawn twice", chains.duplicates);
  if (!chains.strays.empty()) left_out.push_back(counted(std::ssize(chains.strays), "open curve"));
  if (chosen.unfilled > 0) left_out.push_back(counted(chosen.unfilled, "unfilled curve"));
  std::set<std::string> others;
  std::vector<bool> is_listed = chosen.is_chosen;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    if (!is_listed[stroke.layer]) others.insert(quoted_layer(sketch.layers[stroke.layer].name));
    is_listed[stroke.layer] = true;
  }
  if (!others.empty()) left_out.push_back("the curves on " + first_few({others.begin(), others.end()}));
  return left_out.empty() ? text : text + "; left out: " + first_few(left_out);
}

std::string account_of_shape(const DrawingReading& reading, const DrawingChoice& choice) {
  const Complex origin = reading.outlines[0].path().edges[0].start();
  double length = 0;
  Complex moment = 0;
  Index holes = 0;
  for (const Outline& outline : reading.outlines) {
    holes += outline.path().is_cut_out() ? 1 : 0;
    for (const Edge& edge : outline.path().edges) {
      const double own = edge.length();
      length += own;
      moment += own * ((edge.start() + edge.end()) / 2.0 - origin);
    }
  }
  const double step = std::pow(10.0, std::floor(std::log10(length / 7)) - digits_of_centre + 1);
  const Complex centre = (origin + moment / length) / step;
  const double least_shown = step * 1e-7;
  return fmt::format(
      "{}{}{}{} of area {:.6g} and perimeter {:.6g}, about z = {:.12g}{:+.12g}i",
      reading.moved > least_shown ? fmt::format("curves moved by up to {:.1e}; ", reading.moved) : "",
      choice.fill == FillRule::painted ? "painted, " : "",
      counted(std::ssize(reading.outlines) - holes, "piece"),
      holes > 0 ? " with " + counted(holes, "hole") + "," : "", reading.area, length,
      std::round(centre.real()) * step + 0.0, std::round(centre.imag()) * step + 0.0);
}

std::vector<std::string> doubts_of_loops(const Sketch& sketch, const DrawingChoice& choice,
                                         const ChosenLoops& chosen) {
  std::set<std::string> of_reader;
  for (const auto& [layer, text] : sketch.doubts) {
    if (layer == Sketch::every_layer || chosen.is_chosen[layer]) of_reader.insert(text);
  }
  std::vector<std::string> doubts(of_reader.begin(), of_reader.end());
  if (const std::vector<std::string> doubtful = omissions_of(sketch, chosen.is_chosen, true);
      !doubtful.empty())
    doubts.push_back("left out, although it could be geometry: " + first_few(doubtful));
  const Chains& chains = chosen.chains;
  if (!chains.strays.empty())
    doubts.push_back(fmt::format("left out {} that bound{} nothing, as at z = {}",
                                 counted(std::ssize(chains.strays), "open curve"),
                                 chains.strays.size() == 1 ? "s" : "", brief(chains.strays[0])));
  if (chains.trimmed_face)
    doubts.push_back(
        fmt::format("its lines overshoot each other, and were trimmed to make the outline at z = {}",
                    brief(*chains.trimmed_face)));
  if (!choice.loops.empty()) return doubts;
  if (chains.annex)
    doubts.push_back(fmt::format(
        "open curves, as at z = {}, close a face beside a loop, and the two were taken as one piece; "
        "`layers` or `loops` can leave the face out",
        brief(*chains.annex)));
  if (chains.inner_face)
    doubts.push_back(
        fmt::format("the face beside z = {} has faces all round it, and was taken as part of their union; if "
                    "it is a hole, choose the others with `loops`",
                    brief(*chains.inner_face)));
  return doubts;
}

}  // namespace szego
