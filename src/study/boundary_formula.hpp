#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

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

/// The data that an exact f or u has under a condition. coefficient(points, is_a, out) gives a or b.
template <class Points, class Coefficient>
auto data_of_exact(Condition condition, bool is_f, const Expression& exact, const Constants& constants,
                   Coefficient coefficient) {
  const auto part = [&](Program::Output output) {
    // An exact u passes through whole, so that one that is not real is refused.
    return [formula = std::make_shared<BoundaryFormula>(exact, constants, output), condition, is_f](
               Points points, std::span<Complex> out) {
      formula->run(points, out);
      for (Complex& value : is_f ? out : out.first(0))
        value = condition == Condition::imag ? value.imag() : value.real();
    };
  };
  using Block = std::function<void(Points, std::span<Complex>)>;
  if (condition != Condition::robin)
    return Block(part(condition == Condition::neumann ? Program::derivative : Program::value));
  return Block([value = part(Program::value), slope = part(Program::derivative), coefficient](
                   Points points, std::span<Complex> out) {
    std::vector<Complex> slopes(out.size());
    std::vector<double> factors(out.size());
    value(points, out);
    slope(points, slopes);
    coefficient(points, true, std::span(factors));
    for (std::size_t j = 0; j < out.size(); ++j) out[j] *= factors[j];
    coefficient(points, false, std::span(factors));
    for (std::size_t j = 0; j < out.size(); ++j) out[j] += factors[j] * slopes[j];
  });
}

}  // namespace szego
