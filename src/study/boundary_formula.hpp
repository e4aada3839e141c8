#pragma once

#include <span>

#include "base/formula/program.hpp"
#include "szego/general.hpp"

namespace szego {

/// A formula on a boundary, or with Program::derivative its derivative along the normal, for either method.
class BoundaryFormula {
 public:
  BoundaryFormula(const Expression& formula, const Constants& constants, Program::Output output);

  /// Whether it uses any variable of the point.
  [[nodiscard]] bool varies() const { return varies_; }
  void run(const BoundaryPoints& points, std::span<Complex> out) const;
  void run(std::span<const WallPoint> points, std::span<Complex> out) const;

 private:
  /// Data that cancel to rounding become zero. Once a block is more than that, none is looked at again.
  template <class Point>
  void drop_noise(std::span<Complex> values, const Point& point_at) const;

  Expression formula_;
  Constants constants_;
  mutable bool may_be_noise_;
  Program program_;
  bool needs_t_, needs_normal_, needs_side_, varies_;
};

}  // namespace szego
