#include "base/numerics/piecewise.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <numbers>
#include <utility>

namespace szego {
namespace {

constexpr int points = Chebyshev::degree + 1;
// A smooth function is resolved long before an interval is this share of the range.
constexpr double widest_break = 1e-4;
// An interval within this many of its lengths from a shorter one only leads up to that one's break.
constexpr double reach_of_break = 300;
// Halving an interval gains far more than this unless the function is singular or noisy.
constexpr double least_gain = 8;
constexpr int halvings_to_last_digit = 4;

/// cos(πj/degree).
const std::array<double, 2 * Chebyshev::degree>& cosines() {
  static const auto table = [] {
    std::array<double, 2 * Chebyshev::degree> values{};
    for (int j = 0; j < 2 * Chebyshev::degree; ++j)
      values[j] = static_cast<double>(std::cos(std::numbers::pi_v<long double> * j / Chebyshev::degree));
    return values;
  }();
  return table;
}

class Bisection {
 public:
  Bisection(const FunctionOfReals& function, const BreakSearch& search)
      : function_(function), search_(search) {}

  void examine(double first, double last) { descend(first, last, tail(first, last)); }
  [[nodiscard]] bool gave_up() const { return halvings_ > search_.most_halvings; }

  [[nodiscard]] std::vector<Break> breaks() {
    std::sort(ends_.begin(), ends_.end(), [](const Break& a, const Break& b) { return a.width < b.width; });
    std::map<double, double> kept{{search_.first, 0}, {search_.last, 0}};
    for (const auto [place, width] : ends_) {
      const auto above = kept.lower_bound(place);
      if (above == kept.begin() || above == kept.end()) continue;
      if (std::min(above->first - place, place - std::prev(above)->first) > reach_of_break * width)
        kept.emplace(place, width);
    }
    std::vector<Break> found;
    for (const auto& [place, width] : kept) {
      if (width > 0) found.push_back({place, width});
    }
    return found;
  }

 private:
  [[nodiscard]] double tail(double first, double last) const {
    return Chebyshev::through(function_, first, last).tail();
  }

  /// A jump's place to the last digit, since u beside it is off by that error over the distance. Any other
  /// break is put in the middle.
  [[nodiscard]] double place_between(double first, double last) const {
    for (int step = 0; step < halvings_to_last_digit; ++step) {
      const std::array arguments{first, (first + last) / 2, last};
      std::array<Complex, 3> values;
      function_(arguments, values);
      const double left = std::abs(values[1] - values[0]);
      const double right = std::abs(values[2] - values[1]);
      if (!(std::max(left, right) > least_gain * std::min(left, right))) break;
      (left < right ? first : last) = arguments[1];
    }
    return (first + last) / 2;
  }

  void descend(double first, double last, double error) {
    if (error <= search_.tolerance || ++halvings_ > search_.most_halvings) return;
    const double middle = (first + last) / 2;
    const double width = last - first;
    if (width <= search_.resolution) return ends_.push_back({place_between(first, last), width});
    const double left = tail(first, middle);
    const double right = tail(middle, last);
    const bool is_noise = error < search_.most_noise && least_gain * std::min(left, right) > error;
    if (!is_noise && std::max(left, right) > search_.tolerance) {
      descend(first, middle, left);
      descend(middle, last, right);
    } else if (width < widest_break * (search_.last - search_.first)) {
      ends_.push_back({middle, width});
    }
  }

  const FunctionOfReals& function_;
  BreakSearch search_;
  std::vector<Break> ends_;
  Index halvings_ = 0;
};

}  // namespace

Chebyshev Chebyshev::through(const FunctionOfReals& function, double first, double last) {
  const auto& cosine = cosines();
  std::array<double, points> arguments{};
  std::array<Complex, points> values;
  for (int j = 0; j < points; ++j) arguments[j] = std::lerp(first, last, (1 + cosine[j]) / 2);
  function(arguments, values);
  // Without their common part, the sums round no more than the values did.
  const Complex level = values[degree / 2];
  Chebyshev series;
  for (int j = 0; j < points; ++j) {
    const Complex share = (values[j] - level) * (j == 0 || j == degree ? 1.0 / degree : 2.0 / degree);
    for (int k = 0; k < points; ++k) series.coefficients[k] += share * cosine[j * k % (2 * degree)];
  }
  series.coefficients[0] = series.coefficients[0] / 2.0 + level;
  series.coefficients[degree] /= 2;
  return series;
}

Complex Chebyshev::operator()(double x) const {
  Complex next = 0;
  Complex after = 0;
  for (int k = degree; k > 0; --k) after = std::exchange(next, coefficients[k] + 2 * x * next - after);
  return coefficients[0] + x * next - after;
}

Chebyshev Chebyshev::derivative() const {
  Chebyshev slope;
  for (int k = degree; k > 0; --k)
    slope.coefficients[k - 1] = 2.0 * k * coefficients[k] + (k < degree ? slope.coefficients[k + 1] : 0);
  slope.coefficients[0] /= 2;
  return slope;
}

double Chebyshev::tail() const {
  double largest = 0;
  for (int k = degree - 2; k <= degree; ++k)
    largest = std::max({largest, std::abs(coefficients[k].real()), std::abs(coefficients[k].imag())});
  return largest;
}

std::optional<std::vector<Break>> find_breaks(const FunctionOfReals& function, const BreakSearch& search) {
  // A kink at the end of a cell would be missed, so the cells avoid the round numbers where users put them.
  constexpr double shift = 0.38196601125010515;
  Bisection bisection(function, search);
  const auto edge = [&](Index cell) {
    const double share = (static_cast<double>(cell) - shift) / static_cast<double>(search.cells);
    return std::lerp(search.first, search.last, std::clamp(share, 0.0, 1.0));
  };
  for (Index cell = 0; cell <= search.cells; ++cell) bisection.examine(edge(cell), edge(cell + 1));
  return bisection.gave_up() ? std::nullopt : std::optional(bisection.breaks());
}

}  // namespace szego
