#include "equations/laplace/study/general_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/formula/holomorphic.hpp"
#include "base/text/strings.hpp"
#include "shapes/drawings/wall_marks.hpp"
#include "shapes/outline/arrangement.hpp"
#include "shapes/outline/curve_path.hpp"
#include "solver/ring_problem.hpp"
#include "study/boundary_formula.hpp"
#include "study/case_drawings.hpp"
#include "study/case_tables.hpp"
#include "study/numbers.hpp"

namespace szego {
namespace {

WallFunction on_wall(const Expression& formula, const Constants& constants,
                     Program::Output output = Program::value) {
  const auto compiled = std::make_shared<BoundaryFormula>(formula, constants, output);
  if (output == Program::value && !compiled->varies()) {
    const Complex value = formula.value(constants);
    if (value.imag() == 0 && std::isfinite(value.real())) return value.real();
  }
  std::vector<double> landmarks;
  if (formula.uses("x") || formula.uses("z") || formula.uses("t")) {
    for (const Complex part : formula.constant_parts(constants))
      landmarks.insert(landmarks.end(), {part.real(), -part.real()});
  }
  const auto block = [compiled](std::span<const WallPoint> points, std::span<Complex> out) {
    compiled->run(points, out);
  };
  return WallFunction::of_blocks(block).with_landmarks(std::move(landmarks));
}

class GeneralBuilder {
 public:
  explicit GeneralBuilder(const Case& item) : item_(item) {}

  Posed<GeneralProblem> build() {
    GeneralProblem& problem = posed_.problem;
    problem.exact_f = function_at("exact.f");
    problem.exact_u = function_at("exact.u");
    if (item_.is_general()) {
      add_general_walls();
    } else {
      add_ring_walls();
    }
    const TableFindings found = findings_of(item_);
    posed_.notes.insert(posed_.notes.end(), found.notes.begin(), found.notes.end());
    posed_.quantities = {{"fit_distance", found.fit_distance},
                         {"data_fit_distance", found.data_fit_distance}};
    if (!std::isnan(found.polygon_distance))
      posed_.quantities.emplace_back("polygon_distance", found.polygon_distance);
    if (item_.is_twisted()) note_unused_conditions();
    while (straighten_a_fit_that_meets_a_wall()) {
    }
    return std::move(posed_);
  }

  [[nodiscard]] std::vector<Outline> outlines_of(std::size_t index) {
    const BoundaryTable& boundary = item_.study().boundaries[index];
    const std::string key = item_.shape_path(boundary);
    if (!boundary.line.empty())
      return {shape(key, [&] {
        if (boundary.line == "rectangle")
          return Outline::rectangle(item_.vertices(index)[0].z, item_.vertices(index)[1].z);
        return (boundary.line == "slit" ? Outline::slit : Outline::polygon)(item_.vertices(index));
      })};
    if (key.starts_with(boundary.name + ".layer."))
      return {shape(boundary.name, [&] {
        return Outline::layer(real_at(boundary.name + ".layer.above", -infinity),
                              real_at(boundary.name + ".layer.below", infinity));
      })};
    if (key.ends_with(".curve")) return {of_formula(key)};
    if (const auto drawing = key.ends_with(".file") ? drawing_in(item_, *item_.find(key)) : nullptr)
      return drawing->outlines;
    if (key.ends_with(".file"))
      return {of_table(key, !boundary.is_region && item_.word(boundary.name + ".overlap") != "true")};
    if (key.ends_with(".circles_file")) return of_circles(key);
    return {shape(key, [&] {
      return Outline::circle(item_.number(boundary.name + ".circle.centre"),
                             require_real(item_.number(key), key));
    })};
  }

 private:
  void note_unused_conditions() {
    const auto has_condition = [&](const Wall& wall) {
      return item_.find(wall.name + ".condition") != nullptr;
    };
    if (posed_.problem.source || std::ranges::any_of(posed_.problem.walls, has_condition))
      posed_.notes.emplace_back(
          "with torsion = true u is Prandtl's function, and the study's conditions and source are not used");
  }

  [[nodiscard]] WallFunction function_at(const std::string& path) const {
    const Setting* setting = item_.find(path);
    if (setting == nullptr) return {};
    return setting->function ? WallFunction::of_blocks(*setting->function)
                             : on_wall(*setting->formula, item_.constants());
  }

  [[nodiscard]] double real_at(const std::string& path, double otherwise) const {
    return item_.find(path) != nullptr ? require_real(item_.number(path), path) : otherwise;
  }

  [[nodiscard]] std::optional<Conductivity> conductivity_of(const std::string& section) const {
    const std::string path = section + ".conductivity";
    if (item_.find(path) != nullptr) return real_at(path, 1);
    if (item_.find(path + ".along") == nullptr) return std::nullopt;
    return Conductivity(real_at(path + ".along", 1), real_at(path + ".across", 1),
                        real_at(path + ".angle", 0));
  }

