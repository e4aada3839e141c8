#include "conformal/solution/accuracy.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/fft.hpp"
#include "base/numerics/reductions.hpp"
#include "conformal/conditions/completion.hpp"

namespace szego {
namespace {

// The golden section: no grid of the solve shares a point with this one, and no wave aliases alike on both.
constexpr double grid_offset = 0.3819660112501051;
// Where crowding leaves fewer grid points than this to a turn of θ, the series is summed at points even in θ.
constexpr Index sparse_density = 1024;
// The error estimate looks at this many modes of a misfit. A Schwarz problem needs them only in a thinner
// ring than this.
constexpr Index modes_of_misfit = 512;
constexpr double thin_r = 0.8;

/// The largest misfit and error on one curve, over blocks of points.
class CurveCheck {
 public:
  CurveCheck(const Problem& problem, const CurveCondition& curve, const LaurentSolution& solved,
             bool is_crowded)
      : problem_(problem),
        curve_(curve),
        condition_(problem.on(curve.side()).condition),
        log_(solved.log),
        lift_(solved.log * std::log(problem.domain->radius(curve.side()))),
        offset_(curve.side() == inner && !problem.is_laplace() ? solved.report.offset : 0),
        is_crowded_(is_crowded) {}

  [[nodiscard]] bool needs_slope() const {
    return condition_ == Condition::neumann || condition_ == Condition::robin;
  }
  [[nodiscard]] bool compares_v() const { return problem_.exact_f && !problem_.is_laplace(); }

  /// `re` and `im` are the single-valued part, and `slope` is d(im)/dφ. With an exact solution, `re` and `im`
  /// become its errors. `scaled` may be empty or be `slope`, and gets the misfit in the units of u.
  void add(const BoundaryPoints& points, std::span<double> re, std::span<double> im,
           std::span<const double> slope, std::span<double> scaled, bool is_on_grid) {
    const std::size_t count = points.size();
    misfits_.resize(count);
    curve_.data(points, misfits_);
    largest_datum = std::max(largest_datum, largest_modulus(misfits_));
    if (needs_slope()) data_.assign(misfits_.begin(), misfits_.end());
    if (condition_ == Condition::imag) {
      for (std::size_t j = 0; j < count; ++j) misfits_[j] += offset_ - im[j];
    } else if (!needs_slope()) {
      for (std::size_t j = 0; j < count; ++j) misfits_[j] += offset_ - (re[j] + lift_);
    } else {
      a_.resize(count);
      b_.resize(count);
      curve_.coefficients(points, a_, b_);
      const std::span<const double> speed = points.speed();
      const double sign = orientation(curve_.side());
      for (std::size_t j = 0; j < count; ++j) {
        misfits_[j] -= a_[j] * (re[j] + lift_) + b_[j] * sign * (slope[j] + log_) / speed[j];
      }
    }
    if (const double largest = largest_modulus(misfits_); largest > misfit) {
      misfit = largest;
      const auto worst =
          std::find_if(misfits_.begin(), misfits_.end(), [&](double m) { return !(std::abs(m) < largest); });
      misfit_phi = points.phi()[worst - misfits_.begin()];
    }
    if (needs_slope()) scale_to_u(points, re, is_on_grid);
    std::copy_n(misfits_.begin(), scaled.size(), scaled.begin());
    if (problem_.exact_f || problem_.exact_u) subtract_exact(points, re, im);
  }

  /// Collective.
  [[nodiscard]] CurveMisfit in_units_of_u(const Grid& grid) const {
    std::array largest{needs_slope() ? sums_.largest : misfit, needs_slope() ? sums_.rounding : largest_datum,
                       needs_slope() ? sums_.direct : misfit, -sums_.least_grip};
    std::array means{sums_.mean_square, sums_.mean_grip};
    grid.comm().max_each(largest);
    grid.comm().sum_each(means);
    const auto count = static_cast<double>(grid.size());
    return {.largest = largest[0],
            .mean_square = needs_slope() ? means[0] / count : squared(largest[0]),
            .rounding = epsilon * largest[1],
            .of_map = problem_.domain->quality().error * largest[1],
            .least_grip = -largest[3],
            .mean_grip = needs_slope() ? means[1] / count : 1,
            .direct = largest[2]};
  }

  double misfit = 0, misfit_phi = 0, largest_datum = 0;

