#include "support/problems.hpp"

#include <algorithm>
#include <complex>
#include <stdexcept>

namespace szego::test {

Manufactured Manufactured::around(Complex pole, double size, double log) {
  return {[=](Complex z) {
            return std::exp((z - pole) / size) + 0.2 * size / (z - pole) + log * std::log(z - pole);
          },
          [=](Complex z) {
            return std::exp((z - pole) / size) / size - 0.2 * size / ((z - pole) * (z - pole)) +
                   log / (z - pole);
          }};
}

Boundary Manufactured::boundary(Condition condition, const std::function<double(double)>& a,
                                const std::function<double(double)>& b) const {
  const auto factor_a = [=](const BoundaryPoint& p) { return a ? a(p.t) : 2 + std::sin(p.t); };
  const auto factor_b = [=](const BoundaryPoint& p) { return b ? b(p.t) : 0.7; };
  const auto data = [=, f = f, derivative = derivative](const BoundaryPoint& p) {
    const double slope = (derivative(p.z) * p.normal).real();
    if (condition == Condition::robin) return factor_a(p) * f(p.z).real() + factor_b(p) * slope;
    if (condition == Condition::neumann) return slope;
    return condition == Condition::imag ? f(p.z).imag() : f(p.z).real();
  };
  return {condition, data, factor_a, factor_b};
}

Problem Manufactured::problem(const DomainPtr& domain, Condition on_outer, Condition on_inner) const {
  return {domain, boundary(on_outer), boundary(on_inner), f};
}

std::vector<Complex> points_in(const Domain& domain) {
  std::vector<Complex> points;
  for (int j = 0; j < 23; ++j) {
    const Complex far = domain.at(outer, two_pi * (j + 0.2) / 23).z;
    const Complex near = domain.at(inner, two_pi * (j + 0.2) / 23).z;
    points.insert(points.end(), {far, near});
    for (const double share : {0.03, 0.5, 0.97}) {
      if (domain.locate(near + share * (far - near)).region == Region::inside)
        points.push_back(near + share * (far - near));
    }
  }
  return points;
}

double largest_error(const Problem& problem, const Solution& solution, const ComplexFunction& exact) {
  const std::vector<Complex> points = points_in(*problem.domain);
  const auto both = [&](Condition condition) {
    return problem.outer.condition == condition && problem.inner.condition == condition;
  };
  const Complex first = solution(points[0]) - exact(points[0]);
  const Complex free(both(Condition::imag) || both(Condition::neumann) ? first.real() : 0,
                     both(Condition::real) ? first.imag() : 0);
  double worst = 0;
  for (const Complex z : points) {
    const Complex error = solution(z) - exact(z) - free;
    const double size = problem.is_laplace() ? std::abs(error.real()) : std::abs(error);
    if (std::isnan(size)) return infinity;
    worst = std::max(worst, size);
  }
  return worst;
}

Complex ellipse(double t, double a, double b) { return {a * std::cos(t), b * std::sin(t)}; }

Complex outer_ellipse(double t) { return ellipse(t, 3, 1.8) - 1.0; }
Complex inner_ellipse(double t) { return std::polar(1.0, 0.5) * ellipse(t, 1, 0.6); }

DomainPtr two_ellipses() { return curves(outer_ellipse, inner_ellipse); }

std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace szego::test
