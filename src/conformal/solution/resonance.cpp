#include "conformal/solution/resonance.hpp"

#include <cmath>
#include <complex>
#include <memory>
#include <span>
#include <vector>

#include "base/least_squares/singular_values.hpp"
#include "base/numerics/periodic_function.hpp"

namespace szego {
namespace {

// Exactly at an eigenvalue LSQR would return a small solution. This far from it, it finds the large one.
constexpr double detuning = 1 + 1e-13;

BoundaryFunction random_data(const Boundary& boundary, Index degree, Index seed) {
  FourierSeries series(degree);
  series[0] = 1;
  for (Index k = 1; k <= degree; ++k) series[k] = std::polar(1.0, pi * scattered(seed * degree + k));
  return BoundaryFunction::of_blocks([boundary, wave = std::make_shared<PeriodicFunction>(series)](
                                         const BoundaryPoints& points, std::span<Complex> out) {
    std::vector<double> a(points.size());
    std::vector<double> b(points.size());
    boundary.a.real_values(points, "a", a);
    boundary.b.real_values(points, "b", b);
    // The squares keep the data smooth where a or b changes sign.
    for (std::size_t j = 0; j < out.size(); ++j)
      out[j] = (*wave)(points.phi()[j]).real() * std::hypot(a[j], b[j] / points.speed()[j]);
  });
}

}  // namespace

Problem with_random_data(const Problem& problem, Index degree, Index seed) {
  Problem probe{problem.domain, problem.outer, problem.inner};
  for (const Side side : both_sides) {
    Boundary& boundary = side == outer ? probe.outer : probe.inner;
    boundary.data = 0.0;
    if (boundary.condition != Condition::robin) continue;
    boundary.data = random_data(problem.on(side), degree, 2 * seed + side);
    boundary.a =
        BoundaryFunction::of_blocks([a = boundary.a](const BoundaryPoints& points, std::span<Complex> out) {
          a.values(points, "a", out);
          for (Complex& value : out) value *= detuning;
        });
  }
  return probe;
}

}  // namespace szego
