#include "study/study.hpp"

#include <algorithm>

namespace szego {

const Key* Study::key_at(std::string_view path) const {
  const auto found = keys_of_boundaries->find(path);
  return found != keys_of_boundaries->end() ? &found->second : own_key(path);
}

std::vector<std::string> Study::key_names(std::string_view section) const {
  std::vector<std::string> names;
  for (const Key& key : *keys) {
    if (key.section == section) names.push_back(key.name);
  }
  return names;
}

Index Study::size() const {
  double total = 0;
  for (const Sweep& sweep : sweeps) total += sweep.size();
  return static_cast<Index>(std::min(total, 1e18));
}

std::pair<CaseSettings, const Sweep*> Study::at(Index position) const {
  CaseSettings chosen;
  for (const auto& [path, setting] : settings) chosen.emplace_hint(chosen.end(), path, &setting);
  const Sweep* sweep = sweeps.data();
  for (; position >= static_cast<Index>(sweep->size()); ++sweep)
    position -= static_cast<Index>(sweep->size());
  sweep->apply(position, chosen);
  return {std::move(chosen), sweep};
}

void Study::for_each_setting(const std::function<void(const std::string&, const Setting&)>& visit) const {
  for (const auto& [path, setting] : settings) visit(path, setting);
  for (const Sweep& sweep : sweeps) {
    for (const std::vector<Axis>& axes : sweep.dimensions) {
      for (const Axis& axis : axes) {
        for (const Setting& setting : axis.values) visit(axis.path, setting);
      }
    }
  }
}

}  // namespace szego
