#include "shapes/curves/curves_domain.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "shapes/curves/checks.hpp"
#include "shapes/curves/traced_domain.hpp"

namespace szego {
namespace {

// Below this, dφ/dθ is rounding noise and may come out negative.
constexpr double least_rate = 1e-15;

std::vector<Complex> flatten(const FourierSeries& series) {
  std::vector<Complex> coefficients;
  for (Index k = -series.degree(); k <= series.degree(); ++k) coefficients.push_back(series[k]);
  return coefficients;
}

FourierSeries unflatten(const std::vector<Complex>& coefficients) {
  if (coefficients.size() % 2 == 0) throw Error("a stored Fourier series has an even length");
  FourierSeries series(std::ssize(coefficients) / 2);
  for (Index k = -series.degree(); k <= series.degree(); ++k) series[k] = coefficients[k + series.degree()];
  return series;
}

class CurvesDomain final : public TracedDomain {
 public:
  CurvesDomain(CurvePair curves, const BoundaryCorrespondence& map)
      : curves_(std::move(curves)), r_(map.r), quality_{map.error, map.limitation, not_a_number, {}} {
    Index count = 1024;
    for (const Side side : both_sides) {
      angle_gap_[side] = PeriodicFunction(map.angle_gap[side]);
      count = std::max({count, 8 * map.angle_gap[side].degree(), 16 * curves_[side].shape.series().degree()});
      add_to_quality(side);
    }
    for (const Side side : both_sides) {
      stretch_[side] = {infinity, 0};
      for (Index j = 0; j <= count; ++j) {
        const CurvePoint point = at(side, grid_angle(j, count));
        angles_[side].push_back(j == 0 ? point.phi : std::max(point.phi, angles_[side].back()));
        rates_[side].push_back(point.dphi);
        stretch_[side] = {std::min(stretch_[side].least, point.dphi),
                          std::max(stretch_[side].most, point.dphi)};
      }
    }
    tabulate_phases(count);
  }

  [[nodiscard]] double r() const override { return r_; }

  [[nodiscard]] CurvePoint at(Side side, double theta) const override {
    const auto [z, dz] = curves_[side].shape.at(theta);
    const auto [angle_gap, rate] = angle_gap_[side].at(theta);
    return {z, dz, theta + angle_gap.real(), std::max(1 + rate.real(), least_rate)};
  }

  void trace(Side side, std::span<const double> phi, std::span<const Complex> /*unit*/, bool /*with_theta*/,
             BoundaryTrace& points) const override {
    points.z.resize(phi.size());
    points.dz.resize(phi.size());
    points.theta.resize(phi.size());
    // In two loops, the processor can overlap more points.
    for (std::size_t j = 0; j < phi.size(); ++j) points.theta[j] = theta_at(side, phi[j]);
    for (std::size_t j = 0; j < phi.size(); ++j) {
      const CurvePoint point = at(side, points.theta[j]);
      points.z[j] = point.z;
      points.dz[j] = point.dz / point.dphi;
    }
  }

  [[nodiscard]] double parameter(Side side, double theta) const override {
    return curves_[side].parameter(theta);
  }
  [[nodiscard]] double angle(Side side, double t) const override { return curves_[side].angle(t); }
  [[nodiscard]] Stretch stretch(Side side) const override { return stretch_[side]; }
  [[nodiscard]] DomainQuality quality() const override { return quality_; }

  [[nodiscard]] std::optional<Circle> circle(Side side) const override {
    const FourierSeries& series = curves_[side].shape.series();
    const double radius = std::abs(series[1]);
    const bool round = series.degree() == 1 && std::abs(series[-1]) <= 4 * epsilon * radius;
    return round ? std::optional(Circle{series[0], radius}) : std::nullopt;
  }

  [[nodiscard]] DomainRecord record() const override {
    DomainRecord record{"curves", {{"r", r_}, {"error", quality_.error}, {"slack", slack_}}};
    for (const Side side : both_sides) {
      record.arrays[name_of(side) + "_curve"] = flatten(curves_[side].shape.series());
      record.arrays[name_of(side) + "_twist"] = flatten(angle_gap_[side].series());
    }
    return record;
  }

 private:
  [[nodiscard]] double boundary_slack() const override { return slack_; }

  void add_to_quality(Side side) {
    const Curve& curve = curves_[side];
    const double error = curve.relative_error();
    if (error > quality_.error) {
      quality_.error = error;
      quality_.limitation = fmt::format("the {} curve {}", name_of(side), curve.flaw);
    }
    quality_.fit_distance = std::fmax(quality_.fit_distance, curve.fit_distance);
    slack_ = std::max(slack_, 1.01 * std::fmax(curve.error, curve.fit_distance));
    if (!curve.note.empty()) quality_.notes.push_back(curve.note);
  }

  /// Newton's method, kept inside a bracket because crowding makes φ(θ) nearly flat.
  [[nodiscard]] double theta_at(Side side, double phi) const {
    const std::vector<double>& table = angles_[side];
    const double turns = two_pi * std::floor((phi - table[0]) / two_pi);
    phi -= turns;
    const Index cells = std::ssize(table) - 1;
    const Index cell = std::upper_bound(table.begin() + 1, table.end() - 1, phi) - table.begin() - 1;
    double low = grid_angle(cell, cells);
    double high = grid_angle(cell + 1, cells);
    const double rise = table[cell + 1] - table[cell];
    // Hermite's cubic mostly leaves one step to take.
    const double s = rise > 0 ? std::clamp((phi - table[cell]) / rise, 0.0, 1.0) : 0.5;
    const auto excess_slope = [&](Index node) { return rise / rates_[side][node] - (high - low); };
    double theta = std::clamp(
        low + s * (high - low) + s * (1 - s) * ((1 - s) * excess_slope(cell) - s * excess_slope(cell + 1)),
        low, high);
    for (int step = 0; step < 50; ++step) {
      const auto [angle_gap, rate] = angle_gap_[side].at(theta);
      const double excess = theta - phi + angle_gap.real();
      if (excess > 0) {
        high = theta;
      } else {
        low = theta;
      }
      const double move = excess / std::max(1 + rate.real(), least_rate);
      if (std::abs(move) < 1e-9) return theta - move + turns;
      theta = theta - move > low && theta - move < high ? theta - move : (low + high) / 2;
    }
    return theta + turns;
  }

  CurvePair curves_;
  double r_, slack_ = 0;
  DomainQuality quality_;
  std::array<PeriodicFunction, 2> angle_gap_;
  /// φ and dφ/dθ at even steps of θ.
  std::array<std::vector<double>, 2> angles_, rates_;
  std::array<Stretch, 2> stretch_;
};

}  // namespace

DomainPtr curves_domain(CurvePair curves, const BoundaryCorrespondence& map) {
  return std::make_shared<CurvesDomain>(std::move(curves), map);
}

DomainPtr restore_curves_domain(const DomainRecord& record) {
  CurvePair curves;
  BoundaryCorrespondence map{record.numbers.at("r").real(), {}, record.numbers.at("error").real()};
  for (const Side side : both_sides) {
    curves[side].shape = PeriodicFunction(unflatten(record.arrays.at(name_of(side) + "_curve")));
    curves[side].fit_distance = record.numbers.at("slack").real();
    map.angle_gap[side] = unflatten(record.arrays.at(name_of(side) + "_twist"));
  }
  return curves_domain(std::move(curves), map);
}

}  // namespace szego
