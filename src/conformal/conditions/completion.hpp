#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "base/parallel/multiplier.hpp"
#include "conformal/conditions/curve_condition.hpp"
#include "conformal/conditions/laurent.hpp"
#include "conformal/conditions/system_index.hpp"

namespace szego {

/// The values of the single-valued part h on both curves, and what each flux row makes of them.
struct BoundaryValues {
  std::array<Trace, 2> on;
  /// mean(q) − λ, on rank 0.
  std::array<double, 2> flux{};

  explicit BoundaryValues(const ModeLayout& layout) : on{Trace(layout), Trace(layout)} {}
  void add(const BoundaryValues& other);
};

/// The series p and c of a Robin curve. Both are empty on any other.
struct RobinSeries {
  Series p, c;
  bool coarse = false;
  [[nodiscard]] Index band() const { return std::max<Index>({p.size() - 1, c.size() - 1, 0}); }
};

/// Collective.
RobinSeries sample_robin(const Domain& domain, const CurveCondition& curve, Basis basis, const Comm& comm,
                         Index N, bool on_finest_grid);

/// The scalars and flux rows that a pair of conditions needs.
SystemIndex index_for(const Problem& problem, const std::array<CurveCondition, 2>& curves,
                      const ModeLayout& layout, Index N, Index K);

/// The linear map from the unknowns to the boundary values, for zero data. All is collective.
class Completion {
 public:
  Completion(const Domain& domain, std::array<CurveCondition, 2> curves, std::array<RobinSeries, 2> robin,
             Basis basis, const SystemIndex& index);

  [[nodiscard]] const CurveCondition& curve(Side side) const { return curves_[side]; }
  [[nodiscard]] const std::array<CurveCondition, 2>& curves() const { return curves_; }
  [[nodiscard]] const RobinSeries& robin(Side side) const { return robin_[side]; }
  [[nodiscard]] bool has_robin() const { return curves_[outer].is_robin() || curves_[inner].is_robin(); }
  /// φ − θ where λ enters v through it: in the boundary basis, on a curve with a flux row.
  [[nodiscard]] const Series& angle_gap(Side side) const { return angle_gaps_[side]; }
  [[nodiscard]] double log_radius(Side side) const { return side == outer ? 0 : log_r_; }
  [[nodiscard]] bool unknown_is_imaginary(Side side) const {
    return curves_[side].form() == CurveCondition::Form::imaginary_part;
  }

  [[nodiscard]] BoundaryValues apply(Unknowns unknowns) const;
  [[nodiscard]] Unknowns apply_transpose(BoundaryValues values) const;

 private:
  ModeLayout layout_;
  Index N_;
  double log_r_;
  std::array<CurveCondition, 2> curves_;
  std::array<RobinSeries, 2> robin_;
  std::array<Series, 2> angle_gaps_;
  std::array<std::optional<Multiplier>, 2> multipliers_;
};

/// Whether the conditions leave a constant free in Re f, and in Im f.
std::array<bool, 2> free_constants(const Problem& problem, const std::array<CurveCondition, 2>& curves);

/// Replaces a series by its integral with mean zero.
void integrate(Series& series);
void differentiate(Series& series);

}  // namespace szego
