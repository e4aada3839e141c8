#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <exception>
#include <iterator>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "results/table.hpp"
#include "szego/types.hpp"

namespace szego {

namespace py = pybind11;

template <class Number>
using Numbers1D = py::array_t<Number, py::array::c_style | py::array::forcecast>;

template <class Number>
py::array_t<Number> to_array(const std::vector<Number>& values) {
  return py::array_t<Number>(std::ssize(values), values.data());
}

template <class Number>
std::vector<Number> to_vector(const py::handle& values) {
  const auto array = values.cast<Numbers1D<Number>>();
  return {array.data(), array.data() + array.size()};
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
