#include "conformal/map/conformal_map.hpp"

#include <fmt/format.h>
#include <petscksp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/cauchy/ring_sum.hpp"
#include "base/numerics/angles.hpp"
#include "base/numerics/fft.hpp"
#include "base/parallel/petsc.hpp"
#include "base/parallel/series.hpp"
#include "base/text/strings.hpp"
#include "conformal/conditions/curve_condition.hpp"
#include "shapes/curves/checks.hpp"

namespace szego {
namespace {

// A rounded corner is only good to a few digits, however fine the nodes.
constexpr Index most_nodes_with_flaw = 3072;
constexpr double exact_quadrature = 1e-14;
constexpr double noisy_quadrature = 1e-11;

using Shapes = std::array<FourierSeries, 2>;

struct QuadratureError {
  double size = 0;
  Complex place{};
};

/// How wrong the rule on one curve is about winding numbers, seen from both curves. It is large where the
/// curves, or two parts of one, are close compared with the spacing of the nodes.
QuadratureError quadrature_error(const Shapes& shapes, Side side, Index count) {
  const CauchyNodes nodes(shapes[side], count, 1);
  const std::vector<double> ones(count, 1.0);
  QuadratureError worst;
  for (const Side target : both_sides) {
    // On its own curve the rule gives the principal value at the midpoints of the nodes.
    const Index points = target == side ? count : 512;
    const Buffer<Complex> z = shapes[target].samples(2 * points);
    const double winding = target == side ? 0.5 : (side == outer ? 1 : 0);
    const double rounding = target == side ? epsilon * static_cast<double>(count) : 0;
    for (Index j = 0; j < points; j += 1 + points / 1024) {
      const double error = std::abs(nodes.sum(ones.data(), 0, z[2 * j + 1]) - winding) - rounding;
      if (error > worst.size) worst = {error, z[2 * j + 1]};
    }
  }
  return worst;
}

/// Solves Re h + (inner mean of μ on the inner curve) = −log|z| for the density μ of the Cauchy integral h.
/// The ranks share the rows, and the kernel is never stored.
class DensityEquation {
 public:
  DensityEquation(const Comm& comm, const Shapes& shapes, std::array<Index, 2> counts)
      : comm_(comm),
        nodes_{CauchyNodes(shapes[outer], counts[outer], 1), CauchyNodes(shapes[inner], counts[inner], -1)},
        size_(counts[outer] + counts[inner]),
        rows_{size_ / order * comm.rank() / comm.size() * order,
              size_ / order * (comm.rank() + 1) / comm.size() * order},
        sum_(nodes_, rows_.first, rows_.last),
        density_(size_) {}

  BoundaryCorrespondence solve() {
    const Extent extent{rows_.size(), size_};
    const Matrix matrix = make_shell(comm_, extent, extent, [this](Vec x, Vec y) { multiply(x, y); }, {});
    const Vector b = make_vector(comm_, extent);
    const Vector x = make_vector(comm_, extent);
    write_vector(b, [&](std::span<double> values) {
      for (Index i = rows_.first; i < rows_.last; ++i)
        values[i - rows_.first] = -std::log(std::abs(point(i)));
    });
    const double residual = gmres(matrix, b, x);
    gather(x);
    return {std::exp(-inner_mean()), angle_gaps(), residual};
  }

 private:
  [[nodiscard]] Index start(Side side) const { return side == outer ? 0 : nodes_[outer].size(); }
  [[nodiscard]] Side side_of(Index i) const { return i < start(inner) ? outer : inner; }
  [[nodiscard]] Complex point(Index i) const { return nodes_[side_of(i)].point(i - start(side_of(i))); }
  [[nodiscard]] double inner_mean() const {
    const long double sum = std::accumulate(density_.begin() + start(inner), density_.end(), 0.0L);
    return static_cast<double>(sum / static_cast<long double>(nodes_[inner].size()));
  }

  void gather(Vec x) {
    std::fill(density_.begin(), density_.end(), 0.0);
    read_vector(x, [&](std::span<const double> values) {
      if (!values.empty()) std::copy(values.begin(), values.end(), density_.begin() + rows_.first);
    });
    comm_.sum_each(density_);
  }

  void multiply(Vec x, Vec y) {
    gather(x);
    const double mean = inner_mean();
    write_vector(y, [&](std::span<double> values) {
      const std::vector<double> sums = sum_.real_parts(density_);
      for (Index i = rows_.first; i < rows_.last; ++i)
        values[i - rows_.first] = density_[i] + (side_of(i) == inner ? mean : 0) + sums[i - rows_.first];
    });
  }

  /// Returns the relative residual.
  double gmres(Mat matrix, Vec b, Vec x) const {
    Owner<KSP, KSPDestroy> ksp;
    PC none = nullptr;
    check(KSPCreate(comm_.handle(), ksp.receive()));
    check(KSPSetOptionsPrefix(ksp, (options_prefix() + "map_").c_str()));
    check(KSPSetType(ksp, KSPGMRES));
    check(KSPGMRESSetRestart(ksp, 300));
    check(KSPGMRESSetCGSRefinementType(ksp, KSP_GMRES_CGS_REFINE_ALWAYS));
    check(KSPGetPC(ksp, &none));
    check(PCSetType(none, PCNONE));
    check(KSPSetOperators(ksp, matrix, matrix));
    check(KSPSetTolerances(ksp, 1e-15, 0, 1e300, 600));
    check(KSPSetFromOptions(ksp));
    check(KSPSolve(ksp, b, x));
    const Vector residual = make_vector(comm_, {rows_.size(), size_});
    check(MatMult(matrix, x, residual));
    check(VecAXPY(residual, -1, b));
    return norm(residual) / norm(b);
  }