 private:
  void scale_to_u(const BoundaryPoints& points, std::span<const double> re, bool is_on_grid) {
    const std::span<const double> speed = points.speed();
    for (std::size_t j = 0; j < points.size(); ++j) {
      const double a = std::abs(a_[j]);
      // Off the grid, the map may shrink a long stretch to nothing. Its misfit still acts on that stretch.
      const double length = is_on_grid ? speed[j] : std::min(speed[j], curve_.typical_speed());
      const double inverse = length / (a * length + std::abs(b_[j]));
      const double size = std::abs(misfits_[j] *= inverse);
      const double grip = b_[j] == 0 ? 1 : a * inverse;
      sums_.direct = std::max(sums_.direct, is_on_grid || !is_crowded_ ? size * grip : size);
      sums_.least_grip = std::min(sums_.least_grip, grip);
      if (!is_on_grid) continue;
      sums_.largest = std::max(sums_.largest, std::isnan(size) ? infinity : size);
      sums_.rounding =
          std::max(sums_.rounding, std::max(std::abs(data_[j]), a * std::abs(re[j] + lift_)) * inverse);
      sums_.mean_square += size * size;
      sums_.mean_grip += grip;
    }
  }

  void subtract_exact(const BoundaryPoints& points, std::span<double> re, std::span<double> im) {
    if (!problem_.exact_f) {
      problem_.exact_u.real_values(points, "exact.u", misfits_);
      for (std::size_t j = 0; j < re.size(); ++j) re[j] += lift_ - misfits_[j];
      return;
    }
    exact_.resize(points.size());
    problem_.exact_f.values(points, "exact.f", exact_);
    for (std::size_t j = 0; j < re.size(); ++j) re[j] += lift_ - exact_[j].real();
    for (std::size_t j = 0; j < im.size() && compares_v(); ++j) im[j] -= exact_[j].imag();
  }

  const Problem& problem_;
  const CurveCondition& curve_;
  Condition condition_;
  double log_, lift_, offset_;
  bool is_crowded_;
  /// Its means are still sums, and its rounding the size of the terms.
  CurveMisfit sums_{.mean_grip = 0};
  std::vector<double> misfits_, data_, a_, b_;
  std::vector<Complex> exact_;
};

/// The angles φ of points even in θ. Each moves to the nearest grid point, unless the grid is sparse there.
struct Landmarks {
  std::vector<double> phi;
  /// The index on the grid, or −1.
  std::vector<Index> index;

