#include "equations/laplace/quantities/terminals.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <tuple>

namespace szego {
namespace {

bool sets_level(const WallCondition& given) {
  return given.condition == Condition::dirichlet ||
         (given.condition == Condition::robin && given.a.constant() != 0.0);
}

}  // namespace

std::vector<Terminal> terminals_of(const Border& border) {
  std::vector<Terminal> terminals;
  std::map<std::tuple<Index, Index, bool>, std::size_t> places;
  for (const Face& face : border.faces) {
    const Rule& rule = border.rule_of(face);
    if (face.role != Role::wall || !sets_level(*rule.condition)) continue;
    const bool is_dirichlet = border.condition(face) == Condition::dirichlet;
    const auto [place, is_new] =
        places.try_emplace({face.wall, rule.named_part, is_dirichlet}, terminals.size());
    if (is_new) terminals.push_back({face.wall, rule.named_part, is_dirichlet});
    Terminal& terminal = terminals[place->second];
    terminal.is_endless = terminal.is_endless || border.meets_horizon(face.number);
    if (std::ranges::count(terminal.rules, border.on(face).rule) == 0)
      terminal.rules.push_back(border.on(face).rule);
  }
  return terminals;
}

Load unit_level(const Border& border, const Terminal& terminal) {
  Load load = mean_gradient(border, 0, "the flux through '" + border.rules[terminal.rules[0]].key + "'");
  for (const Index rule : terminal.rules)
    load.conditions[rule].data = terminal.is_dirichlet ? WallFunction(1.0) : load.conditions[rule].a;
  return load;
}

bool has_given_fluxes(const Border& border) {
  return std::ranges::any_of(border.known_parts,
                             [](const KnownPart& known) { return !known.particular.is_zero(); }) ||
         std::ranges::any_of(border.faces, [&](const Face& face) {
           const WallCondition& given = *border.rule_of(face).condition;
           if (face.role != Role::wall || sets_level(given)) return false;
           return given.condition == Condition::floating ? given.flux != 0 : given.data.constant() != 0.0;
         });
}

bool has_one_level(const Border& border) {
  std::set<std::optional<double>> levels;
  for (const Face& face : border.faces) {
    if (face.role == Role::wall && sets_level(*border.rule_of(face).condition)) {
      levels.insert(border.condition(face) == Condition::dirichlet
                        ? border.rule_of(face).condition->data.constant()
                        : std::nullopt);
    }
  }
  return levels.size() <= 1 && !levels.contains(std::nullopt) && border.gradient == 0.0;
}

Load levels_alone(const Border& border) {
  Load load = mean_gradient(border, border.gradient, "the energy");
  for (std::size_t rule = 0; rule < border.rules.size(); ++rule) {
    if (sets_level(*border.rules[rule].condition)) load.conditions[rule] = *border.rules[rule].condition;
  }
  return load;
}

}  // namespace szego
