#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "base/text/strings.hpp"
#include "cli/shared.hpp"
#include "study/numbers.hpp"
#include "szego/transform.hpp"

namespace szego {
namespace {

std::vector<double> fractions(const Arguments& arguments, const std::string& flag,
                              const std::string& otherwise) {
  std::vector<double> values;
  for (const std::string& text : split(arguments.text(flag, otherwise), ','))
    values.push_back(Arguments{{{flag, {text}}}, {}}.fraction(flag, 0));
  return values;
}

/// The worst relative error and the mean cost over points all round a circle; NaN if they are too near the
/// boundary.
std::pair<double, TableCell> measure(double modulus, const std::function<Integral(Complex)>& integrate,
                                     const ComplexFunction& function) {
  constexpr Index angles = 8;
  double error = 0;
  double largest = 0;
  Index evaluations = 0;
  try {
    for (Index j = 0; j < angles; ++j) {
      const Complex w = std::polar(modulus, two_pi * (static_cast<double>(j) + 0.5) / angles);
      const Complex exact = function(w);
      const Integral integral = integrate(w);
      error = std::max(error, std::abs(integral.value - exact));
      largest = std::max(largest, std::abs(exact));
      evaluations += integral.evaluations;
    }
  } catch (const TooNearBoundary&) {
    return {not_a_number, not_a_number};
  }
  return {error / largest, evaluations / angles};
}

int contours(const Arguments& arguments) {
  Table table;
  const std::vector<std::string> names{"fundamental", "hairpin", "opened"};
  for (const double r : fractions(arguments, "--r", "0.01,0.3,0.9")) {
    const ComplexFunction f = [r](Complex z) { return 1.0 / (z - 2.0) + r / (z - r / 2); };
    const TransformPair pair(annulus(r), f);
    for (const double depth : fractions(arguments, "--depth", "0.5,0.1,1e-2,1e-3,1e-6")) {
      const double modulus = 1 - depth * (1 - r);
      for (const double tolerance : fractions(arguments, "--tolerance", "1e-4,1e-7,1e-10,1e-13")) {
        for (const Contour contour : {Contour::fundamental, Contour::hairpin, Contour::opened}) {
          const Quadrature quadrature{contour, tolerance};
          const auto row = [&](const char* integrand, const auto& integral, const ComplexFunction& exact) {
            const auto [error, evaluations] = measure(modulus, integral, exact);
            table.append({{"integrand", integrand},
                          {"r", r},
                          {"distance", depth * (1 - r)},
                          {"contour", names[static_cast<std::size_t>(contour)]},
                          {"tolerance", tolerance},
                          {"evaluations", evaluations},
                          {"error", error}});
          };
          row(
              "kernel", [&](Complex w) { return annulus_kernel(w, 1, r, 1, quadrature); },
              [&](Complex w) { return annulus_kernel(w, 1, r); });
          row(
              "pair", [&](Complex w) { return pair(w, quadrature); }, f);
        }
      }
    }
  }
  print_table(table, arguments);
  return exit_done;
}

}  // namespace

Command contours_command() {
  return {"contours", "Compare the accuracy and cost of the three contours in an annulus",
          format_flags() +
              std::vector<Flag>{
                  {"--r", "A,B", "Inner radii"},
                  {"--depth", "A,B", "Distances from the outer circle, as shares of the ring's width"},
                  {"--tolerance", "A,B", "Tolerances of the quadrature"}},
          contours};
}

}  // namespace szego
