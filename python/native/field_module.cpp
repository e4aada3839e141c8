#include "native/conversions.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "results/rates.hpp"
#include "solver/stored/field.hpp"

namespace szego {
namespace {

// Ctrl-C is heeded between blocks.
constexpr std::size_t points_per_block = 1 << 16;

std::unique_ptr<Field> restore(const py::dict& attributes, const py::dict& arrays) {
  StoredSolution stored;
  for (const auto& [name, value] : attributes) {
    if (py::isinstance<py::str>(value)) stored.texts[py::str(name)] = py::str(value);
    if (py::isinstance<py::float_>(value)) stored.numbers[py::str(name)] = value.cast<double>();
  }
  for (const auto& [name, values] : arrays) {
    const auto kind = values.attr("dtype").attr("kind").cast<char>();
    if (kind == 'f') stored.arrays.push_back({py::str(name), "", to_vector<double>(values)});
    if (kind == 'c') stored.arrays.push_back({py::str(name), "", to_vector<Complex>(values)});
  }
  try {
    return restore_field(std::move(stored));
  } catch (const std::out_of_range&) {
    throw Error("the stored solution is incomplete");
  }
}

py::tuple values_at(const Field& field, const py::object& z, double reach) {
  std::vector<Complex> points = to_vector<Complex>(z);
  std::vector<Complex> f;
  std::vector<Complex> gradient;
  for (std::span<Complex> rest = points; !rest.empty();) {
    const std::span<Complex> block = rest.first(std::min(rest.size(), points_per_block));
    for (const Value& value : field.at_snapped(block, reach)) {
      f.push_back(value.f);
      gradient.push_back(value.gradient());
    }
    rest = rest.subspan(block.size());
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  return py::make_tuple(to_array(f), to_array(gradient));
}

py::object images_of(const Field& field, const py::object& z) {
  if (field.series() == nullptr) throw InputError("a case on panels has no conformal map");
  std::vector<Complex> points = to_vector<Complex>(z);
  for (Complex& point : points) {
    const Location place = field.series()->domain()->locate(point);
    point = place.in_closed_domain() ? place.w : Complex(not_a_number, not_a_number);
  }
  return to_array(points);
}

/// Row by row, as `szego eval --boundary` prints them.
py::object samples_along(const Field& field, const std::string& name) {
  std::vector<double> rows;
  for (const auto& [s, z, normal, weight, u, un] : field.boundary(name))
    rows.insert(rows.end(), {s, z.real(), z.imag(), normal.real(), normal.imag(), weight, u, un});
  return to_array(rows);
}

py::list rates_of(const py::dict& columns, double tolerance) {
  Table summary;
  summary.add({"status",
               TableColumn::text,
               {},
               {},
               columns["status"].attr("tolist")().cast<std::vector<std::string>>()});
  for (const char* name : {"series", "N", "K", "defect", "error"})
    summary.add({name, TableColumn::real, to_vector<double>(columns[name])});
  const Table rates = convergence_rates(summary, {}, tolerance);
  py::list rows;
  for (Index row = 0; row < rates.size(); ++row) {
    Row cells;
    for (const TableColumn& column : rates.columns())
      cells.emplace_back(column.name, Table::cell(column, row));
    rows.append(to_dict(cells));
  }
  return rows;
}

}  // namespace
}  // namespace szego

PYBIND11_MODULE(_field, package) {  // NOLINT: the macro is pybind11's
  using namespace szego;
  translate_errors("ResultError");
  py::class_<Field>(package, "Field", py::module_local())
      .def(py::init(&restore))
      .def("at", &values_at)
      .def("image", &images_of)
      .def("bounds", &Field::bounds)
      .def("boundary", &samples_along);
  package.def("rates", &rates_of);
}
