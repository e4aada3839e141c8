#include "study/partial_study.hpp"

#include <algorithm>

namespace szego {

BoundaryTable* PartialStudy::boundary_of(const std::string& path) {
  const auto found = boundary_numbers.find(path.substr(0, path.find('.')));
  return found == boundary_numbers.end() || path.find('.') == std::string::npos
             ? nullptr
             : &study.boundaries[found->second];
}

const Key& PartialStudy::key_at(const std::string& path) const {
  return path.starts_with("parameters.") ? parameter_key() : *study.key_at(path);
}

void PartialStudy::declare(const std::string& name) {
  require_parameter_name(name);
  if (declared.insert(name).second) study.parameters.push_back(name);
}

bool PartialStudy::is_used(const std::string& name) const {
  const auto uses = [&](const Setting& setting) { return setting.formula && setting.formula->uses(name); };
  const auto has_point_that_uses = [&](const BoundaryTable& boundary) {
    return std::any_of(boundary.points.begin(), boundary.points.end(),
                       [&](const auto& point) { return uses(point.setting); });
  };
  return std::any_of(study.probes.begin(), study.probes.end(), uses) ||
         std::any_of(study.boundaries.begin(), study.boundaries.end(), has_point_that_uses) ||
         std::any_of(study.settings.begin(), study.settings.end(),
                     [&](const auto& item) { return uses(item.second); });
}

}  // namespace szego
