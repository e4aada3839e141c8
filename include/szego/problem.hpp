#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "szego/domain.hpp"

namespace szego {

/// Which angle runs evenly along a curve: φ = arg w, or the curve's own θ.
enum class Basis : std::uint8_t { conformal, boundary };

struct BoundaryPoint {
  Complex z;
  double t;
  /// The unit normal that points out of the domain.
  Complex normal;
};

/// A block of points on one curve. What is dear to compute waits until it is asked for.
class BoundaryPoints {
 public:
  BoundaryPoints(const Domain& domain, Side side) : domain_(domain), side_(side) {}

  /// Moves to the given angles of `basis`, where `units` is e^{i·angle}.
  void place(Basis basis, std::span<const double> angles, std::span<const Complex> units);
  void place(Basis basis, std::span<const double> angles);

  [[nodiscard]] Side side() const { return side_; }
  [[nodiscard]] std::size_t size() const { return trace_.z.size(); }
  [[nodiscard]] std::span<const Complex> z() const { return trace_.z; }
  /// The derivative of z by the angle that placed the points, and its modulus.
  [[nodiscard]] std::span<const Complex> dz() const { return trace_.dz; }
  [[nodiscard]] std::span<const double> speed() const;
  [[nodiscard]] std::span<const double> phi() const { return phi_; }
  [[nodiscard]] std::span<const double> theta() const;
  [[nodiscard]] std::span<const double> t() const;
  [[nodiscard]] std::span<const Complex> normal() const;
  /// "t = …, z = …", for messages.
  [[nodiscard]] std::string describe(std::size_t index) const;

 private:
  const Domain& domain_;
  Side side_;
  std::vector<double> phi_;
  std::vector<Complex> units_;
  mutable BoundaryTrace trace_;
  mutable bool wants_theta_ = false, has_theta_ = false;
  mutable std::vector<double> speed_, t_;
  mutable std::vector<Complex> normal_;
};

/// A function on a curve: a number, a callable of z, a callable of a BoundaryPoint, or one of a whole block.
class BoundaryFunction {
 public:
  using Block = std::function<void(const BoundaryPoints&, std::span<Complex>)>;

  BoundaryFunction() = default;
  BoundaryFunction(double value)
      : block_([value](const BoundaryPoints&, std::span<Complex> out) {
          std::fill(out.begin(), out.end(), value);
        }) {}

  template <std::invocable<Complex> Function>
  BoundaryFunction(Function function)
      : block_([function](const BoundaryPoints& points, std::span<Complex> out) {
          for (std::size_t j = 0; j < out.size(); ++j) out[j] = function(points.z()[j]);
        }) {}

  template <class Function>
  requires(!std::invocable<Function, Complex> && std::invocable<Function, BoundaryPoint>)
      BoundaryFunction(Function function)
      : block_([function](const BoundaryPoints& points, std::span<Complex> out) {
          for (std::size_t j = 0; j < out.size(); ++j) {
            out[j] = function(BoundaryPoint{points.z()[j], points.t()[j], points.normal()[j]});
          }
        }) {}

  static BoundaryFunction of_blocks(Block block) {
    BoundaryFunction function;
    function.block_ = std::move(block);
    return function;
  }

  explicit operator bool() const { return static_cast<bool>(block_); }

  // These throw InputError under `key`, with the place, for a value that is not finite or not real.
  void values(const BoundaryPoints& points, const std::string& key, std::span<Complex> out) const;
  void real_values(const BoundaryPoints& points, const std::string& key, std::span<double> out) const;

 private:
  Block block_;
};

/// `real` and `imag` prescribe a part of a single-valued holomorphic f. The others concern a harmonic u.
/// `floating`, an unknown constant with a given flux, is for general domains only.
enum class Condition : std::uint8_t { real, imag, dirichlet, neumann, robin, floating };

struct Boundary {
  Condition condition = Condition::dirichlet;
  BoundaryFunction data{};
  /// For `robin`: a·u + b·∂u/∂n = data, with n pointing out of the domain.
  BoundaryFunction a{}, b{};
};

struct Problem {
  DomainPtr domain;
  Boundary outer, inner;
  /// The solution, or its real part, if it is known. Either fills Report::error.
  BoundaryFunction exact_f{}, exact_u{};

  [[nodiscard]] const Boundary& on(Side side) const { return side == szego::outer ? outer : inner; }
  [[nodiscard]] bool is_laplace() const { return outer.condition >= Condition::dirichlet; }
};

}  // namespace szego
