#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "shapes/curves/curve.hpp"
#include "shapes/tracing/join.hpp"
#include "shapes/tracing/tracing.hpp"
#include "szego/outline.hpp"

namespace szego {

inline constexpr const char* one_smooth_curve = "one smooth curve";

/// What a table of points is taken to mean: one smooth curve, or a tracing with corners and sides.
class OutlineReading {
 public:
  /// Throws InputError, without a key, for a fault of the points' own polygon.
  OutlineReading(std::span<const Complex> rows, Join join, bool is_airfoil = false);

  [[nodiscard]] const TablePoints& points() const { return points_; }
  /// Set if the reading is a Fourier series, which both methods can use.
  [[nodiscard]] const std::optional<Curve>& curve() const { return curve_; }
  [[nodiscard]] Outline outline() const;
  /// A Fourier series for the conformal method, with its distance from the reading as its error. Throws
  /// InputError, with the cause, if none lies near.
  [[nodiscard]] const Curve& nearest_curve() const;

  /// Such as "2 corners, 1 straight side and 1 smooth stretch".
  [[nodiscard]] std::string account() const;
  /// Where the points could mean something else.
  [[nodiscard]] const std::vector<std::string>& doubts() const { return doubts_; }
  /// The largest distances of the points from the outline, and of the outline from their polygon.
  [[nodiscard]] double fit_distance() const { return curve_ ? curve_->fit_distance : tracing_.fit_distance; }
  [[nodiscard]] double polygon_distance() const { return polygon_distance_; }

 private:
  void read_as_airfoil();
  void read_as_drawn();
  void read_as_smooth();
  /// Tries the Fourier fit once.
  [[nodiscard]] const std::optional<Curve>& fit() const;
  [[nodiscard]] double distance_of_fit_from_tracing() const;
  [[nodiscard]] bool fit_passes_the_points() const;
  [[nodiscard]] bool fit_misses_only_noise() const;
  [[nodiscard]] bool fit_keeps_to(std::span<const Complex> middles, double share_of_step) const;
  void weigh_other_reading(const Division& division);

  TablePoints points_;
  Tracing tracing_{};
  std::optional<Curve> curve_;
  std::vector<std::string> doubts_;
  bool is_plain_ = false;
  double polygon_distance_ = 0;
  mutable bool has_tried_fit_ = false;
  mutable std::optional<Curve> fit_, nearest_;
  mutable std::optional<Outline> outline_;
};

}  // namespace szego