  Landmarks(const Domain& domain, Side side, const Grid& grid, Index N) {
    const auto size = static_cast<double>(grid.size());
    const bool crowded = domain.stretch(side).least * size < sparse_density;
    const Index count = crowded ? sparse_density : std::clamp<Index>(power_of_two_at_least(4 * N), 128, 1024);
    for (Index j = 0; j < count; ++j) {
      const CurvePoint point = domain.at(side, grid_angle(static_cast<double>(j) + grid_offset, count));
      const Index nearest = wrap(std::llround(point.phi / two_pi * size - grid_offset), grid.size());
      const bool on_grid = point.dphi * size >= sparse_density;
      index.push_back(on_grid ? nearest : -1);
      phi.push_back(on_grid ? grid_angle(static_cast<double>(nearest) + grid_offset, grid.size())
                            : point.phi);
    }
  }
};

/// The real and imaginary parts on one curve: first of the solution, then of its error.
struct CurveValues {
  std::array<Samples, 2> on_grid;
  std::array<std::vector<double>, 2> off_grid{};
};

BoundarySamples boundary_samples(const Domain& domain, const CurveCondition& curve,
                                 std::span<const double> phi, std::span<const Complex> single_valued,
                                 double log) {
  BoundaryPoints points(domain, curve.side());
  points.place(Basis::conformal, phi);
  BoundarySamples samples{{points.t().begin(), points.t().end()},
                          std::vector<double>(phi.size()),
                          {points.z().begin(), points.z().end()},
                          {}};
  curve.data(points, samples.given);
  for (std::size_t j = 0; j < phi.size(); ++j) {
    samples.f.push_back(single_valued[j] +
                        log * Complex(std::log(domain.radius(curve.side())), nearest_branch(phi[j], 0)));
  }
  return samples;
}

/// Collective: sums the series at the angles `phi`, checks it there, and returns its values.
std::vector<Complex> check_off_grid(const Domain& domain, Side side, const Laurent& series,
                                    std::span<const double> phi, CurveCheck& check, CurveValues& values) {
  if (phi.empty()) return {};
  std::vector<Complex> w;
  for (const double angle : phi) w.push_back(std::polar(domain.radius(side), angle));
  std::vector<Complex> sums;
  std::vector<double> slopes;
  std::vector<double>& re = values.off_grid[0];
  std::vector<double>& im = values.off_grid[1];
  for (const auto& [value, derivative] : series.at(w)) {
    slopes.push_back((w[sums.size()] * derivative).real());
    sums.push_back(value);
    re.push_back(value.real());
    im.push_back(value.imag());
  }
  series.outer.comm().agree([&] {
    BoundaryPoints points(domain, side);
    points.place(Basis::conformal, phi);
    check.add(points, std::span(re).last(phi.size()), std::span(im).last(phi.size()), slopes, {}, false);
  });
  return sums;
}

/// At a kink the misfit has a cusp, whose tip lies between the points of any grid.
void zoom_in_on_the_worst_point(const Domain& domain, Side side, const Grid& grid, const Laurent& series,
                                CurveCheck& check, CurveValues& values) {
  constexpr int points_each_way = 8;
  double spacing = two_pi / static_cast<double>(grid.size());
  for (int zoom = 0; zoom < 2; ++zoom) {
    const auto [misfit, centre] = grid.comm().max_with_place(check.misfit, check.misfit_phi);
    // Rounding noise has no tip to find.
    if (!(misfit > 1e-10 * grid.comm().max(check.largest_datum) && std::isfinite(misfit))) return;
    spacing /= zoom == 0 ? 4 : points_each_way;
    std::vector<double> phi;
    for (int j = -points_each_way; j <= points_each_way; ++j) phi.push_back(centre + spacing * j);
    static_cast<void>(check_off_grid(domain, side, series, phi, check, values));
  }
}

CurveValues check_curve(const Domain& domain, const CurveCondition& curve, const Grid& grid,
                        CurveCheck& check, LaurentSolution& solved) {
  const Side side = curve.side();
  Trace trace = solved.series.on_circle(side);
  std::optional<Samples> slope;
  if (check.needs_slope()) {
    Series derivative = trace.im();
    differentiate(derivative);
    slope = grid.synthesise(std::move(derivative));
  }
  std::optional<Samples> of_schwarz;
  if (solved.in_units_of_u.fixes_one_part && domain.r() > thin_r) of_schwarz = grid.allocate();
  std::optional<Samples>& scaled = slope ? slope : of_schwarz;
  CurveValues values{{grid.synthesise(std::move(trace.re())), grid.synthesise(std::move(trace.im()))}};

  const Landmarks landmarks(domain, side, grid, solved.report.N);
  std::vector<Complex> at_landmarks(landmarks.phi.size());
  std::vector<double> phi;
  const Index rows = grid.size() / grid.row_length();
  for (std::size_t j = 0; j < at_landmarks.size(); ++j) {
    const Index index = landmarks.index[j];
    if (index < 0) {
      phi.push_back(landmarks.phi[j]);
    } else if (index % rows >= grid.rows().first && index % rows < grid.rows().last) {
      at_landmarks[j] = {values.on_grid[0].row(index % rows)[index / rows],
                         values.on_grid[1].row(index % rows)[index / rows]};
    }
  }
  grid.comm().sum_each(at_landmarks);
  const std::vector<Complex> summed = check_off_grid(domain, side, solved.series, phi, check, values);
  for (std::size_t j = 0, next = 0; j < at_landmarks.size(); ++j) {
    if (landmarks.index[j] < 0) at_landmarks[j] = summed[next++];
  }

  grid.comm().agree([&] {
    BoundaryPoints points(domain, side);
    Buffer<double> angles(grid.row_length());
    Buffer<Complex> units(grid.row_length());
    for (Index row = grid.rows().first; row < grid.rows().last; ++row) {
      grid.angles(row, angles, units);
      points.place(Basis::conformal, angles, units);
      check.add(points, values.on_grid[0].row(row), values.on_grid[1].row(row),
                slope ? slope->row(row) : std::span<double>(),
                scaled ? scaled->row(row) : std::span<double>(), true);
    }

    if (grid.comm().is_root())
      solved.boundary[side] = boundary_samples(domain, curve, landmarks.phi, at_landmarks, solved.log);
  });
  zoom_in_on_the_worst_point(domain, side, grid, solved.series, check, values);
  CurveMisfit& misfit = solved.in_units_of_u.on[side] = check.in_units_of_u(grid);
  if (scaled) {
    const Index modes = std::min(modes_of_misfit, grid.size() / 2);
    for (const Complex mode :
         grid.analyse(std::move(*scaled), ModeLayout::even(grid.comm(), modes), modes).fetch_all())
      misfit.modes.push_back((misfit.modes.empty() ? 1 : 2) * std::sqrt(squared(mode)));
  }
  return values;
}

/// The largest error, after taking the best constant off each part that has a free one.
double largest_error(const Grid& grid, std::vector<CurveValues>& errors, std::array<bool, 2> is_free,
                     bool compares_v) {
  const auto for_each_block = [&](const auto& visit) {
    for (CurveValues& curve : errors) {
      visit(std::span(curve.off_grid[0]), std::span(curve.off_grid[1]));
      for (Index row = grid.rows().first; row < grid.rows().last; ++row) {
        visit(curve.on_grid[0].row(row), curve.on_grid[1].row(row));
      }
    }
  };
  std::array<double, 4> extremes{-infinity, -infinity, -infinity, -infinity};
  for_each_block([&](std::span<double> re, std::span<double> im) {
    for (std::size_t part = 0; part < (compares_v ? 2U : 1U); ++part) {
      const auto [least, most] = range_of(part == 0 ? re : im);
      extremes[2 * part] = std::max(extremes[2 * part], -least);
      extremes[2 * part + 1] = std::max(extremes[2 * part + 1], most);
    }
  });
  grid.comm().max_each(extremes);
  const auto constant = [&](std::size_t part) {
    return is_free[part] ? (extremes[2 * part + 1] - extremes[2 * part]) / 2 : 0;
  };
  const auto reach = [&](std::size_t part) {
    return std::max(extremes[2 * part + 1] - constant(part), extremes[2 * part] + constant(part));
  };
  if (!compares_v) return reach(0);
  const double scale = std::max(reach(0), reach(1));
  if (!(scale > 1e-300 && scale < infinity)) return scale;
  const Complex centre(constant(0), constant(1));
  double largest = 0;
  for_each_block([&](std::span<double> re, std::span<double> im) {
    largest = std::max(largest, largest_squared_distance(re, im, centre, 1 / scale));
  });
  return scale * std::sqrt(grid.comm().max(largest));
}

/// Data in very different units, such as a Robin condition multiplied through by 10⁸, must not hide the other
/// curve's misfit. A factor of up to 10 is left alone, so that ordinary problems get the plain definition.
double inner_unit(const std::array<CurveCondition, 2>& curves) {
  const double ratio = curves[inner].data_scale() / curves[outer].data_scale();
  return ratio / std::clamp(ratio, 0.1, 10.0);
}

}  // namespace

Index points_to_check(const LaurentSolution& solved, Index least) {
  const Index modes = std::max({solved.series.outer.size(), solved.series.inner.size(), solved.report.N + 1});
  return std::max(least, std::min(8 * modes, 9 * modes / 4 + 16384));
}

void measure_accuracy(const Problem& problem, const std::array<CurveCondition, 2>& curves, Index points,
                      LaurentSolution& solved) {
  const Comm comm = solved.series.outer.comm();
  const Grid grid(comm, points, grid_offset);
  const bool has_exact = problem.exact_f || problem.exact_u;
  std::vector<CurveValues> errors;
  std::array<std::pair<double, double>, 2> worst;

  double largest_datum = 0;
  solved.in_units_of_u = {
      .width = -std::log(problem.domain->r()),
      .fixes_one_part = !problem.is_laplace() && problem.outer.condition == problem.inner.condition};
  for (const Side side : both_sides) {
    CurveCheck check(problem, curves[side], solved,
                     problem.domain->stretch(side).least * static_cast<double>(grid.size()) < sparse_density);
    CurveValues values = check_curve(*problem.domain, curves[side], grid, check, solved);
    if (has_exact) errors.push_back(std::move(values));
    const double unit = side == outer ? 1 : inner_unit(curves);
    worst[side] = comm.max_with_place(check.misfit / unit, check.misfit_phi);
    largest_datum = std::max(largest_datum, comm.max(check.largest_datum) / unit);
  }
  const Side side = worst[outer].first >= worst[inner].first ? outer : inner;
  const auto relative = [&](Side of) { return worst[of].first == 0 ? 0 : worst[of].first / largest_datum; };
  solved.misfit = {side, worst[side].second, {relative(outer), relative(inner)}};
  solved.report.defect = std::max(relative(side), largest_datum > 0 ? problem.domain->quality().error : 0);
  double size = 0;
  for (const BoundarySamples& samples : solved.boundary) {
    for (const Complex f : samples.f)
      size = std::max({size, std::abs(f.real()), problem.is_laplace() ? 0 : std::abs(f.imag())});
  }
  solved.in_units_of_u.size = comm.max(size);
  if (has_exact) {
    solved.report.error = largest_error(grid, errors, free_constants(problem, curves),
                                        problem.exact_f && !problem.is_laplace());
  }
}

}  // namespace szego
