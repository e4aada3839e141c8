#include "solver/ring_problem.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/formula/program.hpp"
#include "equations/laplace/study/exact_data.hpp"
#include "study/case_tables.hpp"

namespace szego {
namespace {

BoundaryFunction on_curve(const WallFunction::Block& function) {
  return BoundaryFunction::of_blocks([function](const BoundaryPoints& points, std::span<Complex> out) {
    std::vector<WallPoint> all;
    for (std::size_t j = 0; j < points.size(); ++j)
      all.push_back({points.z()[j], points.normal()[j], points.t()[j], 0});
    function(all, out);
  });
}

BoundaryFunction function_on_curve(const Case& item, const std::string& path) {
  const Setting* setting = item.find(path);
  if (setting == nullptr) return {};
  if (setting->function) return on_curve(*setting->function);
  return BoundaryFunction::of_blocks(
      [formula = std::make_shared<BoundaryFormula>(*setting->formula, item.constants(), Program::value)](
          const BoundaryPoints& points, std::span<Complex> out) { formula->run(points, out); });
}

/// The data that the exact solution has under a curve's condition.
BoundaryFunction data_on_curve(const Case& item, const Boundary& boundary, Side side) {
  const Setting* f = item.find("exact.f");
  const Expression& exact = *(f != nullptr ? f : item.find("exact.u"))->formula;
  return BoundaryFunction::of_blocks(data_of_exact<const BoundaryPoints&>(
      boundary.condition, f != nullptr, exact, item.constants(),
      [boundary, name = name_of(side)](const BoundaryPoints& points, bool is_a, std::span<double> out) {
        (is_a ? boundary.a : boundary.b).real_values(points, name + (is_a ? ".a" : ".b"), out);
      }));
}

BoundaryFunction data_from_table(const PlacedData& placed) {
  return BoundaryFunction::of_blocks([placed](const BoundaryPoints& at, std::span<Complex> out) {
    if (placed.shares_the_angle && placed.reading->of_angle) {
      std::ranges::transform(at.theta(), out.begin(), placed.reading->of_angle);
    } else {
      std::ranges::transform(at.z(), at.t(), out.begin(), placed);
    }
  });
}

}  // namespace

CurvePair curves_of(const Case& item) {
  CurvePair curves;
  for (const Side side : both_sides) {
    const std::string key = "domain." + name_of(side);
    if (const Setting* file = item.find(key + "_file")) {
      const OutlineReading& reading = outline_in(item, *file);
      try {
        curves[side] = reading.nearest_curve();
      } catch (const InputError& error) {
        throw InputError(key + "_file", file->text + ": " + error.cause() +
                                            "; panels can solve it, without K, basis, relation and method");
      }
      continue;
    }
    const Program program(*item.find(key)->formula, item.constants(), {"t"});
    curves[side] =
        curve_from_function([&](std::span<const double> t,
                                std::span<Complex> z) { program.run(std::array{InputColumn::of(t)}, z); },
                            key);
  }
  return curves;
}

Posed<Problem> ring_problem(const Case& item, DomainPtr domain) {
  Posed<Problem> built{
      {std::move(domain), {}, {}, function_on_curve(item, "exact.f"), function_on_curve(item, "exact.u")}};
  for (const Side side : both_sides) {
    const std::string section = name_of(side) + ".";
    Boundary& boundary = side == outer ? built.problem.outer : built.problem.inner;
    boundary = {static_cast<Condition>(item.find(section + "condition")->choice()),
                function_on_curve(item, section + "data"), function_on_curve(item, section + "a"),
                function_on_curve(item, section + "b")};
    if (const Setting* file = item.find(section + "data_file"))
      boundary.data = data_from_table(data_in(item, *file));
    if (!boundary.data) boundary.data = data_on_curve(item, boundary, side);
  }
  const TableFindings found = findings_of(item);
  built.notes = found.notes;
  built.quantities = {{"data_fit_distance", found.data_fit_distance}};
  if (!std::isnan(found.polygon_distance))
    built.quantities.emplace_back("polygon_distance", found.polygon_distance);
  return built;
}

}  // namespace szego
