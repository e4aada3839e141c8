#include "conformal/relation/row_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/fft.hpp"
#include "conformal/conditions/curve_condition.hpp"
#include "conformal/relation/row_factors.hpp"

namespace szego {
namespace {

double szego_factor(double r, Side side, Index k) {
  const Index m = std::abs(k);
  const RowFactors factors =
      m < coupled_modes(r) ? RowFactors::at(r, static_cast<double>(m)) : RowFactors::uncoupled(r);
  return k >= 0 ? factors.plus[side] : factors.minus[side];
}

class ConformalKernels final : public RowKernels {
 public:
  ConformalKernels(double r, const std::array<Trace, 2>& weight, Index K)
      : r_(r), K_(K), flux_weight_(weight[outer].norm()) {
    for (const Side side : both_sides) taps_[side] = Band::of(weight[side].re(), weight[side].im());
  }

  [[nodiscard]] bool touches(Side side, Index k) const override { return szego_factor(r_, side, k) != 0; }

  void compute(Side side, Index k, Band& kernel) override {
    const double factor = szego_factor(r_, side, k);
    kernel.first = k + taps_[side].first;
    kernel.values.assign(taps_[side].values.rbegin(), taps_[side].values.rend());
    for (Complex& value : kernel.values) value *= factor;
  }

  [[nodiscard]] std::optional<Index> band(Side side) const override { return -taps_[side].first; }
  [[nodiscard]] Index modes() const override {
    return K_ + 2 - std::min(taps_[outer].first, taps_[inner].first);
  }
  [[nodiscard]] double flux_weight() const override { return flux_weight_; }

 private:
  double r_;
  Index K_;
  double flux_weight_;
  std::array<Band, 2> taps_;
};

/// Every row integrates F against factor(θ)·exp(k·exponent(θ)), with one such pair for each sign of k.
class BoundaryKernels final : public RowKernels {
 public:
  BoundaryKernels(const Domain& domain, Relation relation, Index K, Index modes)
      : domain_(domain), relation_(relation) {
    constexpr Index most_points = Index{1} << 20;
    for (const Side side : both_sides) {
      Index count = fast_length(2 * std::max(modes, K) + 64);
      for (tabulate(side, count); count < most_points && !resolves(side, K);) {
        tabulate(side, count = fast_length(count + count / 4));
      }
    }
    const std::vector<Complex>& factor = tables_[outer][0].factor;
    double sum = 0;
    for (std::size_t j = 0; j < factor.size() && relation == Relation::szego; ++j) {
      sum += std::abs(domain.at(outer, grid_angle(static_cast<Index>(j), std::ssize(factor))).dz);
    }
    flux_weight_ = relation == Relation::szego ? std::sqrt(sum / static_cast<double>(factor.size())) : 1;
  }

  [[nodiscard]] bool touches(Side side, Index k) const override {
    if (relation_ == Relation::szego) return szego_factor(domain_.r(), side, k) != 0;
    return static_cast<double>(std::abs(k) - 1) * table(side, k).growth > -46;
  }

  void compute(Side side, Index k, Band& kernel) override {
    const Table& row = table(side, k);
    const Index count = std::ssize(row.factor);
    const double scale =
        (relation_ == Relation::szego ? szego_factor(domain_.r(), side, k) : 1) / static_cast<double>(count);
    Buffer<Complex> values(count);
    Buffer<Complex> sums(count);
    for (Index j = 0; j < count; ++j) {
      values[j] = times(row.factor[j], std::exp(static_cast<double>(k) * row.exponent[j])) * scale;
    }
    fft(values.data(), sums.data(), count, Direction::backward);
    kernel.first = 1 - count / 2;
    kernel.values.assign(sums.end() + kernel.first, sums.end());
    kernel.values.insert(kernel.values.end(), sums.begin(), sums.begin() + count / 2);
  }

  [[nodiscard]] std::optional<Index> band(Side /*side*/) const override { return std::nullopt; }
  [[nodiscard]] Index modes() const override {
    return std::max(std::ssize(tables_[outer][0].factor), std::ssize(tables_[inner][0].factor)) / 2;
  }
  [[nodiscard]] double flux_weight() const override { return flux_weight_; }

