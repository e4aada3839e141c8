#include "shapes/drawings/sketch/sketch.hpp"

namespace szego {

Index Sketch::layer_number(const std::string& name, const std::vector<std::string>& aliases) {
  const auto [place, is_new] = layer_numbers_.try_emplace({name, aliases}, std::ssize(layers));
  if (is_new) layers.push_back({name, aliases});
  return place->second;
}

}  // namespace szego
