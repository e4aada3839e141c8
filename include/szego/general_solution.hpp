#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "szego/solution.hpp"

namespace szego {

class PanelField;

/// A problem solved on panels, evaluated by its Cauchy integral up to and on the boundary. It needs no MPI.
class GeneralSolution {
 public:
  explicit GeneralSolution(std::shared_ptr<const PanelField> field) : field_(std::move(field)) {}

  /// Many points at once cost far less than each alone.
  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const;
  [[nodiscard]] Value at(Complex z) const { return at(std::span(&z, 1))[0]; }
  Complex operator()(Complex z) const { return at(z).f; }
  /// At the nodes of a wall, by its position in the problem. Each loop has the domain on its left.
  [[nodiscard]] std::vector<WallSample> boundary(Index wall) const;

 private:
  std::shared_ptr<const PanelField> field_;
};

}  // namespace szego