 private:
  struct Table {
    std::vector<Complex> factor, exponent;
    /// The logarithm of the most that the integrand grows from one |k| to the next.
    double growth = -infinity;
  };
  [[nodiscard]] const Table& table(Side side, Index k) const { return tables_[side][k >= 0 ? 0 : 1]; }

  void tabulate(Side side, Index count) {
    auto& [plus, minus] = tables_[side] = {};
    for (Index j = 0; j < count; ++j) {
      const double theta = grid_angle(j, count);
      const CurvePoint point = domain_.at(side, theta);
      if (relation_ == Relation::szego) {
        const Complex derivative =
            point.dz / times_i(std::polar(domain_.radius(side) * point.dphi, point.phi));
        for (Table* both : {&plus, &minus}) {
          both->factor.push_back(domain_.root_of_derivative(side, theta, derivative) * point.dphi);
          both->exponent.emplace_back(0, -nearest_branch(point.phi, 0));
        }
        continue;
      }
      // Crowdy's rows (1/2πi)∮ f ζ^{−k−1} dζ, with ζ scaled to the hole for k ≥ 0 and to the disc for k < 0.
      for (const Side centre : both_sides) {
        const Circle circle = domain_.circle(centre).value();
        const Complex zeta = centre == side ? point.dz / times_i(std::abs(point.dz))
                                            : (point.z - circle.centre) / circle.radius;
        Table& row = centre == inner ? plus : minus;
        const Complex dzeta = orientation(side) * point.dz / circle.radius;
        // A circle through the disc's centre has ζ = 0 there, and only positive powers of it.
        const Complex safe = zeta == 0.0 ? Complex(1e-30) : zeta;
        row.factor.push_back(dzeta / times_i(safe));
        row.exponent.push_back(-std::log(safe));
        row.growth =
            std::max(row.growth, centre == inner ? -std::log(std::abs(safe)) : std::log(std::abs(safe)));
      }
    }
  }

  [[nodiscard]] bool resolves(Side side, Index K) {
    Band kernel;
    for (Index m = K; true; m /= 2) {
      for (const Index k : {m, -m - 1}) {
        if (!touches(side, k)) continue;
        compute(side, k, kernel);
        double edge = 0;
        double energy = 0;
        for (Index n = kernel.first; n < kernel.last(); ++n) {
          energy += squared(kernel[n]);
          if (std::abs(n) > kernel.last() - 17) edge = std::max(edge, std::abs(kernel[n]));
        }
        const double noise = epsilon * (8 + static_cast<double>(m)) + 1e3 * domain_.quality().error;
        if (edge > noise * std::sqrt(energy)) return false;
      }
      if (m == 0) return true;
    }
  }

  const Domain& domain_;
  Relation relation_;
  std::array<std::array<Table, 2>, 2> tables_;
  double flux_weight_;
};

}  // namespace

Band Band::of(const Series& re, const Series& im) {
  const Index degree = std::max<Index>({re.size(), im.size(), 1}) - 1;
  Band band{-degree, std::vector<Complex>(2 * degree + 1)};
  for (const auto& [part, unit] : {std::pair(&re, Complex(1)), std::pair(&im, imaginary_unit)}) {
    const Buffer<Complex> all = part->fetch_all();
    for (Index k = 0; k < all.size(); ++k) {
      band.values[degree + k] += unit * all[k];
      if (k > 0) band.values[degree - k] += unit * std::conj(all[k]);
    }
  }
  return band;
}

std::unique_ptr<RowKernels> conformal_kernels(double r, const std::array<Trace, 2>& weight, Index K) {
  return std::make_unique<ConformalKernels>(r, weight, K);
}

std::unique_ptr<RowKernels> boundary_kernels(const Domain& domain, Relation relation, Index K, Index modes) {
  return std::make_unique<BoundaryKernels>(domain, relation, K, modes);
}

}  // namespace szego
