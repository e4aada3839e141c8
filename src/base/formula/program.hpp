#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "base/formula/graph.hpp"
#include "base/formula/kernels.hpp"

namespace szego {

/// Where the values of one variable are: `stride` doubles apart, with `im` null for a real variable.
struct InputColumn {
  const double* re = nullptr;
  const double* im = nullptr;
  int stride = 1;

  static InputColumn of(std::span<const double> values) { return {values.data(), nullptr, 1}; }
  static InputColumn of(std::span<const Complex> values) { return {parts(values), parts(values) + 1, 2}; }
  static InputColumn real_parts(std::span<const Complex> values) { return {parts(values), nullptr, 2}; }
  static InputColumn imaginary_parts(std::span<const Complex> values) {
    return {parts(values) + 1, nullptr, 2};
  }

 private:
  static const double* parts(std::span<const Complex> values) {
    return reinterpret_cast<const double*>(values.data());
  }
};

/// A formula compiled for evaluation at many points. One object must not run in two threads at once.
class Program {
 public:
  enum Output { value, derivative };

  /// `variables` orders the columns that run() takes. A derivative also reads the rates "x'" of its
  /// variables.
  Program(const Expression& expression, const Constants& constants, const std::vector<std::string>& variables,
          Output output = value);

  void run(std::span<const InputColumn> variables, std::span<Complex> results) const;

 private:
  struct Step {
    Op op;
    std::array<int, 3> operands;
    int result;
  };
  struct Load {
    int variable, result;
  };
  std::vector<Load> loads_;
  std::vector<Step> steps_;
  int result_ = 0;
  mutable std::vector<Register> registers_;
};

}  // namespace szego
