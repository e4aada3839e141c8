#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "szego/options.hpp"

namespace szego::test {

/// Seeded choices that are the same with every standard library.
class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  unsigned roll() { return random_(); }
  unsigned pick(unsigned count) { return random_() % count; }
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / 0x1p32;
  }
  double decades(double low, double high) { return std::pow(10.0, between(low, high)); }

 private:
  std::mt19937 random_;
};

/// A number that a solve gave, beside the one that it should be.
struct Comparison {
  /// "u" is the largest error on the boundary, and "u inside" that at a few points.
  std::string name;
  Complex value, expected;
  double estimate;
  /// What the estimate must be small beside to be of use, or 0 for the expected value itself.
  double size = 0;
  /// How far the expected value may be off.
  double doubt = 0;
};

/// One seeded problem, solved.
struct Trial {
  Report report;
  std::vector<Comparison> comparisons;
  Options options;
  /// The problem is so nearly singular that few digits are left.
  bool may_fail = false;
};

/// The digits that a trial asks for in place of a tolerance, from 2 to 10.
inline Index digits_like(double tolerance) {
  return std::clamp<Index>(std::lround(-std::log10(tolerance)) - 2, 2, 10);
}

/// Expects that no error is over ten times its estimate, that an estimate of no use is rare and has a
/// warning, and that u's is typically near its error. Prints a row for the manual's table. Returns u's
/// estimates over its errors, or with digits those of the answers.
std::vector<double> judge_trials(const std::string& family, unsigned count,
                                 const std::function<Trial(unsigned seed)>& solve);

double median_of(std::vector<double> values);
inline constexpr double most_median_excess = 100;

}  // namespace szego::test
