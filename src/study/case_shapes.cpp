#include "study/case_shapes.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "base/text/strings.hpp"
#include "shapes/curves/kinds.hpp"
#include "shapes/drawings/wall_marks.hpp"
#include "shapes/outline/arrangement.hpp"
#include "shapes/outline/curve_path.hpp"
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

class ShapeBuilder {
 public:
  explicit ShapeBuilder(const Case& item) : item_(item) {}

  Posed<GeneralProblem> build() {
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
        return Outline::layer(item_.real(boundary.name + ".layer.above", -infinity),
                              item_.real(boundary.name + ".layer.below", infinity));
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
    circles.reserve(table.size());
    for (Index row = 0; row < table.size(); ++row) {
      try {
        circles.push_back(Outline::circle({table.columns[0][row], table.columns[1][row]}, table.radii[row]));
      } catch (const InputError& error) {
        throw InputError(key, fmt::format("{}:{}: {}", file.text, table.lines[row], error.cause()));
      }
    }
    return circles;
  }

  /// A part by layers gives the wall's outlines a vertex at each of its ends.
  WallFunction where_of(const std::string& section, Wall& wall) {
    const Setting* layers = item_.find(section + ".layers");
    if (layers == nullptr) return function_at(item_, section + ".where");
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

  void add_general_walls() {
    GeneralProblem& problem = posed_.problem;
    problem.unbounded = item_.is_unbounded();
    if (item_.find(period_paths()[0]) != nullptr) {
      problem.lattice = {{item_.number(period_paths()[0]), item_.number(period_paths()[1])},
                         item_.number("domain.origin")};
    }
    for (const BoundaryTable& boundary : item_.study().boundaries) {
      std::vector<Outline> outlines = outlines_of(&boundary - item_.study().boundaries.data());
      if (boundary.is_region) {
        problem.regions.push_back({boundary.name, std::move(outlines)});
        continue;
      }
      const std::vector<std::string> sections = boundary.sections();
      Wall wall{boundary.name,
                std::move(outlines),
                {},
                {},
                item_.word(boundary.name + ".overlap") == "true",
                item_.word(boundary.name + ".piece") == "true"};
      for (std::size_t part = 1; part < sections.size(); ++part)
        wall.parts.push_back({where_of(sections[part], wall)});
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
      posed_.problem.walls.push_back({name_of(side), {std::move(outline)}});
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

Posed<GeneralProblem> shapes_of(const Case& item) { return ShapeBuilder(item).build(); }

std::vector<Outline> outlines_of(const Case& item, std::size_t table) {
  return ShapeBuilder(item).outlines_of(table);
}

WallFunction function_at(const Case& item, const std::string& path) {
  const Setting* setting = item.find(path);
  if (setting == nullptr) return {};
  return setting->function ? WallFunction::of_blocks(*setting->function)
                           : on_wall(*setting->formula, item.constants());
}

DomainPtr closed_form_domain(const Case& item) {
  const Setting* map = item.find("domain.map");
  return restore_domain({item.kind().name, item.constants(), map != nullptr ? map->text : ""});
}

}  // namespace szego
