#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "study/boundary_formula.hpp"

namespace szego {

/// The data that an exact f or u has under a condition. coefficient(points, is_a, out) gives a or b.
template <class Points, class Coefficient>
auto data_of_exact(Condition condition, bool is_f, const Expression& exact, const Constants& constants,
                   Coefficient coefficient) {
  const auto part = [&](Program::Output output) {
    // An exact u passes through whole, so that one that is not real is refused.
    return [formula = std::make_shared<BoundaryFormula>(exact, constants, output), condition, is_f](
               Points points, std::span<Complex> out) {
      formula->run(points, out);
      for (Complex& value : is_f ? out : out.first(0))
        value = condition == Condition::imag ? value.imag() : value.real();
    };
  };
  using Block = std::function<void(Points, std::span<Complex>)>;
  if (condition != Condition::robin)
    return Block(part(condition == Condition::neumann ? Program::derivative : Program::value));
  return Block([value = part(Program::value), slope = part(Program::derivative), coefficient](
                   Points points, std::span<Complex> out) {
    std::vector<Complex> slopes(out.size());
    std::vector<double> factors(out.size());
    value(points, out);
    slope(points, slopes);
    coefficient(points, true, std::span(factors));
    for (std::size_t j = 0; j < out.size(); ++j) out[j] *= factors[j];
    coefficient(points, false, std::span(factors));
    for (std::size_t j = 0; j < out.size(); ++j) out[j] += factors[j] * slopes[j];
  });
}

}  // namespace szego
