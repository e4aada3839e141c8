#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "szego/options.hpp"

namespace szego {

inline constexpr Index most_digits = 14;

/// The relative error that leaves any number so many significant digits.
inline double error_for(Index digits) { return std::pow(10.0, -static_cast<double>(digits)) / 2; }

/// The tolerance that usually gives them, where only the misfit can be refined.
double tolerance_for(Index digits);

/// The answer with the fewest digits.
struct WorstAnswer {
  std::string name{};
  /// Its estimate over its size.
  double error = 0;

  /// Passes over an answer that is not finite.
  void include(const std::string& other, double estimate, double size);
};

struct FieldSize {
  double error_of_u, size_of_u, least_sigma;
};

/// What a flux's error is measured against: the largest flux, or the one that the energy stands for if none
/// can be told from 0.
double size_of_fluxes(std::span<const double> fluxes, std::span<const double> errors, double energy,
                      const FieldSize& field);

/// Among the capacitances, or the effective tensor, or else the fluxes and the energy. If a case has none of
/// them, it is u.
WorstAnswer worst_quantity(const Quantities& found, std::span<const double> fluxes,
                           std::span<const double> errors, const FieldSize& field);

/// Fails a case whose answer lacks the digits. `cause` may be empty.
void judge_digits(const WorstAnswer& worst, Index digits, const std::string& cause, Report& report);

/// The next tolerance to try after an answer that lacks the digits, or 0 if there is none.
double finer_tolerance(double tolerance, const WorstAnswer& worst, Index digits);

/// Calls solve(options) with finer and finer tolerances, until the result has the options' digits.
/// `report_and_worst` gives a pointer to a result's report and its worst answer, which must be alike on all
/// ranks.
template <class Solve, class Judge>
auto solve_to_digits_by_tolerance(Options options, const Solve& solve, const Judge& report_and_worst) {
  const Index digits = std::exchange(options.digits, std::nullopt).value();
  auto best = solve(options);
  for (;;) {
    const auto [report, worst] = report_and_worst(best);
    options.tolerance = finer_tolerance(std::min(options.tolerance, report->defect), worst, digits);
    if (report->ok && options.tolerance > 0) {
      auto finer = solve(options);
      // A tolerance that is missed may still have given the digits.
      const auto [its_report, its_worst] = report_and_worst(finer);
      if (its_worst.error < worst.error / 2) {
        its_report->ok = true;
        its_report->message.clear();
        best = std::move(finer);
        continue;
      }
    }
    judge_digits(worst, digits, "a finer tolerance gains nothing", *report);
    return best;
  }
}

}  // namespace szego
