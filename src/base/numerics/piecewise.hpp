#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// Writes a function's values at many arguments.
using FunctionOfReals = std::function<void(std::span<const double> arguments, std::span<Complex> values)>;

/// A polynomial on [−1, 1], by its Chebyshev coefficients.
struct Chebyshev {
  static constexpr int degree = 16;
  std::array<Complex, degree + 1> coefficients{};

  /// Interpolates a function on [first, last], at points that include both ends.
  static Chebyshev through(const FunctionOfReals& function, double first, double last);
  Complex operator()(double x) const;
  [[nodiscard]] Chebyshev derivative() const;
  /// The largest of the last three coefficients.
  [[nodiscard]] double tail() const;
};

/// A place where a function jumps, or has a kink or some other singularity.
struct Break {
  double place;
  /// The length of the interval round it on which a polynomial sufficed, or at which the search ended.
  double width;
};

struct BreakSearch {
  double first, last;
  /// How many intervals the search starts from. What lies between their points goes unseen.
  Index cells;
  /// The absolute error that a polynomial may have.
  double tolerance;
  /// Below this error, a function that is rough everywhere is taken to be noisy.
  double most_noise;
  /// The shortest interval.
  double resolution;
  Index most_halvings = 200'000;
};

/// The breaks in rising order; nothing if the function is too rough to tell.
std::optional<std::vector<Break>> find_breaks(const FunctionOfReals& function, const BreakSearch& search);

}  // namespace szego
