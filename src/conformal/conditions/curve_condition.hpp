#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "szego/problem.hpp"

namespace szego {

/// +1 on the outer curve and −1 on the inner one: ∂u/∂n = orientation · q/|dz/dθ|, with q = dv/dθ.
inline double orientation(Side side) { return side == outer ? 1 : -1; }

/// One curve's condition, solved for the boundary values in terms of one unknown real function x.
///
/// Either x is the real or the imaginary part itself, or u = p·x + u₀ and q = c·x + q₀ run through all
/// solutions of a·u + b·∂u/∂n = data. Then v is the integral of q, which smooths, so no column grows with the
/// mode.
class CurveCondition {
 public:
  enum class Form : std::uint8_t {
    imaginary_part,  ///< x = v
    real_part,       ///< x = u, with v known
    neumann,         ///< x = u, with q known
    robin_by_value,  ///< x = u, where b does not vanish
    robin_by_flux,   ///< x = ∓q, where a does not vanish
    robin_mixed,     ///< where each of a and b vanishes somewhere
  };

  /// Surveys a and b to choose the forms of both curves. It does not communicate.
  static std::array<CurveCondition, 2> of(const Problem& problem, Basis basis);

  [[nodiscard]] Side side() const { return side_; }
  [[nodiscard]] Form form() const { return form_; }
  [[nodiscard]] bool has_flux_row() const { return form_ >= Form::neumann; }
  [[nodiscard]] bool is_robin() const { return form_ > Form::neumann; }
  /// The mode beyond which the balance of p and c/n no longer changes with n.
  [[nodiscard]] double crossover() const { return crossover_; }
  /// The size of the data that a solution of size one has on this curve.
  [[nodiscard]] double data_scale() const { return data_scale_; }
  /// The mean of |dz/dθ|, for the conditions with a flux.
  [[nodiscard]] double typical_speed() const { return typical_speed_; }
  /// The maximum principle then fails, and the problem may be near an eigenvalue.
  [[nodiscard]] bool has_opposite_signs() const { return has_opposite_signs_; }
  /// Whether a is so small beside b that it barely fixes the constant in u.
  [[nodiscard]] bool is_nearly_neumann() const;

  /// a and b, which are 0 or 1 for the conditions that have none.
  void coefficients(const BoundaryPoints& points, std::span<double> a, std::span<double> b) const;
  void data(const BoundaryPoints& points, std::span<double> values) const;
  /// p and c, for the forms with a flux row.
  void multipliers(const BoundaryPoints& points, std::span<double> p, std::span<double> c) const;
  /// The number of functions that known_parts() writes: two for u₀ and q₀, or else only the one that is not
  /// zero.
  [[nodiscard]] int known_count() const { return form_ == Form::robin_mixed ? 2 : 1; }
  void known_parts(const BoundaryPoints& points, std::span<const std::span<double>> out) const;

 private:
  CurveCondition(const Problem& problem, Side side, Basis basis);
  void survey(const Domain& domain, Basis basis);

  const Boundary* boundary_;
  Side side_;
  Form form_ = Form::imaginary_part;
  double largest_a_ = 1, largest_b_ = 1, mixed_scale_ = 1, typical_speed_ = 1, crossover_ = 0,
         data_scale_ = 1;
  bool has_opposite_signs_ = false;
};

}  // namespace szego
