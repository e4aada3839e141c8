#include "study/boundary_formula.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <string>
#include <vector>

#include "base/formula/rounding.hpp"

namespace szego {
namespace {

// A point and its normal come from a series or a polynomial.
constexpr double roundings_in_point = 32;
constexpr double roundings_in_normal = 2048;

const std::vector<std::string>& boundary_variables() {
  static const std::vector<std::string> names{"z", "x", "y", "t", "nx", "ny", "side", "z'", "x'", "y'"};
  return names;
}

std::array<InputColumn, 10> columns_of(InputColumn z, InputColumn normal, InputColumn t, InputColumn side) {
  const auto part = [](const InputColumn& of, const double* values) {
    return InputColumn{values, nullptr, of.stride};
  };
  const InputColumn nx = part(normal, normal.re);
  const InputColumn ny = part(normal, normal.im);
  return {z, part(z, z.re), part(z, z.im), t, nx, ny, side, normal, nx, ny};
}

}  // namespace

BoundaryFormula::BoundaryFormula(const Expression& formula, const Constants& constants,
                                 Program::Output output)
    : formula_(formula),
      constants_(constants),
      may_be_noise_(output == Program::value),
      program_(formula, constants, boundary_variables(), output),
      needs_t_(formula.uses("t")),
      needs_normal_(formula.uses("nx") || formula.uses("ny") || output == Program::derivative),
      needs_side_(formula.uses("side")),
      varies_(std::any_of(formula.nodes().begin(), formula.nodes().end(), [&](const Node& node) {
        return node.op == Op::name && !constants.contains(node.name);
      })) {}

template <class Point>
void BoundaryFormula::drop_noise(std::span<Complex> values, const Point& point_at) const {
  if (!may_be_noise_ || values.empty()) return;
  const auto largest = std::ranges::max_element(
      values, {}, [](Complex value) { return std::isnan(std::norm(value)) ? infinity : std::norm(value); });
  if (*largest == 0.0) return;
  const auto [z, normal, t, side] = point_at(largest - values.begin());
  Constants all{{"z", z}, {"x", z.real()},       {"y", z.imag()},
                {"t", t}, {"nx", normal.real()}, {"ny", normal.imag()}};
  all.insert(constants_.begin(), constants_.end());
  all.emplace("side", static_cast<double>(side));
  const double of_place = roundings_in_point * epsilon * std::abs(z);
  const double of_normal = roundings_in_normal * epsilon;
  may_be_noise_ =
      std::abs(*largest) <=
          rounding_of(
              formula_, all,
              {{"z", of_place}, {"x", of_place}, {"y", of_place}, {"nx", of_normal}, {"ny", of_normal}}) &&
      std::isfinite(std::abs(*largest));
  if (may_be_noise_) std::ranges::fill(values, 0);
}

void BoundaryFormula::run(const BoundaryPoints& points, std::span<Complex> out) const {
  const InputColumn z = InputColumn::of(points.z());
  program_.run(columns_of(z, needs_normal_ ? InputColumn::of(points.normal()) : z,
                          needs_t_ ? InputColumn::of(points.t()) : InputColumn{}, {}),
               out);
  drop_noise(out, [&](Index j) {
    return WallPoint{points.z()[j], needs_normal_ ? points.normal()[j] : 0, needs_t_ ? points.t()[j] : 0, 0};
  });
}

void BoundaryFormula::run(std::span<const WallPoint> points, std::span<Complex> out) const {
  if (points.empty()) return;
  constexpr int stride = sizeof(WallPoint) / sizeof(double);
  const auto member = [](const Complex& first) {
    const auto* parts = reinterpret_cast<const double*>(&first);
    return InputColumn{parts, parts + 1, stride};
  };
  std::vector<double> sides(needs_side_ ? points.size() : 0);
  for (std::size_t j = 0; j < sides.size(); ++j) sides[j] = static_cast<double>(points[j].side);
  program_.run(columns_of(member(points[0].z), member(points[0].normal), {&points[0].t, nullptr, stride},
                          InputColumn::of(sides)),
               out);
  drop_noise(out, [&](Index j) { return points[j]; });
}

}  // namespace szego
