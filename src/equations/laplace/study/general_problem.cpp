#include "equations/laplace/study/general_problem.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "base/formula/holomorphic.hpp"
#include "equations/laplace/study/exact_data.hpp"
#include "equations/laplace/study/keys.hpp"
#include "study/case_shapes.hpp"
#include "study/case_tables.hpp"

namespace szego {
namespace {

bool is_twisted(const Case& item) { return item.word("solver.torsion") == "true"; }

bool has_conditions(const Case& item, const GeneralProblem& problem) {
  return std::ranges::any_of(
      problem.walls, [&](const Wall& wall) { return item.find(wall.name + ".condition") != nullptr; });
}

std::optional<Conductivity> conductivity_of(const Case& item, const std::string& section) {
  const std::string path = section + ".conductivity";
  if (item.find(path) != nullptr) return item.real(path, 1);
  if (item.find(path + ".along") == nullptr) return std::nullopt;
  return Conductivity(item.real(path + ".along", 1), item.real(path + ".across", 1),
                      item.real(path + ".angle", 0));
}

/// The data that the exact solution has under a condition.
WallFunction derived_data(const Case& item, const WallCondition& given, const std::string& section) {
  if (given.condition != Condition::dirichlet && has_materials(item))
    throw InputError(
        section + ".data",
        "missing; with regions, a conductivity or a source, only dirichlet data are taken from [exact]");
  const Setting* f = item.find("exact.f");
  const Expression& exact = *(f != nullptr ? f : item.find("exact.u"))->formula;
  return WallFunction::of_blocks(data_of_exact<std::span<const WallPoint>>(
      given.condition, f != nullptr, exact, item.constants(),
      [given, section](auto points, bool is_a, std::span<double> out) {
        (is_a ? given.a : given.b).real_values(points, section + (is_a ? ".a" : ".b"), out);
      }));
}

WallCondition condition_of(const Case& item, const std::string& section) {
  if (item.is_map() || is_twisted(item)) return {};
  WallCondition given{static_cast<Condition>(item.find(section + ".condition")->choice()),
                      function_at(item, section + ".data"), function_at(item, section + ".a"),
                      function_at(item, section + ".b"), item.real(section + ".flux", 0)};
  if (given.condition == Condition::floating) return given;
  if (const Setting* file = item.find(section + ".data_file"))
    given.data = [placed = data_in(item, *file)](const WallPoint& point) { return placed(point.z, point.t); };
  if (!given.data) given.data = derived_data(item, given, section);
  return given;
}

void add_medium(const Case& item, GeneralProblem& problem) {
  if (const Setting* far = item.find("domain.far")) {
    try {
      const Holomorphic function = holomorphic_function(*far->formula, item.constants());
      problem.far = function.value;
      problem.far_derivative = function.derivative;
    } catch (const InputError& error) {
      throw InputError("domain.far", error.cause());
    }
  }
  problem.conductivity = conductivity_of(item, "domain").value_or(1);
  problem.source = function_at(item, "domain.source");
  if (problem.lattice && item.find("domain.gradient") != nullptr)
    problem.lattice->gradient = item.number("domain.gradient");
}

void add_material(const Case& item, Material& region, Posed<GeneralProblem>& posed) {
  const std::string& name = region.name;
  const std::optional<Conductivity> conductivity = conductivity_of(item, name);
  region.conductivity = conductivity.value_or(posed.problem.conductivity);
  region.source = function_at(item, name + ".source");
  region.contact_resistance = item.real(name + ".contact_resistance", 0);
  if (!conductivity && conductivity_of(item, "domain"))
    posed.notes.push_back(fmt::format("'{}' gives no conductivity, and was given the domain's", name));
  if (!region.source && posed.problem.source && posed.problem.source.constant() != 0.0)
    posed.notes.push_back(
        fmt::format("'{}' gives no source, and has none: the domain's holds only where no region is", name));
}

}  // namespace

Posed<GeneralProblem> general_problem(const Case& item) {
  Posed<GeneralProblem> posed = shapes_of(item);
  GeneralProblem& problem = posed.problem;
  problem.exact_f = function_at(item, "exact.f");
  problem.exact_u = function_at(item, "exact.u");
  if (item.is_general()) add_medium(item, problem);
  for (Material& region : problem.regions) add_material(item, region, posed);
  for (Wall& wall : problem.walls) {
    wall.condition = condition_of(item, wall.name);
    for (std::size_t part = 0; part < wall.parts.size(); ++part)
      wall.parts[part].condition = condition_of(item, fmt::format("{}.part{}", wall.name, part));
  }
  if (is_twisted(item) && (problem.source || has_conditions(item, problem)))
    posed.notes.emplace_back(
        "with torsion = true u is Prandtl's function, and the study's conditions and source are not used");
  return posed;
}

Posed<MapProblem> map_problem(const Case& item) {
  Posed<GeneralProblem> general = general_problem(item);
  Posed<MapProblem> posed{item.map(), std::move(general.quantities), std::move(general.notes)};
  if (has_materials(item) || general.problem.lattice)
    throw InputError("map.onto",
                     "a map belongs to a shape alone; leave out the regions, the conductivity, the source "
                     "and the periods");
  if (general.problem.far || general.problem.exact_f || general.problem.exact_u ||
      has_conditions(item, general.problem))
    posed.notes.emplace_back(
        "with [map] the case is the map of the domain, and the study's conditions are not used");
  posed.problem.walls = std::move(general.problem.walls);
  return posed;
}

Question question_of(const Case& item) {
  Question asked{item.word("solver.impedance") == "true", is_twisted(item)};
  Index wall = 0;
  for (const BoundaryTable& boundary : item.study().boundaries) {
    if (is_airfoil(item, boundary.name)) asked.airfoils.push_back(wall);
    wall += boundary.is_region ? 0 : 1;
  }
  return asked;
}

bool is_airfoil(const Case& item, const std::string& boundary) {
  const Setting* flux = item.find(boundary + ".flux");
  return flux != nullptr && !flux->is_number() && item.word(boundary + ".condition") == "floating";
}

}  // namespace szego
