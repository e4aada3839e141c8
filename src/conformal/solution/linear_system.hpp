#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "base/least_squares/lsqr.hpp"
#include "conformal/conditions/sampled_data.hpp"
#include "conformal/precondition/preconditioner.hpp"
#include "conformal/solution/discretisation.hpp"

namespace szego {

/// The discrete problem at one N and K. All is collective.
class LinearSystem {
 public:
  /// Samples the data and builds the operator. The options must be resolved.
  LinearSystem(Discretisation discretisation, const Options& options, GeometrySeries& geometry,
               bool on_finest_grid, Timings& seconds);

  [[nodiscard]] const SystemIndex& index() const { return index_; }
  [[nodiscard]] const Completion& completion() const { return completion_; }
  [[nodiscard]] const SampledData& known() const { return known_; }
  [[nodiscard]] const GlobalRelation& relation() const { return *relation_; }

  /// Runs LSQR, and fills in the report's account of it. The result is relative to known().scale.
  [[nodiscard]] Unknowns solve(Report& report);
  [[nodiscard]] SingularValues singular_values();

 private:
  /// A guess stops short of rounding level, and a polish takes only a few steps.
  enum class Pass : std::uint8_t { guess, main, polish };

  [[nodiscard]] const Preconditioner& preconditioner();
  [[nodiscard]] Unknowns guess(Report& report) const;
  /// Adds to x the correction that brings the relation's rows nearest to `target`.
  LsqrOutcome minimise(const GlobalRelation& relation, const Preconditioner* right, Vec target, Unknowns& x,
                       Pass pass) const;
  [[nodiscard]] double residual_of(const Unknowns& x, Vec residual) const;

  const Options& options_;
  GeometrySeries& geometry_;
  Sizes sizes_;
  SystemIndex index_;
  Completion completion_;
  SampledData known_;
  std::unique_ptr<GlobalRelation> relation_;
  std::optional<Preconditioner> preconditioner_;
};

}  // namespace szego
