#include "conformal/solution/ring_sensitivity.hpp"

#include <algorithm>
#include <cmath>

namespace szego {
namespace {

constexpr double roundings_in_sum = 2;
// The probe is detuned, so beyond this the problem may have no unique solution at all.
constexpr double resonance_of_singular_problem = 2e12;

/// The u that a unit μ in mode k causes on its own curve.
double response(const RingMisfit& misfit, Side side, double k) {
  if (misfit.fixes_one_part) return k == 0 ? 1 : 1 / std::tanh(k * misfit.width / 2) - 1;
  const double own = misfit.on[side].least_grip;
  const double other = misfit.on[1 - side].least_grip;
  const double spread = k == 0 ? misfit.width : std::tanh(k * misfit.width) / k;
  const double conductance = (k * k * spread * (1 - other) + other) / (1 - other + other * spread);
  return 1 / (own + (1 - own) * conductance);
}

/// Where a vanishes in places, a net flux must travel round the ring to where it does not.
double response_to_mean(const RingMisfit& misfit, Side side) {
  const double grip = misfit.on[outer].mean_grip + misfit.on[inner].mean_grip;
  if (grip == 0) return misfit.width;
  return std::min(response(misfit, side, 0), 1 / grip + misfit.width + response(misfit, side, 1));
}

struct Effect {
  double of_mean = 0, of_waves = 0;
};

Effect effect_of(const RingMisfit& misfit, Side side) {
  const CurveMisfit& curve = misfit.on[side];
  if (curve.least_grip == 1 && !misfit.fixes_one_part) return {};
  double waves = curve.largest * response(misfit, side, 1);
  double mean = curve.largest;
  if (!curve.modes.empty()) {
    double sum = curve.largest * response(misfit, side, static_cast<double>(curve.modes.size()));
    for (std::size_t k = 1; k < curve.modes.size(); ++k)
      sum += curve.modes[k] * response(misfit, side, static_cast<double>(k));
    waves = std::min(waves, sum);
    mean = curve.modes[0];
  }
  return {(mean + curve.rounding) * response_to_mean(misfit, side),
          waves + (curve.rounding + curve.of_map) * response(misfit, side, 1)};
}

/// The amplitude of the part of μ that could resonate.
double resonant_part(const CurveMisfit& curve, Index modes) {
  if (modes >= std::ssize(curve.modes)) return std::sqrt(2 * curve.mean_square);
  double square = 0;
  for (Index k = 0; k <= modes; ++k) square += curve.modes[k] * curve.modes[k];
  return std::sqrt(square);
}

}  // namespace

ErrorEstimate estimate_error(const RingMisfit& misfit, double resonance, Index modes) {
  Effect total;
  double direct = 0;
  double resonant = 0;
  double unmagnified = epsilon * misfit.size;
  for (const Side side : both_sides) {
    const CurveMisfit& curve = misfit.on[side];
    const Effect effect = effect_of(misfit, side);
    total = {total.of_mean + effect.of_mean, total.of_waves + effect.of_waves};
    unmagnified = std::max({unmagnified, curve.largest, curve.direct, curve.rounding, curve.of_map});
    direct = std::max({direct, curve.direct, curve.of_map * curve.mean_grip});
    resonant = std::max(resonant, resonance * (resonant_part(curve, modes) + curve.rounding + curve.of_map));
  }
  if (resonance > resonance_of_singular_problem) resonant = std::max(resonant, misfit.size);
  const double error =
      direct + total.of_mean + total.of_waves + resonant + roundings_in_sum * epsilon * misfit.size;
  Weakness weakness = total.of_mean > total.of_waves ? Weakness::weak_robin : Weakness::thinness;
  // A weak a and a thin ring make a probe's answer large too.
  const double without_resonance = std::max(response_to_mean(misfit, outer), response(misfit, outer, 1));
  if (resonant > total.of_mean + total.of_waves && resonance > 10 * without_resonance)
    weakness = Weakness::eigenvalue;
  // Zero data have the solution 0, but at an eigenvalue others too.
  return misfit.size > 0 ? ErrorEstimate{error, error / misfit.size, error / unmagnified, weakness}
                         : ErrorEstimate{error, resonance * epsilon, resonance,
                                         resonance > 0 ? Weakness::eigenvalue : weakness};
}

}  // namespace szego
