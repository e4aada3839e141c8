#include "support/trials.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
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

bool is_useless(const Comparison& item, const Trial& trial) {
  const bool has_fixed_N = trial.options.N.has_value();
  double most =
      std::max(five_digits_fewer * (has_fixed_N ? trial.report.defect : trial.options.tolerance), six_digits);
  // A field is a derivative, and keeps about half as many digits.
  if (item.name == "largest_field" && most < no_digit) most = std::min(std::sqrt(most), no_digit);
  if (!has_fixed_N) most = std::min(most, no_digit);
  return size_of(item) > 0 && item.estimate > most * size_of(item);
}

}  // namespace

void judge_trials(const std::string& family, unsigned count, const std::function<Trial(unsigned)>& solve) {
  std::vector<double> excesses;
  double worst_of_u = 0;
  double worst_of_others = 0;
  unsigned failures = 0;
  unsigned useless = 0;
  unsigned useless_by_design = 0;
  for (unsigned seed = 0; seed < count; ++seed) {
    const Trial trial = solve(seed);
    const Report& report = trial.report;
    SCOPED_TRACE(fmt::format("seed {}: tolerance {:.1e}, defect {:.1e}, N = {} {}", seed,
                             trial.options.tolerance, report.defect, report.N, report.message));
    EXPECT_TRUE(report.ok || trial.may_fail);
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
      if (item.name == "u" && error > 0)
        excesses.push_back(item.estimate / worse(error, 10 * epsilon * size_of(item)));
      if (!report.ok || !is_useless(item, trial)) continue;
      has_useless = true;
      EXPECT_FALSE(report.warnings.empty()) << item.name << " has the estimate " << item.estimate;
    }
    useless += has_useless ? 1 : 0;
    useless_by_design += has_useless && trial.may_fail ? 1 : 0;
  }
  EXPECT_LE(useless - useless_by_design, most_useless_share * count);
  std::ranges::sort(excesses);
  const double median = excesses.empty() ? 0 : excesses[excesses.size() / 2];
  EXPECT_LT(median, 100);
  fmt::print("| {} {} | {} | {} | {:.2g} | {:.2g} | {:.2g} |\n", count, family, failures, useless, worst_of_u,
             median, worst_of_others);
}

}  // namespace szego::test
