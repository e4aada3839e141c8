#include "study/case_problem.hpp"

#include "formula/program.hpp"
#include "geometry/mapped.hpp"

namespace szego {
namespace {

/// A formula on a curve, or with Program::derivative its derivative along the normal.
BoundaryFunction::Block on_boundary(const Expression& formula, const Constants& constants,
                                    Program::Output output = Program::value) {
  static const std::vector<std::string> variables{"z", "x", "y", "t", "nx", "ny", "z'", "x'", "y'"};
  const bool needs_t = formula.uses("t");
  const bool needs_normal = formula.uses("nx") || formula.uses("ny") || output == Program::derivative;
  return [=, program = std::make_shared<Program>(formula, constants, variables, output)](
             const BoundaryPoints& points, std::span<Complex> out) {
    const std::span<const Complex> z = points.z();
    const std::span<const Complex> n = needs_normal ? points.normal() : z;
    const Column t = needs_t ? Column::of(points.t()) : Column{};
    program->run(std::array{Column::of(z), Column::real_parts(z), Column::imaginary_parts(z), t,
                            Column::real_parts(n), Column::imaginary_parts(n), Column::of(n),
                            Column::real_parts(n), Column::imaginary_parts(n)},
                 out);
  };
}

BoundaryFunction function_at(const Case& item, const std::string& path) {
  const Setting* setting = item.find(path);
  return setting == nullptr ? BoundaryFunction()
                            : BoundaryFunction::of_blocks(on_boundary(*setting->formula, item.constants()));
}

/// The data that the exact solution has under a curve's condition.
BoundaryFunction derived_data(const Case& item, const Boundary& boundary, Side side) {
  const Setting* f = item.find("exact.f");
  const Expression& exact = *(f != nullptr ? f : item.find("exact.u"))->formula;
  const Condition condition = boundary.condition;
  const auto part = [&](Program::Output output) -> BoundaryFunction::Block {
    // exact.u passes through whole, so that a u that is not real is refused.
    return [block = on_boundary(exact, item.constants(), output), condition, is_f = f != nullptr](
               const BoundaryPoints& points, std::span<Complex> out) {
      block(points, out);
      if (!is_f) return;
      for (Complex& value : out) value = condition == Condition::imag ? value.imag() : value.real();
    };
  };
  if (condition != Condition::robin) {
    return BoundaryFunction::of_blocks(
        part(condition == Condition::neumann ? Program::derivative : Program::value));
  }
  return BoundaryFunction::of_blocks(
      [value = part(Program::value), slope = part(Program::derivative), a = boundary.a, b = boundary.b,
       name = name_of(side)](const BoundaryPoints& points, std::span<Complex> out) {
        std::vector<Complex> slopes(out.size());
        std::vector<double> factors(out.size());
        value(points, out);
        slope(points, slopes);
        a.real_values(points, name + ".a", factors);
        for (std::size_t j = 0; j < out.size(); ++j) out[j] *= factors[j];
        b.real_values(points, name + ".b", factors);
        for (std::size_t j = 0; j < out.size(); ++j) out[j] += factors[j] * slopes[j];
      });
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
        fits_.emplace(key, fit_table_data(item.study().table(*file).numbers, file->text,
                                          *built.problem.domain, side, section + "data_file"));
      }
      const TableData& fit = fits_.at(key);
      boundary.data = fit.function;
      fit_distance = std::fmax(fit_distance, fit.distance);
      if (!fit.note.empty()) built.notes.push_back(fit.note);
    }
    if (!boundary.data) boundary.data = derived_data(item, boundary, side);
  }
  built.quantities = {{"data_fit_distance", fit_distance}};
  return built;
}

}  // namespace szego
