#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "szego/solution.hpp"

namespace szego {

class DomainField;

/// A problem solved on panels, evaluated by its Cauchy integral up to and on the boundary. It needs no MPI.
class GeneralSolution {
 public:
  explicit GeneralSolution(std::shared_ptr<const DomainField> field) : field_(std::move(field)) {}

  /// Many points at once cost far less than each alone. With materials, v is the flux function, which is NaN
  /// among sources, and `derivative` is ∂u/∂x − i ∂u/∂y.
  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const;
  [[nodiscard]] Value at(Complex z) const { return at(std::span(&z, 1))[0]; }
  Complex operator()(Complex z) const { return at(z).f; }
  /// For each point: its region's position in the problem, `no_region`, or `outside_domain`.
  [[nodiscard]] std::vector<Index> regions(std::span<const Complex> points) const;
  static constexpr Index no_region = -1, outside_domain = -2;
  /// At the nodes of a wall, by its position in the problem. Each loop has the domain on its left.
  [[nodiscard]] std::vector<WallSample> boundary(Index wall) const;

 private:
  std::shared_ptr<const DomainField> field_;
};

}  // namespace szego
