#include "study/case_drawings.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "study/numbers.hpp"

namespace szego {
namespace {

constexpr std::size_t most_labels = 200;
constexpr std::size_t most_readings_kept = 256;

DrawingChoice choice_of(const Case& item, const std::string& section) {
  DrawingChoice choice;
  if (const Setting* layers = item.find(section + ".layers")) choice.layers = layers->items;
  if (const Setting* loops = item.find(section + ".loops")) {
    for (const std::string& number : loops->items) choice.loops.push_back(std::stoi(number));
  }
  if (const Setting* fill = item.find(section + ".fill")) choice.fill = static_cast<FillRule>(fill->choice());
  choice.scale = scale_of(item, section);
  return choice;
}

}  // namespace

double scale_of(const Case& item, const std::string& section) {
  const std::string path = section + ".scale";
  const double scale = item.real(path, 1);
  if (scale >= limits::least_scale && scale <= 1 / limits::least_scale) return scale;
  throw InputError(path, fmt::format("it must lie between {:g} and {:g}, but it is {}", limits::least_scale,
                                     1 / limits::least_scale, brief(scale)));
}

std::shared_ptr<const DrawingReading> reading_of(const Case& item, const Setting& file) {
  const StudyTable& table = item.study().table(file);
  if (!table.sketch) return nullptr;
  std::vector<DrawingChoice> choices;
  std::size_t own = 0;
  std::string text;
  for (const BoundaryTable& boundary : item.study().boundaries) {
    const Setting* other = item.find(boundary.name + ".file");
    if (other == nullptr || other->text != file.text) continue;
    if (boundary.name == file.key->section) own = choices.size();
    choices.push_back(choice_of(item, boundary.name));
    text += fmt::format("{};{};{};{}\n", item.word(boundary.name + ".layers"),
                        item.word(boundary.name + ".loops"), item.word(boundary.name + ".fill"),
                        choices.back().scale);
  }
  if (table.drawings.size() > most_readings_kept) table.drawings.clear();
  auto& readings = table.drawings[text];
  if (!readings)
    readings = std::make_shared<const std::vector<DrawingReading>>(read_drawing(*table.sketch, choices));
  return {readings, &readings->at(own)};
}

std::shared_ptr<const DrawingReading> drawing_in(const Case& item, const Setting& file) {
  std::shared_ptr<const DrawingReading> reading = reading_of(item, file);
  if (reading && !reading->fault.empty())
    throw InputError(file.key->path(), file.text + ": " + reading->fault);
  return reading;
}

std::vector<std::pair<Complex, std::string>> loop_labels_of(const Case& item) {
  std::vector<std::pair<Complex, std::string>> labels;
  for (const BoundaryTable& boundary : item.study().boundaries) {
    const Setting* file = item.find(boundary.name + ".file");
    const auto drawing = file != nullptr ? reading_of(item, *file) : nullptr;
    if (!drawing) continue;
    for (const auto& label : drawing->labels) {
      if (labels.size() == most_labels) return labels;
      // A loop that a boundary and a region both take is labelled once.
      if (std::ranges::count(labels, label.first, [](const auto& known) { return known.first; }) == 0)
        labels.push_back(label);
    }
  }
  return labels;
}

}  // namespace szego