  /// Puts a shape's faults under its key, and a table's under its file too.
  template <class Make>
  Outline shape(const std::string& key, const Make& make) const {
    try {
      return make();
    } catch (const InputError& error) {
      const Setting* setting = item_.find(key);
      const bool is_table = setting != nullptr && setting->key->names_a_file();
      throw InputError(key, (is_table ? setting->text + ": " : "") + error.cause());
    }
  }

  [[nodiscard]] Outline of_formula(const std::string& key) const {
    Expression formula = *item_.find(key)->formula;
    const Complex origin = formula.take_constant_terms(item_.constants());
    const Program program(formula, item_.constants(), {"t"});
    return shape(key, [&] {
      return Outline(
          path_of_curve([&](std::span<const double> t,
                            std::span<Complex> z) { program.run(std::array{InputColumn::of(t)}, z); },
                        origin));
    });
  }

  [[nodiscard]] Outline of_table(const std::string& key, bool is_wall = true) {
    const OutlineReading& reading = outline_in(item_, *item_.find(key));
    if (reading.polygon_distance() > 0 && is_wall) fitted_[posed_.problem.walls.size()] = item_.find(key);
    return shape(key, [&] { return reading.outline(); });
  }

  /// Crossing is judged on the user's own polygons. Returns whether it has changed a wall.
  bool straighten_a_fit_that_meets_a_wall() {
    std::vector<const Path*> paths;
    std::vector<std::size_t> walls;
    for (std::size_t wall = 0; wall < posed_.problem.walls.size() && !fitted_.empty(); ++wall) {
      for (const Outline& outline : posed_.problem.walls[wall].outlines) {
        if (!outline.path().layer && !posed_.problem.walls[wall].overlap) paths.push_back(&outline.path());
      }
      walls.resize(paths.size(), wall);
    }
    const auto contact = paths.empty() ? std::nullopt : Arrangement(paths).find_contact();
    if (!contact) return false;
    const auto fit =
        fitted_.find(walls[fitted_.contains(walls[contact->second]) ? contact->second : contact->first]);
    if (fit == fitted_.end()) return false;
    const Setting& file = *fit->second;
    const std::string cause = fmt::format("{}: the curve through its points meets a boundary near z = {}",
                                          file.text, brief(contact->place));
    if (join_of(item_, file) == Join::smooth)
      throw InputError(file.key->path(), cause + R"(, with join = "smooth")");
    posed_.notes.push_back(
        fmt::format("{}: {}, so they were joined by straight sides instead", file.key->path(), cause));
    posed_.problem.walls[fit->first].outlines = {
        Outline(trace_polygon(outline_in(item_, file).points()).path)};
    fitted_.erase(fit);
    return true;
  }

  [[nodiscard]] std::vector<Outline> of_circles(const std::string& key) const {
    const Setting& file = *item_.find(key);
    const NumberTable& table = item_.study().table(file).numbers;
    std::vector<Outline> circles;
    for (Index row = 0; row < table.size(); ++row) {
      try {
        circles.push_back(Outline::circle({table.columns[0][row], table.columns[1][row]}, table.radii[row]));
      } catch (const InputError& error) {
        throw InputError(key, fmt::format("{}:{}: {}", file.text, table.lines[row], error.cause()));
      }
    }
    return circles;
  }

  /// The data that the exact solution has under a condition.
  [[nodiscard]] WallFunction derived_data(const WallCondition& given, const std::string& section) const {
    if (given.condition != Condition::dirichlet && item_.has_materials())
      throw InputError(
          section + ".data",
          "missing; with regions, a conductivity or a source, only dirichlet data are taken from [exact]");
    const Setting* f = item_.find("exact.f");
    const Expression& exact = *(f != nullptr ? f : item_.find("exact.u"))->formula;
    return WallFunction::of_blocks(data_of_exact<std::span<const WallPoint>>(
        given.condition, f != nullptr, exact, item_.constants(),
        [given, section](auto points, bool is_a, std::span<double> out) {
          (is_a ? given.a : given.b).real_values(points, section + (is_a ? ".a" : ".b"), out);
        }));
  }

  [[nodiscard]] WallFunction table_data(const std::string& key) const {
    return [placed = data_in(item_, *item_.find(key))](const WallPoint& point) {
      return placed(point.z, point.t);
    };
  }

  [[nodiscard]] WallCondition condition_of(const std::string& section) const {
    if (item_.is_map() || item_.is_twisted()) return {};
    WallCondition given{static_cast<Condition>(item_.find(section + ".condition")->choice()),
                        function_at(section + ".data"), function_at(section + ".a"),
                        function_at(section + ".b"),
                        require_real(item_.number(section + ".flux"), section + ".flux")};
    if (given.condition == Condition::floating) return given;
    if (item_.find(section + ".data_file") != nullptr) given.data = table_data(section + ".data_file");
    if (!given.data) given.data = derived_data(given, section);
    return given;
  }

