#include "base/formula/rounding.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "base/formula/scalar.hpp"

namespace szego {
namespace {

// Slopes are taken over this many times an operand's error. A change that does not shrink with the step is a
// jump or a cut, and no rounding.
constexpr double long_step = 1e4;
constexpr double short_step = 1e2;
// The vectorised functions are a few roundings off.
constexpr double roundings_in_operation = 4;

}  // namespace

double rounding_of(const Expression& formula, const Constants& values,
                   const std::map<std::string, double>& doubts) {
  std::vector<Complex> results;
  std::vector<double> errors;
  for (const Node& node : formula.nodes()) {
    std::array<Complex, 3> operands{node.op == Op::name ? values.at(node.name) : node.value};
    for (int j = 0; j < arity(node.op); ++j) operands[j] = results[node.operands[j]];
    const Complex result = results.emplace_back(apply(node.op, operands[0], operands[1], operands[2]));
    double error = (node.op >= Op::exp ? roundings_in_operation * epsilon * std::abs(result) : 0) +
                   (doubts.contains(node.name) ? doubts.at(node.name) : 0);
    for (int j = 0; j < arity(node.op); ++j) {
      const auto change = [&](double step) {
        std::array moved = operands;
        moved[j] += step * errors[node.operands[j]];
        return std::abs(apply(node.op, moved[0], moved[1], moved[2]) - result);
      };
      if (change(short_step) < change(long_step) / 2) error += change(long_step) / long_step;
    }
    errors.push_back(error);
  }
  return errors.back();
}

}  // namespace szego
