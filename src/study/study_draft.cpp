#include "study/study_draft.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cctype>
#include <cmath>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "mesh/lay_out.hpp"
#include "shapes/drawings/layer_survey.hpp"
#include "shapes/drawings/wall_marks.hpp"
#include "study/boundaries.hpp"

namespace szego {
namespace {

using Shape = StudyDraft::Shape;

// More layers than this are not worth a boundary or a region each.
constexpr std::size_t most_layers = 64;
constexpr std::size_t longest_stem = 40;
// Two readings whose areas agree to this share are the same.
constexpr double same_area = 1e-9;

double outer_area(const Shape& shape) {
  return shape.reading.outlines.empty() ? 0 : std::abs(shape.reading.outlines[0].path().area());
}

Wall wall_of(const Shape& shape) {
  return {.name = shape.name,
          .outlines = shape.reading.outlines,

          .piece = shape.is_piece};
}

std::optional<InputError> fault_of(const GeneralProblem& problem) {
  try {
    static_cast<void>(lay_out(problem, {}));
    return std::nullopt;
  } catch (const InputError& error) {
    return error;
  }
}

/// Each becomes a hole in those before it if it can, or else a further piece.
void fit_together(std::span<Shape> shapes) {
  GeneralProblem problem;
  const auto fault_with = [&](const Shape& shape) {
    problem.walls.push_back(wall_of(shape));
    const std::optional<InputError> fault = fault_of(problem);
    if (fault) problem.walls.pop_back();
    return fault ? fault->cause() : "";
  };
  for (Shape& shape : shapes) {
    if (!shape.is_sound() || (shape.reading.fault = fault_with(shape)).empty()) continue;
    shape.is_piece = true;
    shape.is_piece = fault_with(shape).empty();
    if (shape.is_piece) shape.reading.fault.clear();
  }
}

class Drafter {
 public:
  explicit Drafter(const Sketch& sketch) : sketch_(sketch), layers_(layer_names(sketch)) {}

  StudyDraft run() {
    if (layers_.size() <= 1 || layers_.size() > most_layers) {
      StudyDraft draft{{shape_of({}, layers_.size() == 1 ? layers_[0] : "outline")}};
      fit_together(draft.boundaries);
      if (layers_.size() <= 1 || draft.boundaries[0].is_sound()) return draft;
      layers_.resize(most_layers);
    }
    std::vector<Shape> shapes;
    for (const std::string& layer : layers_) shapes.push_back(shape_of({layer}, layer));
    std::optional<StudyDraft> draft = of_materials(shapes);
    if (!draft) draft = of_boundaries(shapes);
    add_parts(shapes, *draft);
    return std::move(*draft);
  }

 private:
  std::string name_for(const std::string& layer) {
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
    for (int number = 2; !taken_.insert(name).second; ++number) name = fmt::format("{}_{}", stem, number);
    return name;
  }

  [[nodiscard]] DrawingReading reading_of(const DrawingChoice& choice) const {
    return read_drawing(sketch_, {&choice, 1})[0];
  }

  /// Where the rules differ it takes what is painted, unless white or unfilled loops suggest holes.
  Shape shape_of(const std::vector<std::string>& layers, const std::string& name) {
    Shape shape{name_for(name), {layers}};
    shape.reading = reading_of(shape.choice);
    const LayerFills fills = fills_on(sketch_, layers);
    if (fills.is_paper && !layers.empty()) {
      shape.reading = {.fault = "it is white and covers the page, and so seems to be the paper"};
    } else if (shape.reading.fill_matters && (fills.has_white || fills.has_outline)) {
      shape.choice.fill = FillRule::even_odd;
    } else if (shape.reading.fill_matters || !shape.is_sound()) {
      DrawingReading painted = reading_of({.layers = layers, .fill = FillRule::painted});
      if (!painted.fault.empty()) return shape;
      shape.choice.fill = FillRule::painted;
      shape.reading = std::move(painted);
    }
    return shape;
  }

  /// One boundary stands for all layers if that keeps more loops, as when a loop runs over several.
  StudyDraft of_boundaries(std::vector<Shape> shapes) {
    std::ranges::stable_sort(shapes, std::greater(), outer_area);
    fit_together(shapes);
    std::size_t loops = 0;
    for (const Shape& shape : shapes) loops += shape.is_sound() ? shape.reading.labels.size() : 0;
    std::vector<Shape> whole{shape_of({}, "outline")};
    fit_together(whole);
    const bool has_paper = std::ranges::any_of(sketch_.fills, &Sketch::Fill::is_paper);
    const bool keeps_more = !has_paper && whole[0].is_sound() && whole[0].reading.labels.size() > loops;
    return {loops == 0 || keeps_more ? whole : shapes};
  }