  /// φ − θ = arg z + Im h − θ on both curves.
  [[nodiscard]] Shapes angle_gaps() const {
    std::vector<double> conjugate(size_);
    std::ranges::transform(sum_.sums(density_), conjugate.begin() + rows_.first,
                           [](Complex sum) { return sum.imag(); });
    comm_.sum_each(conjugate);
    Shapes angle_gap;
    for (const Side side : both_sides) {
      const Index count = nodes_[side].size();
      std::vector<Complex> values(density_.begin() + start(side), density_.begin() + start(side) + count);
      const Buffer<Complex> slope = FourierSeries::through(values).derivative().samples(count);
      double angle = 0;
      for (Index j = 0; j < count; ++j) {
        angle = nearest_branch(std::arg(nodes_[side].point(j) * root_of_unity(-j, count)), angle);
        values[j] = angle + conjugate[start(side) + j] -
                    orientation(side) * slope[j].real() / static_cast<double>(count);
      }
      angle_gap[side] = FourierSeries::through(values);
    }
    return angle_gap;
  }

  Comm comm_;
  std::array<CauchyNodes, 2> nodes_;
  Index size_;
  Range rows_;
  RingSum sum_;
  std::vector<double> density_;
};

/// Cuts the rounding noise off an angle gap. Returns what its unresolved modes may add up to, or 0 if there
/// are none.
double trim_angle_gap(FourierSeries& angle_gap, double noise) {
  const Index top = angle_gap.degree();
  const double root = std::sqrt(static_cast<double>(top));
  const double last = angle_gap.level(top - top / 8, top);
  const bool flat = angle_gap.level(top - top / 4, top - top / 8) < 2 * last;
  if (last * root > (flat ? noise : 2 * epsilon)) return 4 * last * root;
  angle_gap = angle_gap.truncated(angle_gap.last_above(std::max(flat ? 5 * last : 0, 1e-17)));
  return 0;
}

Index refined(Index count, Index limit) { return std::min(fast_length(count + count / 3), limit); }

/// Raises the count until the rule is exact to rounding, and returns what error is left.
QuadratureError raise_until_resolved(const Shapes& shapes, Side side, Index limit, Index& count) {
  QuadratureError error = quadrature_error(shapes, side, count);
  while (error.size > exact_quadrature && count < limit) {
    const QuadratureError finer = quadrature_error(shapes, side, refined(count, limit));
    // Where a long curve's nodes lie close, the rounding of their places grows with their number.
    if (error.size < noisy_quadrature && finer.size > error.size / 2) return {exact_quadrature, error.place};
    count = refined(count, limit);
    error = finer;
  }
  return error;
}

}  // namespace

void require_ring(const CurvePair& curves) {
  require_nested(outline(curves[outer].shape.series()), outline(curves[inner].shape.series()), "domain.inner",
                 "the curves");
}

DomainPtr map_ring(const Comm& comm, CurvePair curves, Index most_nodes) {
  require_ring(curves);
  // Seen from a point in the hole and at unit size, position and scale cost no digits.
  const Complex origin = outline(curves[inner].shape.series()).deep_point();
  const double scale = std::ldexp(1.0, std::ilogb(outline(curves[outer].shape.series()).extent()));
  Shapes shapes;
  for (const Side side : both_sides) {
    FourierSeries& shape = shapes[side] = curves[side].shape.series();
    shape[0] -= origin;
    for (Index k = -shape.degree(); k <= shape.degree(); ++k) shape[k] /= scale;
  }
  const Index limit = curves[outer].error > 0 || curves[inner].error > 0 ? most_nodes_with_flaw : most_nodes;

  std::array<Index, 2> counts{};
  QuadratureError worst;
  for (const Side side : both_sides) {
    Index& count = counts[side] =
        std::min(fast_length(std::max<Index>(64, 2 * shapes[side].degree() + 2)), limit);
    const QuadratureError error = raise_until_resolved(shapes, side, limit, count);
    count = comm.max(count);
    if (error.size > worst.size) worst = error;
  }
  const std::string narrows =
      fmt::format("near z = {} the boundary is narrow or sharply bent beside its whole length",
                  brief(origin + scale * worst.place));
  if (comm.any(worst.size > 0.05))
    throw Error(fmt::format("{} nodes a curve cannot resolve the conformal map: {}", limit, narrows));

  for (;;) {
    BoundaryCorrespondence map = DensityEquation(comm, shapes, counts).solve();
    if (!(map.error < 1e-6 && map.r > 0 && map.r < 1))
      throw Error("the integral equation of the conformal map did not converge");
    map.error = std::max({map.error, worst.size, 4 * epsilon});
    if (worst.size > 1e-13) map.limitation = narrows;
    bool again = false;
    for (const Side side : both_sides) {
      const double missing = trim_angle_gap(map.angle_gap[side], 1e-14);
      if (comm.any(missing > 0) && counts[side] < limit) {
        counts[side] = refined(missing > 1e-11 ? refined(counts[side], limit) : counts[side], limit);
        again = true;
      } else if (missing > map.error) {
        map.error = missing;
        map.limitation =
            fmt::format("{} nodes do not resolve the conformal map on the {} curve", limit, name_of(side));
      }
    }
    if (!again) return curves_domain(std::move(curves), map);
  }
}

}  // namespace szego
