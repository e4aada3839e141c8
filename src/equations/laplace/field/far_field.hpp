#pragma once

#include <utility>

#include "base/numerics/plane.hpp"
#include "szego/solution.hpp"

namespace szego {

/// The known holomorphic part of a solution on an unbounded domain. Without one, all its values are zero.
class FarField {
 public:
  FarField() = default;
  /// `extent` is that of the boundary.
  FarField(ComplexFunction value, ComplexFunction derivative, double extent)
      : value_(std::move(value)), derivative_(std::move(derivative)), extent_(extent) {}

  void set_extent(double extent) { extent_ = extent; }

  explicit operator bool() const { return static_cast<bool>(value_); }
  [[nodiscard]] Value at(Complex z) const { return value_ ? Value{value_(z), derivative_(z)} : Value{0, 0}; }
  /// The limit from the domain at a wall, along which a cut may lie. `normal` points out of the domain.
  [[nodiscard]] Value on_wall(const ExtendedPoint& z, Complex normal) const;

 private:
  ComplexFunction value_, derivative_;
  double extent_ = 0;
};

}  // namespace szego
