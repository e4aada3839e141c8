#pragma once

#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "szego/szego.hpp"

namespace szego::test {

/// A closed form f with its derivative, from which the data of any condition follow.
struct Manufactured {
  ComplexFunction f, derivative;

  /// exp(z/size) + size/(z − pole) + log·log(z − pole), all seen from the pole.
  static Manufactured around(Complex pole, double size = 1, double log = 0);

  [[nodiscard]] Boundary boundary(Condition condition, const std::function<double(double)>& a = {},
                                  const std::function<double(double)>& b = {}) const;
  [[nodiscard]] Problem problem(const DomainPtr& domain, Condition on_outer, Condition on_inner) const;
};

/// The larger of two errors. Unlike std::max it keeps a NaN, so that a test fails on one.
inline double worse(double first, double second) {
  return std::isnan(first) || first > second ? first : second;
}

/// Points on and between the curves, all round the ring.
std::vector<Complex> points_in(const Domain& domain);

/// The largest error of a solution at those points, after the constant that the conditions leave free.
double largest_error(const Problem& problem, const Solution& solution, const ComplexFunction& exact);

using CurveFormula = std::function<Complex(double)>;

Complex ellipse(double t, double a, double b);
Complex outer_ellipse(double t);
Complex inner_ellipse(double t);
DomainPtr two_ellipses();

/// The text of the error that `work` throws, or "nothing was thrown".
std::string error_of(const std::function<void()>& work);

MATCHER_P2(IsNear, expected, tolerance, "") {
  *result_listener << "off by " << std::abs(Complex(arg) - Complex(expected));
  return std::abs(Complex(arg) - Complex(expected)) <= tolerance;
}

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

}  // namespace szego::test
