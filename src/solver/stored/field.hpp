#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "solver/stored/stored_solution.hpp"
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
  [[nodiscard]] virtual std::vector<std::string> boundary_names() const = 0;
  /// Throws InputError for an unknown name.
  [[nodiscard]] std::vector<WallSample> boundary(const std::string& name) const;
  /// As at(), but a point outside the domain first moves to the boundary if that is within `reach`.
  [[nodiscard]] std::vector<Value> at_snapped(std::span<Complex> points, double reach) const;
  /// The Laurent series with its map, which the transform pair needs; null if there is no map.
  [[nodiscard]] virtual const Solution* series() const { return nullptr; }

 protected:
  [[nodiscard]] virtual std::vector<WallSample> samples(Index boundary) const = 0;
  [[nodiscard]] virtual std::optional<Complex> nearest(Complex z, double reach) const = 0;
};

/// Throws Error or std::out_of_range if the stored solution is damaged.
std::unique_ptr<Field> restore_field(StoredSolution stored);

}  // namespace szego