  /// White layers are holes, and no materials.
  std::optional<StudyDraft> of_materials(const std::vector<Shape>& shapes) {
    StudyDraft draft;
    std::vector<DrawingChoice> choices;
    DrawingChoice all{.fill = FillRule::painted};
    for (const Shape& shape : shapes) {
      const bool is_material = shape.is_sound() && !fills_on(sketch_, shape.choice.layers).is_white;
      (is_material ? draft.regions : draft.boundaries).push_back(shape);
      if (!is_material) continue;
      choices.push_back(shape.choice);
      all.layers.push_back(shape.choice.layers[0]);
    }
    if (!are_materials(sketch_, choices)) return std::nullopt;
    const DrawingReading nested = reading_of({all.layers});
    const DrawingReading painted = reading_of(all);
    if (nested.fault.empty() && !nested.fill_matters &&
        std::abs(nested.area - painted.area) <= same_area * painted.area)
      all.fill.reset();
    draft.boundaries.insert(draft.boundaries.begin(), {name_for("outline"), all});
    // Filled shapes keep the order in which the file paints them. Otherwise the smaller ones come on top.
    if (const LayerFills fills = fills_on(sketch_, all.layers);
        fills.has_outline || fills.has_hatch || !sketch_.is_drafted)
      std::ranges::stable_sort(draft.regions, std::greater(), outer_area);
    read_together(draft);
    fit_together(draft.boundaries);
    if (!draft.boundaries[0].is_sound() || !leave_out_idle_regions(draft)) return std::nullopt;
    return draft;
  }

  void read_together(StudyDraft& draft) const {
    std::vector<Shape*> shapes;
    std::vector<DrawingChoice> choices;
    for (std::vector<Shape>* group : {&draft.boundaries, &draft.regions}) {
      for (Shape& shape : *group) {
        if (shape.is_sound()) choices.push_back(shapes.emplace_back(&shape)->choice);
      }
    }
    std::vector<DrawingReading> readings = read_drawing(sketch_, choices);
    for (std::size_t j = 0; j < shapes.size(); ++j) shapes[j]->reading = std::move(readings[j]);
  }

  /// Such as an outline that other layers fill. Returns whether the rest make a domain.
  static bool leave_out_idle_regions(StudyDraft& draft) {
    GeneralProblem problem;
    for (const Shape& shape : draft.boundaries) {
      if (shape.is_sound()) problem.walls.push_back(wall_of(shape));
    }
    for (const Shape& shape : draft.regions) {
      if (shape.is_sound()) problem.regions.push_back({shape.name, shape.reading.outlines});
    }
    while (const std::optional<InputError> fault = fault_of(problem)) {
      if (std::erase_if(problem.regions,
                        [&](const Material& region) { return region.name == fault->key(); }) == 0)
        return false;
      std::ranges::find(draft.regions, fault->key(), &Shape::name)->reading.fault = fault->cause();
    }
    return true;
  }

  /// `layers` have been read one by one.
  void add_parts(const std::vector<Shape>& layers, StudyDraft& draft) const {
    for (const Shape& layer : layers) {
      const auto takes_it = [&](Shape& boundary) {
        try {
          return boundary.is_sound() &&
                 !mark_wall(boundary.reading.outlines, sketch_, layer.choice.layers, 1).stray;
        } catch (const InputError&) {
          return false;
        }
      };
      if (layer.is_sound() || !fills_on(sketch_, layer.choice.layers).is_open) continue;
      const auto boundary = std::find_if(draft.boundaries.begin(), draft.boundaries.end(), takes_it);
      if (boundary == draft.boundaries.end()) continue;
      boundary->parts.push_back({layer.name, layer.choice.layers[0]});
      std::erase_if(draft.boundaries, [&](const Shape& shape) { return shape.name == layer.name; });
    }
  }

  const Sketch& sketch_;
  std::vector<std::string> layers_;
  std::set<std::string> taken_;
};

}  // namespace

StudyDraft draft_study(const Sketch& sketch) { return Drafter(sketch).run(); }

}  // namespace szego
