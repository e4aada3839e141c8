#include "base/formula/holomorphic.hpp"

#include <array>
#include <cmath>
#include <complex>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/formula/program.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

Complex run_at(const Program& program, Complex z, Complex direction) {
  Complex result;
  program.run(std::array{InputColumn::of(std::span<const Complex>(&z, 1)),
                         InputColumn::of(std::span<const Complex>(&direction, 1))},
              {&result, 1});
  return result;
}

}  // namespace

Holomorphic holomorphic_function(const Expression& formula, const Constants& constants) {
  const std::vector<std::string> variables{"z", "z'"};
  const auto value = std::make_shared<Program>(formula, constants, variables);
  const auto slope = std::make_shared<Program>(formula, constants, variables, Program::derivative);
  for (int j = -6; j <= 6; ++j) {
    const Complex z = std::polar(std::pow(7.3, j), 0.4 + 2.4 * j);
    const Complex along_x = run_at(*slope, z, 1);
    const Complex along_y = run_at(*slope, z, imaginary_unit);
    if (std::abs(along_y - imaginary_unit * along_x) > 1e-6 * (std::abs(along_x) + std::abs(along_y)))
      throw InputError("it is not holomorphic at z = " + brief(z) + "; write u = x as z, and u = y as -i*z");
  }
  return {[value](Complex z) { return run_at(*value, z, 0); },
          [slope](Complex z) { return run_at(*slope, z, 1); }};
}

}  // namespace szego
