#include "equations/laplace/study/exact_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text/strings.hpp"
#include "equations/laplace/study/keys.hpp"

namespace szego {
namespace {

// A difference is telling beyond this many times the known errors, and this share of u.
constexpr double margin_over_errors = 100;
constexpr double least_difference = 1e-9;

}  // namespace

void check_exact_inside(const Case& item, std::span<const std::pair<Complex, double>> samples,
                        Report& report) {
  if (samples.empty()) return;
  const Setting& exact = *item.find(item.find("exact.f") != nullptr ? "exact.f" : "exact.u");
  Constants values = item.constants();
  const auto exact_at = [&](Complex z) {
    values["z"] = z;
    values["x"] = z.real();
    values["y"] = z.imag();
    return exact.formula->value(values).real();
  };
  // The boundary's point takes off any constant that the conditions leave free.
  const double shift = samples[0].second - exact_at(samples[0].first);
  double size = 0;
  double worst = 0;
  Complex place;
  for (const auto& [z, u] : samples) {
    if (std::isnan(u - shift)) continue;
    size = std::max(size, std::abs(u));
    const double difference = std::abs(u - shift - exact_at(z));
    if (difference <= worst) continue;
    worst = std::isnan(difference) ? infinity : difference;
    place = z;
  }

  if (!(worst >
        std::max(margin_over_errors * (report.error + report.error_estimate), least_difference * size)))
    return;
  report.error = worst;
  report.warnings.push_back(
      fmt::format("{} {}, or has a singularity in the domain{}: it agrees with the solution on "
                  "the boundary, but is {:.2g} off at z = {}",
                  exact.key->path(), has_materials(item) ? "does not solve the equation" : "is not harmonic",
                  item.is_unbounded() ? " or at infinity" : "", worst, brief(place)));
}

}  // namespace szego
