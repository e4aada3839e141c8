#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "shapes/drawings/faces/chaining.hpp"

namespace szego {

/// In the order of the key's words.
enum class FillRule : std::uint8_t { even_odd, painted };
const std::vector<std::string>& fill_words();

/// What a study takes of a drawing. An empty list means all.
struct DrawingChoice {
  std::vector<std::string> layers{};
  /// Among those of the layers.
  std::vector<Index> loops{};
  double scale = 1;
  /// Without one it is even-odd, with a doubt where that is not what the file paints.
  std::optional<FillRule> fill{};
};

/// The loops on a choice's layers, in the order of their numbers.
struct ChosenLoops {
  /// Throws InputError for a layer that is not there, not plane or not sound.
  ChosenLoops(const Sketch& sketch, const DrawingChoice& choice);

  /// By layer: whether it is chosen, and whether its closed curves stand in for the fills that it lacks.
  std::vector<bool> is_chosen, is_outlined;
  Chains chains;
  /// The curves that fill = "painted" passes over.
  Index unfilled = 0;
};

/// By layer: whether it has one of the names, or there are none. Throws InputError for a name that no layer
/// has.
std::vector<bool> layers_named(const Sketch& sketch, const std::vector<std::string>& names);
/// Those that have curves, each once.
std::vector<std::string> layer_names(const Sketch& sketch);

// For messages.
std::string quoted_layer(const std::string& name);
std::string first_few(std::vector<std::string> items);

}  // namespace szego
