#include "study/case_problem.hpp"

#include "formula/program.hpp"
#include "geometry/mapped.hpp"
#include "study/boundary_formula.hpp"

namespace szego {
namespace {

BoundaryFunction function_at(const Case& item, const std::string& path) {
  const Setting* setting = item.find(path);
  if (setting == nullptr) return {};
  return BoundaryFunction::of_blocks(
      [formula = std::make_shared<BoundaryFormula>(*setting->formula, item.constants(), Program::value)](
          const BoundaryPoints& points, std::span<Complex> out) { formula->run(points, out); });
}

/// The data that the exact solution has under a curve's condition.
BoundaryFunction derived_data(const Case& item, const Boundary& boundary, Side side) {
  const Setting* f = item.find("exact.f");
  const Expression& exact = *(f != nullptr ? f : item.find("exact.u"))->formula;
  return BoundaryFunction::of_blocks(data_of_exact<const BoundaryPoints&>(
      boundary.condition, f != nullptr, exact, item.constants(),
      [boundary, name = name_of(side)](const BoundaryPoints& points, bool is_a, std::span<double> out) {
        (is_a ? boundary.a : boundary.b).real_values(points, name + (is_a ? ".a" : ".b"), out);
      }));
}

}  // namespace

DomainPtr closed_form_domain(const Case& item) {
  const Setting* map = item.find("domain.map");
  return restore_domain({item.kind().name, item.constants(), map != nullptr ? map->text : ""});
}

CurvePair curves_of(const Case& item) {
  CurvePair curves;
  for (const Side side : both_sides) {
    const std::string key = "domain." + name_of(side);
    if (const Setting* file = item.find(key + "_file")) {
      try {
        curves[side] = curve_from_points(item.study().table(*file).numbers.points(), key);
      } catch (const InputError& error) {
        throw InputError(key + "_file", file->text + ": " + error.cause());
      }
      continue;
    }
    const Program program(*item.find(key)->formula, item.constants(), {"t"});
    curves[side] = curve_from_function(
        [&](std::span<const double> t, std::span<Complex> z) { program.run(std::array{Column::of(t)}, z); },
        key);
  }
  return curves;
}

Posed<Problem> ProblemBuilder::build(const Case& item, DomainPtr domain) {
  double fit_distance = not_a_number;
  Posed<Problem> built{
      {std::move(domain), {}, {}, function_at(item, "exact.f"), function_at(item, "exact.u")}};
  for (const Side side : both_sides) {
    const std::string section = name_of(side) + ".";
    Boundary& boundary = side == outer ? built.problem.outer : built.problem.inner;
    boundary = {static_cast<Condition>(item.find(section + "condition")->choice()),
                function_at(item, section + "data"), function_at(item, section + "a"),
                function_at(item, section + "b")};
    if (const Setting* file = item.find(section + "data_file")) {
      // Only these kinds have a θ that is not simply t.
      const std::string key = section + file->text + (item.kind().other_keys.empty() ? "" : item.geometry());
      if (!fits_.contains(key)) {
        if (fits_.size() >= 64) fits_.clear();
        fits_.emplace(
            key, fit_table_data(
                     item.study().table(*file).numbers, file->text,
                     [&](double t) { return built.problem.domain->angle(side, t); }, section + "data_file"));
      }
      const TableData& fit = fits_.at(key);
      boundary.data = BoundaryFunction::of_blocks(
          [function = fit.function](const BoundaryPoints& at, std::span<Complex> out) {
            std::transform(at.theta().begin(), at.theta().end(), out.begin(), function);
          });
      fit_distance = std::fmax(fit_distance, fit.distance);
      if (!fit.note.empty()) built.notes.push_back(fit.note);
    }
    if (!boundary.data) boundary.data = derived_data(item, boundary, side);
  }
  built.quantities = {{"data_fit_distance", fit_distance}};
  return built;
}

}  // namespace szego
