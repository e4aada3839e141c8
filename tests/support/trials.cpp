#include "support/trials.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <complex>

#include "support/problems.hpp"

namespace szego::test {
namespace {

constexpr double most_error_over_estimate = 10;
// An estimate is of no use if it leaves no digit, or fewer than six and five fewer than were asked for.
constexpr double no_digit = 0.1;
constexpr double six_digits = 1e-6;
constexpr double five_digits_fewer = 1e5;
constexpr double most_useless_share = 0.25;

double size_of(const Comparison& item) { return item.size > 0 ? item.size : std::abs(item.expected); }

double error_of(const Comparison& item) {
  if (item.value == item.expected) return 0;
  const double error =
      std::abs(item.value - item.expected) - item.doubt - 4 * epsilon * std::abs(item.expected);
  return std::isnan(error) ? infinity : std::max(error, 0.0);
}

bool is_answer(const Comparison& item) {
  return item.name == "energy" || item.name == "xx" || item.name == "yy" ||
         item.name.starts_with("impedance") || item.name == "torsion_constant";
}

bool is_useless(const Comparison& item, const Trial& trial) {
  // With digits, only the answers need any.
  if (trial.options.digits) return false;
  const bool has_fixed_N = trial.options.N.has_value();
  double most =
      std::max(five_digits_fewer * (has_fixed_N ? trial.report.defect : trial.options.tolerance), six_digits);
  // A field is a derivative, and keeps about half as many digits.
  if (item.name == "largest_field" && most < no_digit) most = std::min(std::sqrt(most), no_digit);
  if (!has_fixed_N) most = std::min(most, no_digit);
  return size_of(item) > 0 && item.estimate > most * size_of(item);
}

}  // namespace

std::vector<double> judge_trials(const std::string& family, unsigned count,
                                 const std::function<Trial(unsigned)>& solve) {
  std::vector<double> excesses;
  bool asks_digits = false;
  double worst_of_u = 0;
  double worst_of_others = 0;
  unsigned failures = 0;
  unsigned useless = 0;
  unsigned useless_by_design = 0;
  for (unsigned seed = 0; seed < count; ++seed) {
    const Trial trial = solve(seed);
    const Report& report = trial.report;
    asks_digits = trial.options.digits.has_value();
    SCOPED_TRACE(fmt::format("seed {}: tolerance {:.1e}, digits {}, defect {:.1e}, N = {} {}", seed,
                             trial.options.tolerance, trial.options.digits.value_or(0), report.defect,
                             report.N, report.message));
    // Without dual solutions, only bounds vouch for the digits, and those end near the ninth.
    const bool is_beyond_bounds =
        trial.options.digits > 8 && report.message.ends_with("a finer tolerance gains nothing");
    EXPECT_TRUE(report.ok || trial.may_fail || is_beyond_bounds);
    failures += report.ok ? 0 : 1;
    bool has_useless = false;
    for (const Comparison& item : trial.comparisons) {
      const bool is_u = item.name == "u" || item.name == "u inside";
      if (!report.ok && !is_u) continue;
      const double error = error_of(item);
      const double ratio = error == 0 ? 0 : error / item.estimate;
      EXPECT_LE(ratio, most_error_over_estimate) << item.name << " is " << item.value << " ± "
                                                 << item.estimate << ", and should be " << item.expected;
      double& worst = is_u ? worst_of_u : worst_of_others;
      worst = worse(worst, ratio);
      if (trial.options.digits && is_answer(item) && trial.report.quantities.electrodes.empty() &&
          size_of(item) > 0 && std::isfinite(size_of(item))) {
        EXPECT_LE(item.estimate, std::pow(10.0, -*trial.options.digits) * size_of(item)) << item.name;
        if (!trial.may_fail)
          excesses.push_back(item.estimate / worse(error + item.doubt, 10 * epsilon * size_of(item)));
      }
      if (item.name == "u" && error > 0 && !trial.options.digits)
        excesses.push_back(item.estimate / worse(error, 10 * epsilon * size_of(item)));
      if (!report.ok || !is_useless(item, trial)) continue;
      has_useless = true;
      EXPECT_FALSE(report.warnings.empty()) << item.name << " has the estimate " << item.estimate;
    }
    useless += has_useless ? 1 : 0;
    useless_by_design += has_useless && trial.may_fail ? 1 : 0;
  }
  EXPECT_LE(useless - useless_by_design, most_useless_share * count);
  const double median = median_of(excesses);
  if (!asks_digits) {
    EXPECT_LT(median, most_median_excess);
  }
  fmt::print("| {} {} | {} | {} | {:.2g} | {:.2g} | {:.2g} |\n", count, family, failures, useless, worst_of_u,
             median, worst_of_others);
  return excesses;
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[values.size() / 2];
}

}  // namespace szego::test
