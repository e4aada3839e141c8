#include "shapes/drawings/layer_survey.hpp"

#include <algorithm>
#include <utility>

#include "shapes/drawings/drawing_reading.hpp"
#include "shapes/drawings/faces/overlay.hpp"

namespace szego {

LayerFills fills_on(const Sketch& sketch, const std::vector<std::string>& layers) {
  const std::vector<bool> is_chosen = layers_named(sketch, layers);
  LayerFills found;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    if (!is_chosen[stroke.layer]) continue;
    const Sketch::Fill fill = stroke.fill == Sketch::unfilled ? Sketch::Fill{} : sketch.fills[stroke.fill];
    found.has_white = found.has_white || fill.is_white;
    found.has_hatch = found.has_hatch || fill.is_hatch;
    found.has_outline = found.has_outline || stroke.fill == Sketch::unfilled;
    found.is_white = found.is_white && fill.is_white;
    found.is_paper = found.is_paper && fill.is_paper;
    found.is_open = found.is_open && !stroke.is_closed;
  }
  return found;
}

bool are_materials(const Sketch& sketch, std::span<const DrawingChoice> choices) {
  if (choices.size() < 2) return false;
  const std::vector<DrawingReading> readings = read_drawing(sketch, choices);
  std::vector<const Path*> paths;
  std::vector<Index> set_ends;
  std::vector<bool> is_hatched;
  for (std::size_t j = 0; j < choices.size(); ++j) {
    for (const Outline& outline : readings[j].outlines) paths.push_back(&outline.path());
    set_ends.push_back(std::ssize(paths));
    is_hatched.push_back(fills_on(sketch, choices[j].layers).has_hatch);
  }
  const Overlay overlay(paths, set_ends, sketch.slack());
  std::vector<std::vector<bool>> holds(choices.size());
  std::vector<std::vector<Cover::Stretch>> rims;
  for (std::vector<bool>& own : holds) {
    Cover cover = overlay.cover(std::ssize(rims));
    for (const Cover::Cell& cell : cover.cells) own.push_back(cell.size() % 2 == 1);
    rims.push_back(std::move(cover.stretches));
  }
  const auto has_cell = [&](std::size_t one, std::size_t other, bool is_in_other) {
    for (std::size_t cell = 0; cell < holds[one].size(); ++cell) {
      if (holds[one][cell] && holds[other][cell] == is_in_other) return true;
    }
    return false;
  };
  for (std::size_t one = 0; one < choices.size(); ++one) {
    for (std::size_t other = 0; other < one; ++other) {
      if (holds[one] == holds[other]) continue;
      const auto is_shared = [&](const Cover::Stretch& rim) {
        return holds[other][rim.cells[0]] != holds[other][rim.cells[1]];
      };
      const bool is_nested = !has_cell(one, other, false) || !has_cell(other, one, false);
      if (std::ranges::any_of(rims[one], is_shared) ||
          (has_cell(one, other, true) && (!is_nested || (is_hatched[one] && is_hatched[other]))))
        return true;
    }
  }
  return false;
}

}  // namespace szego
