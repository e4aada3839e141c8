#include "base/numerics/limit.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace szego {
namespace {

// A step between terms is real, and good for a ratio, at these multiples of its noise.
constexpr double real_step = 10;
constexpr double clean_step = 1e5;
constexpr double steady_ratio = 0.1;
constexpr double least_error_of_ratio = 1e-5;

}  // namespace

Limit limit_of(const std::function<LimitTerm(int)>& term, int count) {
  std::vector<LimitTerm> terms{term(0)};
  const auto step = [&](int k) { return terms[k].value - terms[k - 1].value; };
  Limit best{terms[0].value};
  int last_real = 0;
  for (int k = 1; k < count && k <= last_real + 2; ++k) {
    terms.push_back(term(k));
    if (std::abs(step(k)) > real_step * terms[k].noise) last_real = k;
    const double error = std::abs(step(k)) + terms[k - 1].noise;
    if (error < best.error) best = {terms[k - 1].value, error};
  }
  if (last_real < 3) return best;
  int k = last_real;
  const auto ratio = [&](int at) { return step(at) / step(at - 1); };
  const auto drift = [&](int at) { return std::abs(ratio(at) - ratio(at - 1)); };
  // A smooth function's steps end at once, and a power's sink into the noise.
  const bool fades =
      k + 1 == std::ssize(terms) || std::abs(ratio(k) * step(k)) < 2 * real_step * terms[k + 1].noise;
  if (!fades || !(drift(k) < steady_ratio * ratio(k))) return best;
  while (k > 3 && std::abs(step(k)) < clean_step * terms[k].noise && drift(k - 1) < drift(k)) --k;
  const double q = ratio(k);
  const double error = std::max(least_error_of_ratio, 2 * drift(k));
  // Aitken's extrapolation.
  if (q < 1 - error)
    return {terms[k].value + step(k) * q / (1 - q), std::abs(step(k)) * error / std::pow(1 - q, 2)};
  return {.growth = q < 1 + error ? 0 : std::log(q) / std::log(terms[k - 1].distance / terms[k].distance)};
}

}  // namespace szego
