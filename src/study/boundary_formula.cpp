#include "study/boundary_formula.hpp"

#include <algorithm>
#include <array>

namespace szego {
namespace {

const std::vector<std::string>& boundary_variables() {
  static const std::vector<std::string> names{"z", "x", "y", "t", "nx", "ny", "side", "z'", "x'", "y'"};
  return names;
}

std::array<Column, 10> columns_of(Column z, Column normal, Column t, Column side) {
  const auto part = [](const Column& of, const double* values) { return Column{values, nullptr, of.stride}; };
  const Column nx = part(normal, normal.re);
  const Column ny = part(normal, normal.im);
  return {z, part(z, z.re), part(z, z.im), t, nx, ny, side, normal, nx, ny};
}

}  // namespace

BoundaryFormula::BoundaryFormula(const Expression& formula, const Constants& constants,
                                 Program::Output output)
    : program_(formula, constants, boundary_variables(), output),
      needs_t_(formula.uses("t")),
      needs_normal_(formula.uses("nx") || formula.uses("ny") || output == Program::derivative),
      needs_side_(formula.uses("side")),
      varies_(std::any_of(formula.nodes().begin(), formula.nodes().end(), [&](const Node& node) {
        return node.op == Op::name && !constants.contains(node.name);
      })) {}

void BoundaryFormula::run(const BoundaryPoints& points, std::span<Complex> out) const {
  const Column z = Column::of(points.z());
  program_.run(columns_of(z, needs_normal_ ? Column::of(points.normal()) : z,
                          needs_t_ ? Column::of(points.t()) : Column{}, {}),
               out);
}

void BoundaryFormula::run(std::span<const WallPoint> points, std::span<Complex> out) const {
  if (points.empty()) return;
  constexpr int stride = sizeof(WallPoint) / sizeof(double);
  const auto member = [](const Complex& first) {
    const auto* parts = reinterpret_cast<const double*>(&first);
    return Column{parts, parts + 1, stride};
  };
  std::vector<double> sides(needs_side_ ? points.size() : 0);
  for (std::size_t j = 0; j < sides.size(); ++j) sides[j] = static_cast<double>(points[j].side);
  program_.run(columns_of(member(points[0].z), member(points[0].normal), {&points[0].t, nullptr, stride},
                          Column::of(sides)),
               out);
}

}  // namespace szego
