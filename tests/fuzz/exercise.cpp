#include "fuzz/exercise.hpp"

#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "base/formula/program.hpp"
#include "base/text/table_reader.hpp"
#include "base/text/text_file.hpp"
#include "shapes/drawings/drawing_reading.hpp"
#include "shapes/drawings/formats.hpp"

namespace szego::test {
namespace {

void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

}  // namespace

void exercise_formula(const std::string& bytes) {
  const Constants constants{{"p", 3}, {"z0", Complex(0.25, 0.1)}};
  try {
    const Expression formula = Expression::parse(bytes);
    formula.require_names({"z", "t", "p", "z0"});
    require(formula.canonical(constants) == Expression::parse(" " + bytes + " ").canonical(constants),
            "white space changes no identity");
    const std::vector<Complex> z{0, 1, Complex(-2, 0.5), Complex(1e200, -1e-200)};
    const std::vector<double> t{0, 1, pi, -1e300};
    std::vector<Complex> values(z.size());
    for (const Program::Output output : {Program::value, Program::derivative}) {
      Program(formula, constants, {"z", "t", "z'", "t'"}, output)
          .run(std::array{InputColumn::of(z), InputColumn::of(t), InputColumn::of(z), InputColumn::of(t)},
               values);
    }
  } catch (const InputError& error) {
    require(!error.cause().empty(), "a refusal has a cause");
  }
}

void exercise_table(const std::string& bytes) {
  for (const TableKind kind : {TableKind::curve, TableKind::data, TableKind::points}) {
    try {
      const NumberTable table = parse_table(decode_text(bytes, "table.csv"), kind, "table.csv");
      require(table.size() > 0, "a table has rows");
      for (const std::vector<double>& column : table.columns) {
        require(std::ssize(column) == table.size(), "the columns are equally long");
        for (const double value : column) require(std::isfinite(value), "every number is finite");
      }
    } catch (const InputError& error) {
      require(error.cause().starts_with("table.csv:"), "a refusal names the file");
    }
  }
}

void exercise_drawing(const std::string& bytes) {
  for (const std::string name : {"a.dxf", "a.svg", "a.geojson", "a.wkt"}) {
    try {
      const std::array choices{DrawingChoice{}, DrawingChoice{.fill = FillRule::painted}};
      for (const DrawingReading& reading :
           read_drawing(read_sketch(decode_text(bytes, name), name), choices)) {
        require(reading.outlines.empty() != reading.fault.empty(), "a reading has outlines or a fault");
        for (const Outline& outline : reading.outlines)
          require(std::isfinite(outline.path().area()), "every loop has an area");
      }
    } catch (const InputError& error) {
      require(!error.cause().empty(), "a refusal has a cause");
    }
  }
}

}  // namespace szego::test
