#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "szego/map.hpp"
#include "szego/solution.hpp"

/// The transform theory behind the solver; docs/method.md has the formulas. None of it needs MPI.
namespace szego {

/// A path in the plane of k whose integral sums a series over k = 0, 1, 2, ….
enum class Contour : std::uint8_t {
  fundamental,  ///< L₁, L₂ and L₃
  hairpin,      ///< Watson's contour along Im k = ±½
  opened,       ///< Watson's contour opened to rays at ±45°
};

/// The tolerance is relative to the size of the boundary values.
struct Quadrature {
  Contour contour = Contour::fundamental;
  double tolerance = 1e-13;
  Index max_evaluations = 2'000'000;
};

struct Integral {
  Complex value;
  /// How often the integrand was evaluated.
  Index evaluations = 0;
};

/// The integrand decays too slowly to meet the tolerance within the evaluations allowed.
class TooNearBoundary : public Error {
 public:
  TooNearBoundary() : Error("the point is too near the boundary for this contour and tolerance") {}
};

/// 𝓛[F] = F(0) + F(1) + …, for |F(k)| ≲ exp(−decay·Re k + π|Im k|). The opened contour is refused.
Integral contour_sum(const std::function<Complex(Complex)>& summand, double decay,
                     const Quadrature& quadrature = {});

/// Crowdy's decomposition of the Cauchy kernel, 1/(1 − x) = 𝓛[xᵏ] for |x| < 1.
Integral cauchy_kernel(Complex x, const Quadrature& quadrature = {});

/// The Szegő kernel S(w, ζ) of r0 < |w| < R, for which g(w) = ∮ g(ζ) S(w, ζ) |dζ|. r0 may be 0.
Complex annulus_kernel(Complex w, Complex zeta, double r0, double R = 1);
Integral annulus_kernel(Complex w, Complex zeta, double r0, double R, const Quadrature& quadrature);

/// The Szegő kernel of a domain, from that of its annulus by the transformation law.
class SzegoKernel {
 public:
  explicit SzegoKernel(const DomainPtr& domain);

  [[nodiscard]] Complex operator()(Complex z, Complex zeta) const;
  [[nodiscard]] Integral operator()(Complex z, Complex zeta, const Quadrature& quadrature) const;
  /// √Φ′ at a point of the closed domain, on one branch for the whole ring.
  [[nodiscard]] Complex root_of_derivative(const Location& place) const;

 private:
  Solution rough_root_;
};

class SpectralFunction;
using SpectralPair = std::array<std::shared_ptr<const SpectralFunction>, 2>;

/// The transform pair: a holomorphic f inside a domain from the spectral functions of g = (f∘Ψ)·√Ψ′.
class TransformPair {
 public:
  /// `f` is read on the two curves only.
  TransformPair(const DomainPtr& domain, const ComplexFunction& f);
  /// The pair of a solution's single-valued part, or of its derivative f′.
  static TransformPair of(const Solution& solution);
  static TransformPair of_derivative(const Solution& solution);

  /// The pair of any bounded domain with one hole or none, through its map onto the annulus or the disc.
  /// Corners make the spectral functions decay slowly, so only the modes up to `degree` are kept, and a point
  /// that needs more is too near the boundary. `noise` is how far the values of f may be off.
  TransformPair(const ConformalMap& map, const WallFunction& f, Index degree = 2048, double noise = 0);
  /// The same with g = f∘Ψ. A re-entrant corner leaves √Ψ′ about eight digits, and costs this pair none.
  static TransformPair unweighted(const ConformalMap& map, const WallFunction& f, Index degree = 2048,
                                  double noise = 0);
  /// The unweighted pair for f′, from the values of f.
  static TransformPair of_derivative(const ConformalMap& map, const WallFunction& f, Index degree = 2048,
                                     double noise = 0);

  /// ĝ(k) on one circle at any complex k, integrated over arg w = centre ± π. It grows like exp(π|Im k|).
  [[nodiscard]] Complex spectral_function(Side side, Complex k, double centre = 0) const;
  /// Throws TooNearBoundary, or InputError for a point outside the closed domain.
  [[nodiscard]] Integral at(const Location& place, const Quadrature& quadrature = {}) const;
  [[nodiscard]] Integral operator()(Complex z, const Quadrature& quadrature = {}) const;

 private:
  struct Geometry {
    /// It is 0 for the disc.
    double r;
    std::function<Location(Complex)> locate;
    /// f over g.
    std::function<Complex(const Location&)> weight;
    double most_modes = infinity;
  };
  TransformPair(Geometry geometry, SpectralPair spectra);
  TransformPair(const DomainPtr& domain, SpectralPair spectra);

  Geometry geometry_;
  SpectralPair spectra_;
};

/// The pair for f′, which recovers an f that need not be single-valued.
class DerivativePair {
 public:
  /// `derivative` is f′, and is read on the two curves only.
  DerivativePair(DomainPtr domain, const ComplexFunction& derivative);
  /// f(z) − f(z0), along the path on which arg w changes by at most π. The opened contour is refused.
  [[nodiscard]] Integral difference(Complex z, Complex z0, const Quadrature& quadrature = {}) const;

 private:
  DomainPtr domain_;
  SpectralPair spectra_;
};

/// Crowdy's pair for the unit disc with circular holes. With none it is the limit r → 0 of TransformPair.
class CircularPair {
 public:
  /// `f` is read on the circles only.
  CircularPair(const ComplexFunction& f, std::vector<Circle> holes = {});
  [[nodiscard]] Integral operator()(Complex z, const Quadrature& quadrature = {}) const;

 private:
  std::vector<Circle> circles_;
  std::vector<std::shared_ptr<const SpectralFunction>> spectra_;
};

}  // namespace szego
