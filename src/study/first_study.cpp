#include "study/first_study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <functional>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "drawings/drawing_reading.hpp"
#include "solver/panel_method.hpp"
#include "study/boundaries.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

// More layers than this are not worth a boundary each.
constexpr std::size_t most_layers = 64;
constexpr std::size_t longest_stem = 40;
constexpr std::size_t longest_comment = 1000;

struct Draft {
  /// Empty for the whole drawing.
  std::optional<std::string> layer;
  Wall wall{};
  std::string account{};
  /// Why it cannot be a boundary.
  std::string fault{};

  [[nodiscard]] double area() const {
    return wall.outlines.empty() ? 0 : std::abs(wall.outlines[0].path().area());
  }
};

std::string name_for(const std::string& layer, std::set<std::string>& taken) {
  std::string stem;
  for (const char c : layer.substr(0, longest_stem)) {
    if (std::isalnum(static_cast<unsigned char>(c)) != 0)
      stem += c;
    else if (!stem.empty() && !stem.ends_with('_'))
      stem += '_';
  }
  if (stem.ends_with('_')) stem.pop_back();
  try {
    require_boundary_name(stem);
  } catch (const InputError&) {
    stem = "outline";
  }
  if (std::isdigit(static_cast<unsigned char>(stem[0])) != 0) stem = "layer" + stem;
  std::string name = stem;
  for (int number = 2; !taken.insert(name).second; ++number) name = fmt::format("{}_{}", stem, number);
  return name;
}

Draft draft_of(const Sketch& sketch, const std::optional<std::string>& layer, const std::string& name) {
  Draft draft{layer, {name, {}, {Condition::dirichlet, 0.0}}};
  DrawingReading reading = read_drawing(
      sketch, std::array{DrawingChoice{layer ? std::vector{*layer} : std::vector<std::string>()}})[0];
  draft.wall.outlines = std::move(reading.outlines);
  draft.account = reading.account;
  draft.fault = reading.fault;
  return draft;
}

/// From the largest on, each becomes a hole if it can, or else a further piece.
void fit_together(std::vector<Draft>& drafts) {
  std::ranges::stable_sort(drafts, std::greater(), &Draft::area);
  GeneralProblem problem;
  const auto fault_with = [&](const Wall& wall) -> std::string {
    problem.walls.push_back(wall);
    try {
      require_sound_domain(problem);
      return "";
    } catch (const InputError& error) {
      problem.walls.pop_back();
      return error.cause();
    }
  };
  for (Draft& draft : drafts) {
    if (!draft.fault.empty() || (draft.fault = fault_with(draft.wall)).empty()) continue;
    draft.wall.piece = true;
    draft.wall.piece = fault_with(draft.wall).empty();
    if (draft.wall.piece) draft.fault.clear();
  }
}

/// One boundary stands for all layers if that keeps more loops, as when a loop runs over several.
std::vector<Draft> drafts_of(const Sketch& sketch) {
  std::vector<std::string> layers = layer_names(sketch);
  layers.resize(std::min(layers.size(), most_layers));
  std::set<std::string> taken;
  std::vector<Draft> drafts;
  drafts.reserve(layers.size());
  for (const std::string& layer : layers)
    drafts.push_back(
        draft_of(sketch, layers.size() > 1 ? std::optional(layer) : std::nullopt, name_for(layer, taken)));
  fit_together(drafts);
  if (layers.size() == 1) return drafts;
  std::size_t loops = 0;
  for (const Draft& draft : drafts) loops += draft.fault.empty() ? draft.wall.outlines.size() : 0;
  std::vector<Draft> whole{draft_of(sketch, std::nullopt, "outline")};
  fit_together(whole);
  return loops == 0 || (whole[0].fault.empty() && whole[0].wall.outlines.size() > loops) ? whole : drafts;
}

}  // namespace

std::string first_study(const std::string& file, std::string_view drawing, bool is_twisted) {
  if (!is_drawing(file)) throw InputError(file + ": a drawing's name ends in .dxf, .svg, .geojson or .wkt");
  const std::vector<Draft> drafts = drafts_of(read_sketch(drawing, file));
  if (std::ranges::none_of(drafts, &std::string::empty, &Draft::fault))
    throw InputError(file + ": " + drafts[0].fault);
  std::string text =
      is_twisted
          ? "# The torsion of a bar with this section.\n[domain]\nkind = \"general\"\n"
          : "# An even source, with u = 0 on every boundary.\n[domain]\nkind = \"general\"\nsource = 1\n";
  for (const Draft& draft : drafts) {
    std::vector<std::string> lines{"[[boundary]]", "name = " + toml_string(draft.wall.name),
                                   "file = " + toml_string(file)};
    if (draft.layer) lines.push_back("layers = [" + toml_string(*draft.layer) + "]");
    if (draft.wall.piece) lines.emplace_back("piece = true");
    if (!is_twisted) lines.insert(lines.end(), {"condition = \"dirichlet\"", "data = 0"});
    text += "\n# " +
            excerpt(draft.fault.empty() ? draft.account : "Left out: " + draft.fault, longest_comment) + "\n";
    for (const std::string& line : lines) text += (draft.fault.empty() ? "" : "# ") + line + "\n";
  }
  return text + "\n[solver]\n" + (is_twisted ? "torsion = true\n" : "") + "tolerance = 1e-7\n";
}

}  // namespace szego
