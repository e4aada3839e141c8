// Seeded shapes, exported as a drawing program would, against the same shapes typed with exact arcs or
// formulas.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "shapes/tracing/outline_reading.hpp"
#include "support/general.hpp"

namespace szego::test {
namespace {

struct Drawing {
  Outline truth;
  std::vector<Complex> rows;
};

class Draughtsman {
 public:
  explicit Draughtsman(unsigned seed) : random_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / 0x1p32;
  }
  int whole(int low, int high) {
    return low + static_cast<int>(random_() % static_cast<unsigned>(high - low + 1));
  }

  /// A polygon whose corners are cut off or rounded, and whose sides may have points along them.
  Drawing cut_polygon(bool rounded) {
    const std::vector<Complex> corners = polygon();
    const auto count = corners.size();
    const double cut = between(0.05, 0.4);
    const int arc_steps = rounded ? whole(3, 16) : 1;
    const int side_steps = whole(0, 1) == 0 ? 1 : whole(2, 12);
    double shortest = infinity;
    for (std::size_t j = 0; j < count; ++j)
      shortest = std::min(shortest, std::abs(corners[(j + 1) % count] - corners[j]));
    std::vector<Vertex> vertices;
    std::vector<Complex> rows;
    for (std::size_t j = 0; j < count; ++j) {
      const Complex in = std::polar(cut * shortest, std::arg(corners[j] - corners[(j + count - 1) % count]));
      const Complex out = std::polar(cut * shortest, std::arg(corners[(j + 1) % count] - corners[j]));
      const double turn = std::arg(out / in);
      const Complex radius = -imaginary_unit * in / std::tan(turn / 2);
      const auto on_arc = [&](double s) {
        return corners[j] - in - radius + radius * std::polar(1.0, s * turn);
      };
      vertices.emplace_back(corners[j] - in, rounded ? std::optional(on_arc(0.5)) : std::nullopt);
      vertices.emplace_back(corners[j] + out);
      for (int k = 0; k < arc_steps; ++k) rows.push_back(on_arc(1.0 * k / arc_steps));
      const Complex side = corners[(j + 1) % count] - corners[j] - 2.0 * out;
      for (int k = 0; k < side_steps; ++k) rows.push_back(corners[j] + out + side * (1.0 * k / side_steps));
    }
    return {Outline::polygon(vertices), rows};
  }

  /// A smooth curve at even, graded or random steps.
  Drawing sampled_curve() {
    const auto curve = [flat = between(0, 0.3), wave = between(0, 0.15), lobes = whole(2, 5)](double t) {
      return (1 + wave * std::cos(lobes * t)) * (std::polar(1.0, t) + flat * std::polar(1.0, -t));
    };
    const auto count = static_cast<int>(std::exp(between(std::log(12), std::log(400))));
    const int spacing = whole(0, 2);
    std::vector<Complex> rows;
    for (int j = 0; j < count; ++j) {
      const double t = two_pi * (j + (spacing == 2 ? between(0, 0.8) : 0)) / count;
      rows.push_back(curve(spacing == 1 ? t + 0.5 * std::sin(t) : t));
    }
    return {Outline::curve(curve), rows};
  }

  void write_down(std::vector<Complex>& rows, int digits) {
    const auto rounded = [&](double x) { return std::stod(fmt::format("{:.{}g}", x, digits)); };
    for (Complex& z : rows) z = {rounded(z.real()), rounded(z.imag())};
    std::rotate(rows.begin(), rows.begin() + whole(0, static_cast<int>(rows.size()) - 1), rows.end());
    if (whole(0, 1) == 0) std::ranges::reverse(rows);
    if (whole(0, 1) == 0) rows.push_back(rows[0]);
  }

 private:
  std::vector<Complex> polygon() {
    const int count = whole(3, 8);
    const double unevenness = whole(0, 1) * between(0, 0.3);
    const double width = whole(0, 1) == 0 ? 1 : between(0.6, 1);
    const Complex turn = std::polar(1.0, whole(0, 1) * between(0, two_pi));
    std::vector<Complex> corners;
    for (int j = 0; j < count; ++j) {
      const Complex z = std::polar(1.0, two_pi * (j + 0.5 + between(0, unevenness)) / count);
      corners.push_back(turn * Complex(width * z.real(), z.imag()));
    }
    return corners;
  }

  std::mt19937 random_;
};

double capacity_in_shield(const Outline& core) {
  return solved({{held_at("shield", Outline::circle(0, 1.7), 0), held_at("core", core, 1)}},
                {.tolerance = 1e-4})
      .capacity;
}

class ExportedShapes : public testing::TestWithParam<unsigned> {};

TEST_P(ExportedShapes, AreReadRightOrWithAWarning) {
  constexpr unsigned shapes = 100;
  unsigned warned = 0;
  for (unsigned seed = GetParam(); seed < 3 * shapes; seed += 3) {
    Draughtsman draughtsman(seed);
    auto [truth, rows] =
        GetParam() == 2 ? draughtsman.sampled_curve() : draughtsman.cut_polygon(GetParam() == 1);
    const int digits = draughtsman.whole(3, 17);
    draughtsman.write_down(rows, digits);
    const OutlineReading reading(rows, Join::automatic);
    SCOPED_TRACE(fmt::format("seed {}: {} rows at {} digits, read as {}", seed, rows.size(), digits,
                             reading.account()));
    warned += reading.doubts().empty() ? 0 : 1;
    if (!reading.doubts().empty()) continue;
    EXPECT_THAT(capacity_in_shield(reading.outline()) / capacity_in_shield(truth), IsNear(1.0, 0.01));
  }
  EXPECT_LT(warned, shapes / 2) << "a warning on most shapes would say nothing";
}

INSTANTIATE_TEST_SUITE_P(ChamferedRoundedAndSampled, ExportedShapes, testing::Values(0, 1, 2));

}  // namespace
}  // namespace szego::test
