#include "support/exact_quantities.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/numerics/legendre.hpp"
#include "shapes/outline/edge.hpp"

namespace szego::test {
namespace {

constexpr int panels_on_edge = 24;

double largest_field_on(const Edge& edge, const ComplexFunction& derivative) {
  constexpr int samples = 200;
  const auto field = [&](double s) { return std::abs(derivative(edge.point(std::clamp(s, 0.0, 1.0)))); };
  double best = 0;
  for (int j = 1; j <= samples; ++j) best = field(1.0 * j / samples) > field(best) ? 1.0 * j / samples : best;
  for (int halving = 0; halving < 30; ++halving) {
    const double step = std::ldexp(1.0 / samples, -halving);
    best =
        std::max({best, best - step, best + step}, [&](double a, double b) { return field(a) < field(b); });
  }
  return field(best);
}

}  // namespace

ExactQuantities quantities_of(const Manufactured& exact, const GeneralProblem& problem) {
  ExactQuantities found{.energy = 0, .largest_field = 0};
  for (const Wall& wall : problem.walls) {
    const Path& path = wall.outlines[0].path();
    const double sign = (path.area() > 0) == found.fluxes.empty() ? 1 : -1;
    long double flux = 0;
    long double energy = 0;
    std::complex<long double> blasius = 0;
    for (const Edge& edge : path.edges) {
      found.largest_field = std::max(found.largest_field, largest_field_on(edge, exact.derivative));
      for (int node = 0; node < panels_on_edge * order; ++node) {
        const int panel = node / order;
        const double s = (panel + (1 + gauss().nodes[node % order]) / 2) / panels_on_edge;
        const Complex slope = exact.derivative(edge.point(s));
        const Complex df =
            slope * edge.velocity(s) * (sign * gauss().weights[node % order] / 2 / panels_on_edge);
        const double u = exact.f(edge.point(s)).real();
        flux += df.imag();
        energy += u * df.imag();
        blasius += slope * df;
        // A curve that is fitted by polynomials is this rough.
        found.rounding += (edge.is_line() ? 2 : 16) * epsilon * std::abs(df) *
                          std::max({1.0, std::abs(u), std::abs(slope)});
      }
    }
    found.fluxes.push_back(static_cast<double>(flux));
    found.energy += static_cast<double>(energy);
    found.forces.push_back(std::conj(imaginary_unit * Complex(blasius)) / 2.0);
  }
  return found;
}

}  // namespace szego::test
