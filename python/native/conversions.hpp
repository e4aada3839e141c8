#pragma once

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <algorithm>
#include <exception>
#include <memory>
#include <ranges>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "results/table.hpp"
#include "solver/stored/restore.hpp"
#include "szego/types.hpp"

namespace szego {

namespace py = pybind11;

// Arrays pass through NumPy's own functions and the buffer protocol. pybind11's reach into NumPy's
// structures, and before version 2.12 they read those of NumPy 2 wrongly.

template <class Number>
constexpr const char* dtype_of = std::is_same_v<Number, Complex> ? "c16"
                                                                 : (std::is_integral_v<Number> ? "i8" : "f8");

template <std::ranges::contiguous_range Numbers>
py::object to_array(const Numbers& values) {
  using Number = std::ranges::range_value_t<Numbers>;
  py::object array = py::module_::import("numpy").attr("empty")(values.size(), dtype_of<Number>);
  std::ranges::copy(values, static_cast<Number*>(py::buffer(array).request(true).ptr));
  return array;
}

template <class Number>
std::vector<Number> to_vector(const py::handle& values) {
  const py::buffer array = py::module_::import("numpy").attr("require")(values, dtype_of<Number>, "CA");
  const py::buffer_info memory = array.request();
  const auto* first = static_cast<const Number*>(memory.ptr);
  return {first, first + memory.size};
}

/// A message may quote a file's name, which need not be UTF-8.
inline py::str to_text(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "replace"); }

inline py::dict to_dict(const Row& row) {
  py::dict cells;
  for (const auto& [name, cell] : row) {
    const auto* text = std::get_if<std::string>(&cell);
    cells[to_text(name)] = text != nullptr ? py::object(to_text(*text)) : py::cast(cell);
  }
  return cells;
}

inline std::unique_ptr<Field> to_field(const py::dict& attributes, const py::dict& arrays) {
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

/// Raises our errors as the classes of szego.errors.
inline void translate_errors(const char* class_of_error) {
  static const char* const name = class_of_error;
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    const auto raise = [](const char* type, const std::exception& error) {
      PyErr_SetObject(py::module_::import("szego.errors").attr(type).ptr(), to_text(error.what()).ptr());
    };
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
      raise("InputError", error);
    } catch (const Error& error) {
      raise(name, error);
    }
  });
}

}  // namespace szego
