#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "base/formula/program.hpp"
#include "support/problems.hpp"

namespace szego::test {
namespace {

Complex value_of(const std::string& text, Complex z = {0.3, 0.4}) {
  return Expression::parse(text).value({{"z", z}});
}

std::string fault_of(const std::string& text) {
  return error_of([&] { Expression::parse(text).require_names({"z", "radius"}); });
}

TEST(Formula, FollowsMathematicalPrecedence) {
  const Complex z(0.3, 0.4);
  EXPECT_THAT(value_of("-z^2"), IsNear(-z * z, 1e-16));
  EXPECT_THAT(value_of("z^-2"), IsNear(1.0 / (z * z), 1e-15));
  EXPECT_EQ(value_of("1/3"), 1.0 / 3);
  EXPECT_EQ(value_of("2^3^2"), 512.0);
  EXPECT_EQ(value_of("8/4/2 - 1 - 2"), -2.0);
  EXPECT_EQ(value_of("if(1 + 1 < 3, 0.5i, 2)"), Complex(0, 0.5));
  EXPECT_EQ(value_of("min(2, -1) + max(2, -1) * sign(-3)"), -3.0);
}

TEST(Formula, ReadsWhatMatlabNumpyAndPdfsGive) {
  const Complex z(0.3, 0.4);
  EXPECT_THAT(value_of("real(z.^2).*imag(z)./2 + ln(z) + 1j + z**2"),
              IsNear((z * z).real() * 0.2 + std::log(z) + imaginary_unit + z * z, 1e-15));
  EXPECT_THAT(value_of("−2×π + 1e−3 + 1.0D+01"), IsNear(10.001 - two_pi, 1e-14));
}

TEST(Formula, TakesPrincipalBranches) {
  EXPECT_THAT(value_of("sqrt(-4)"), IsNear(Complex(0, 2), 1e-16));
  EXPECT_THAT(value_of("log(-1)"), IsNear(Complex(0, pi), 1e-16));
  EXPECT_THAT(value_of("(-8)^(1/3)"), IsNear(Complex(1, std::sqrt(3.0)), 1e-15));
  EXPECT_THAT(value_of("arg(-2)"), IsNear(pi, 1e-16));
}

TEST(Formula, BlocksAgreeWithTheStandardLibraryAndDerivativesWithDifferences) {
  const std::vector<std::pair<std::string, ComplexFunction>> formulas{
      {"exp(z)/(z - 3) + sqrt(z)*z^3",
       [](Complex z) { return std::exp(z) / (z - 3.0) + std::sqrt(z) * z * z * z; }},
      {"sin(z)*cos(z) + tan(z)", [](Complex z) { return std::sin(z) * std::cos(z) + std::tan(z); }},
      {"sinh(z) + cosh(z)*tanh(z)", [](Complex z) { return std::sinh(z) + std::cosh(z) * std::tanh(z); }},
      {"asin(z) + 2*acos(z) + atan(z)",
       [](Complex z) { return std::asin(z) + 2.0 * std::acos(z) + std::atan(z); }},
      {"asinh(z) + acosh(z) + atanh(z)",
       [](Complex z) { return std::asinh(z) + std::acosh(z) + std::atanh(z); }},
      {"log(abs(z)) + arg(z)*conj(z) + z^z",
       [](Complex z) { return std::log(std::abs(z)) + std::arg(z) * std::conj(z) + std::pow(z, z); }},
      {"cos(3*re(z))*sin(40*im(z)) + exp(re(z))",
       [](Complex z) { return std::cos(3 * z.real()) * std::sin(40 * z.imag()) + std::exp(z.real()); }},
  };
  std::vector<Complex> points(700);
  for (std::size_t j = 0; j < points.size(); ++j)
    points[j] = std::polar(0.6, 0.05 + 0.004 * static_cast<double>(j));
  const std::vector<Complex> direction(points.size(), {0.6, 0.8});
  for (const auto& [text, function] : formulas) {
    std::vector<Complex> values(points.size());
    std::vector<Complex> slopes(points.size());
    const std::array columns{InputColumn::of(points), InputColumn::of(direction)};
    Program(Expression::parse(text), {}, {"z", "z'"}).run(columns, values);
    Program(Expression::parse(text), {}, {"z", "z'"}, Program::derivative).run(columns, slopes);
    for (std::size_t j = 0; j < points.size(); ++j) {
      const Complex step = 1e-6 * direction[j];
      ASSERT_THAT(values[j], IsNear(function(points[j]), 4e-15)) << text;
      ASSERT_THAT(slopes[j], IsNear((function(points[j] + step) - function(points[j] - step)) / 2e-6, 1e-7))
          << text;
    }
  }
}

std::vector<Complex> exponentials(const std::vector<Complex>& points) {
  std::vector<Complex> values(points.size());
  Program(Expression::parse("exp(z)"), {}, {"z"}).run(std::array{InputColumn::of(points)}, values);
  return values;
}

TEST(Formula, TheExponentialOfABlockIsRightToRoundingInEachPart) {
  // One axis at a time shows the exponential, the sine and the cosine alone.
  std::vector<Complex> points{0};
  for (int j = -50000; j <= 50000; ++j) {
    const double share = std::pow(j / 50000.0, 3);
    points.insert(points.end(), {{700 * share, 0}, {0, 1e5 * share}, {0, j * (pi / 2)}});
  }
  const std::vector<Complex> values = exponentials(points);
  for (std::size_t j = 0; j < points.size(); ++j) {
    const auto exact = std::exp(std::complex<long double>(points[j]));
    ASSERT_LE(std::abs(values[j].real() - exact.real()), epsilon * std::abs(exact.real())) << points[j];
    ASSERT_LE(std::abs(values[j].imag() - exact.imag()), epsilon * std::abs(exact.imag())) << points[j];
  }
}

TEST(Formula, TheExponentialOfABlockTakesExtremeArguments) {
  EXPECT_EQ(exponentials({1, 710})[1], Complex(infinity));
  EXPECT_EQ(exponentials({1, -740})[1], std::exp(-740.0));
  EXPECT_THAT(exponentials({1, {0, 1e18}})[1], IsNear(std::polar(1.0, 1e18), epsilon));
  EXPECT_TRUE(std::isnan(exponentials({1, not_a_number})[1].real()));
}

TEST(Formula, FaultsPointAtTheirColumnAndSuggest) {
  EXPECT_THAT(fault_of("1 + 2z"), AllOf(HasSubstr("column 6"), HasSubstr("2*z")));
  EXPECT_THAT(fault_of("z + sine(z)"), AllOf(HasSubstr("column 5"), HasSubstr("did you mean 'sin")));
  EXPECT_THAT(fault_of("2*raduis"), AllOf(HasSubstr("column 3"), HasSubstr("did you mean 'radius'")));
  EXPECT_THAT(fault_of("exp(z"), AllOf(HasSubstr("column 4"), HasSubstr("never closed")));
  EXPECT_THAT(fault_of("0,5*z"), HasSubstr("decimal mark"));
  EXPECT_THAT(fault_of("atan2(z)"), HasSubstr("2 arguments"));
}

TEST(Formula, HasLimitsOnDepthAndLength) {
  EXPECT_THAT(fault_of(std::string(5000, '(') + "z" + std::string(5000, ')')), HasSubstr("limit"));
  EXPECT_THAT(fault_of(std::string(5000, '-') + "z"), HasSubstr("limit"));
  std::string sum = "z";
  for (int j = 0; j < 20000; ++j) sum += "+1";
  EXPECT_EQ(value_of(sum, 0), 20000.0);
  EXPECT_THAT(fault_of(sum + "+" + sum + "+" + sum), HasSubstr("limit"));
}

}  // namespace
}  // namespace szego::test
