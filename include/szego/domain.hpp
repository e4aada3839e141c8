#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// A boundary point by the curve's own angle θ, which runs counter-clockwise on both curves.
struct CurvePoint {
  Complex z, dz;     ///< the point and dz/dθ
  double phi, dphi;  ///< arg w, continuous in θ, and dφ/dθ
};

/// Boundary points by the conformal angle φ = arg w.
struct BoundaryTrace {
  std::vector<Complex> z, dz;  ///< the points and dz/dφ
  std::vector<double> theta;
};

enum class Region : std::uint8_t { inside, boundary, hole, outside };

struct Location {
  Region region;
  Complex w, dw;  ///< Φ(z) and Φ′(z), for points of the closed domain
  [[nodiscard]] bool in_closed_domain() const {
    return region == Region::inside || region == Region::boundary;
  }
};

struct Circle {
  Complex centre;
  double radius;
};

/// The range of dφ/dθ on a curve. A small minimum is crowding.
struct Stretch {
  double least = 1, most = 1;
};

struct DomainQuality {
  /// The relative error of the curves and the map. No `defect` is reported below it.
  double error = 0;
  /// The cause of `error`, when that is above rounding.
  std::string limitation;
  /// How far fitted curves lie from the points of their tables.
  double fit_distance = not_a_number;
  std::vector<std::string> notes;
};

/// What a result file keeps in order to rebuild a domain.
struct DomainRecord {
  std::string kind;
  std::map<std::string, Complex, std::less<>> numbers{};
  std::string formula{};
  std::map<std::string, std::vector<Complex>> arrays{};
};

/// A doubly connected domain with its conformal map Ψ from the annulus r < |w| < 1, and Φ = Ψ⁻¹.
class Domain {
 public:
  Domain() = default;
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;
  virtual ~Domain() = default;

  [[nodiscard]] virtual double r() const = 0;
  [[nodiscard]] double radius(Side side) const { return side == outer ? 1 : r(); }

  [[nodiscard]] virtual CurvePoint at(Side side, double theta) const = 0;
  /// The points at the angles `phi`, where `unit` is e^{iφ}. Without `with_theta`, theta may be left unset.
  virtual void trace(Side side, std::span<const double> phi, std::span<const Complex> unit, bool with_theta,
                     BoundaryTrace& points) const = 0;
  /// Where z lies. Points within rounding of a curve are on the boundary.
  [[nodiscard]] Location locate(Complex z) const;

  /// The user's parameter t in [0, 2π) at the angle θ, and the reverse.
  [[nodiscard]] virtual double parameter(Side side, double theta) const;
  [[nodiscard]] virtual double angle(Side side, double t) const;
  [[nodiscard]] virtual Stretch stretch(Side /*side*/) const { return {}; }
  /// Whether θ = φ on both curves.
  [[nodiscard]] bool angles_agree() const;
  /// √Ψ′ at the angle θ from the value of Ψ′ there, on one branch for the whole ring.
  [[nodiscard]] Complex root_of_derivative(Side side, double theta, Complex derivative) const;

  [[nodiscard]] virtual std::optional<Circle> circle(Side /*side*/) const { return std::nullopt; }
  [[nodiscard]] virtual DomainQuality quality() const { return {}; }
  [[nodiscard]] virtual DomainRecord record() const = 0;

 protected:
  /// Φ(z) and Φ′(z), continued a little beyond the curves, with the region `inside`; or else only the region.
  [[nodiscard]] virtual Location invert(Complex z) const = 0;
  /// A continuous arg Ψ′, to well within π.
  [[nodiscard]] virtual double derivative_phase(Side /*side*/, double /*theta*/) const { return 0; }
  /// How far from a curve, beyond rounding, a point still counts as on it.
  [[nodiscard]] virtual double boundary_slack() const { return 0; }
};

using DomainPtr = std::shared_ptr<const Domain>;
using ComplexFunction = std::function<Complex(Complex)>;

// Each of these throws InputError for an impossible geometry. For two arbitrary curves see solve.hpp.

/// r0 < |z| < R.
DomainPtr annulus(double r0, double R = 1);
/// The unit disc without the disc |z − z0| ≤ r0.
DomainPtr eccentric(Complex z0, double r0);
/// The image of r < |w| < 1 under w + γ²/w.
DomainPtr confocal(double gamma, double r);
/// The image of r < |w| < 1 under a holomorphic, one-to-one map, which may swap the circles.
DomainPtr mapped(const ComplexFunction& map, const ComplexFunction& derivative, double r);

}  // namespace szego