  /// A part by layers gives the wall's outlines a vertex at each of its ends.
  WallFunction where_of(const std::string& section, Wall& wall) {
    const Setting* layers = item_.find(section + ".layers");
    if (layers == nullptr) return function_at(section + ".where");
    const Setting& file = *item_.find(wall.name + ".file");
    const std::shared_ptr<const Sketch>& sketch = item_.study().table(file).sketch;
    try {
      if (!sketch) throw InputError("it is a table, and only a drawing has layers");
      const WallMarks marks = mark_wall(wall.outlines, *sketch, layers->items, scale_of(item_, wall.name));
      if (marks.stray)
        posed_.notes.push_back(
            fmt::format("{}: {}: a curve at z = {} lies off the boundary, and marks nothing",
                        layers->key->path(), file.text, brief(*marks.stray)));
      return marks.where;
    } catch (const InputError& error) {
      throw InputError(layers->key->path(), file.text + ": " + error.cause());
    }
  }

  void add_region(const std::string& name, std::vector<Outline> outlines) {
    GeneralProblem& problem = posed_.problem;
    const std::optional<Conductivity> conductivity = conductivity_of(name);
    problem.regions.push_back({name, std::move(outlines), conductivity.value_or(problem.conductivity),
                               function_at(name + ".source"), real_at(name + ".contact_resistance", 0)});
    if (!conductivity && conductivity_of("domain"))
      posed_.notes.push_back(fmt::format("'{}' gives no conductivity, and was given the domain's", name));
    if (!problem.regions.back().source && problem.source && problem.source.constant() != 0.0)
      posed_.notes.push_back(fmt::format(
          "'{}' gives no source, and has none: the domain's holds only where no region is", name));
  }

  void add_general_walls() {
    GeneralProblem& problem = posed_.problem;
    problem.unbounded = item_.is_unbounded();
    if (const Setting* far = item_.find("domain.far")) {
      try {
        const Holomorphic function = holomorphic_function(*far->formula, item_.constants());
        problem.far = function.value;
        problem.far_derivative = function.derivative;
      } catch (const InputError& error) {
        throw InputError("domain.far", error.cause());
      }
    }
    problem.conductivity = conductivity_of("domain").value_or(1);
    problem.source = function_at("domain.source");
    if (item_.find(period_paths()[0]) != nullptr) {
      problem.lattice = {{item_.number(period_paths()[0]), item_.number(period_paths()[1])},
                         item_.number("domain.origin")};
      if (item_.find("domain.gradient") != nullptr)
        problem.lattice->gradient = item_.number("domain.gradient");
    }
    for (const BoundaryTable& boundary : item_.study().boundaries) {
      std::vector<Outline> outlines = outlines_of(&boundary - item_.study().boundaries.data());
      if (boundary.is_region) {
        add_region(boundary.name, std::move(outlines));
        continue;
      }
      const std::vector<std::string> sections = boundary.sections();
      Wall wall{boundary.name,
                std::move(outlines),
                condition_of(boundary.name),
                {},
                item_.word(boundary.name + ".overlap") == "true",
                item_.word(boundary.name + ".piece") == "true"};
      for (std::size_t part = 1; part < sections.size(); ++part)
        wall.parts.push_back({where_of(sections[part], wall), condition_of(sections[part])});
      for (const auto& [part, name] : boundary.part_names) wall.parts[part].name = name;
      problem.walls.push_back(std::move(wall));
    }
  }

  void add_ring_walls() {
    const DomainPtr domain = item_.kind().name == "curves" ? nullptr : closed_form_domain(item_);
    for (const Side side : both_sides) {
      const std::string key = "domain." + name_of(side);
      Outline outline = domain ? outline_of(*domain, side)
                               : (item_.find(key) != nullptr ? of_formula(key) : of_table(key + "_file"));
      posed_.problem.walls.push_back({name_of(side), {std::move(outline)}, condition_of(name_of(side))});
    }
    for (const std::string& note : domain ? domain->quality().notes : std::vector<std::string>())
      posed_.notes.push_back(note);
  }

  const Case& item_;
  Posed<GeneralProblem> posed_;
  /// By wall: the tables whose outlines are not their polygons.
  std::map<std::size_t, const Setting*> fitted_;
};

}  // namespace

Posed<GeneralProblem> general_problem(const Case& item) { return GeneralBuilder(item).build(); }

std::vector<Outline> outlines_of(const Case& item, std::size_t table) {
  return GeneralBuilder(item).outlines_of(table);
}

Posed<MapProblem> map_problem(const Case& item) {
  Posed<GeneralProblem> general = general_problem(item);
  Posed<MapProblem> posed{item.map(), std::move(general.quantities), std::move(general.notes)};
  if (item.has_materials() || general.problem.lattice)
    throw InputError("map.onto",
                     "a map belongs to a shape alone; leave out the regions, the conductivity, the source "
                     "and the periods");
  bool has_problem = general.problem.far || general.problem.exact_f || general.problem.exact_u;
  for (const Wall& wall : general.problem.walls)
    has_problem = has_problem || item.find(wall.name + ".condition") != nullptr;
  if (has_problem)
    posed.notes.emplace_back(
        "with [map] the case is the map of the domain, and the study's conditions are not used");
  posed.problem.walls = std::move(general.problem.walls);
  return posed;
}

}  // namespace szego
