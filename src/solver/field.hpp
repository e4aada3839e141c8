#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "solver/stored_solution.hpp"
#include "szego/solution.hpp"

namespace szego {

/// A stored solution of either method, ready to be evaluated. It needs no MPI.
class Field {
 public:
  Field() = default;
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;
  virtual ~Field() = default;

  /// NaN outside the closed domain.
  [[nodiscard]] virtual std::vector<Value> at(std::span<const Complex> points) const = 0;
  /// The lower left and upper right corners of what a picture should show.
  [[nodiscard]] virtual std::pair<Complex, Complex> bounds() const = 0;
  /// The Laurent series with its map, which the transform pair needs; null if there is no map.
  [[nodiscard]] virtual const Solution* series() const { return nullptr; }
};

/// Throws Error or std::out_of_range if the stored solution is damaged.
std::unique_ptr<Field> restore_field(StoredSolution stored);

}  // namespace szego
