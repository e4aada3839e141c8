#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "szego/general.hpp"
#include "szego/solution.hpp"

/// Conformal maps w(z) of general domains; docs/maps.md describes them.
namespace szego {

enum class Onto : std::uint8_t {
  disc,       ///< |w| < 1, from a bounded domain without holes
  exterior,   ///< |w| > 1, from the outside of one curve or slit
  annulus,    ///< r < |w| < 1, from a domain with two boundaries
  rectangle,  ///< 0 < Re w < M and 0 < Im w < 1, from a bounded domain without holes
  circles,    ///< the unit disc with round holes, from any bounded domain
};

/// As a study spells them, in the same order.
const std::vector<std::string>& onto_words();

struct MapProblem {
  /// As in a GeneralProblem. Their conditions are not used.
  std::vector<Wall> walls;
  Onto onto = Onto::disc;
  bool unbounded = false;
  /// For the disc and the circles: w = 0 and w′ > 0 here. By default it is a point well inside.
  std::optional<Complex> centre{};
  /// For the rectangle: the boundary points that go to 0, M, M + i and i.
  std::vector<Complex> corners{};
};

/// z(w) and z′(w). Both are NaN outside the closed image.
struct Preimage {
  Complex z{not_a_number, not_a_number}, derivative{not_a_number, not_a_number};
  /// How far z may be off, which is about the map's error times |z′|.
  double error = not_a_number;
  /// The map crowds here, so that z has lost half its digits or more. If it has lost nearly all, it is NaN.
  bool is_crowded = false;
};

struct Prevertex {
  /// The position of its wall in the problem.
  Index wall;
  Complex z, w;
  /// The angle on the side of the domain, and how far w may be off.
  double angle, error;
};

/// The numbers that a map determines. NaN stands for "does not apply".
struct MapConstants {
  Complex centre{not_a_number, not_a_number};
  /// 1/w′(centre) and 1/w′(∞).
  double conformal_radius = not_a_number, logarithmic_capacity = not_a_number;
  /// The inner radius of the annulus, and the length M of the rectangle.
  double r = not_a_number, modulus = not_a_number;
  /// The round holes of the image, in the order of the outlines.
  std::vector<Circle> holes{};
};

class MapParts;

/// A solved map, up to and on the boundary. It needs no MPI, and many points at once cost far less than each
/// alone.
class ConformalMap {
 public:
  explicit ConformalMap(std::shared_ptr<const MapParts> parts);

  [[nodiscard]] Onto onto() const;
  [[nodiscard]] MapConstants constants() const;
  /// How far w may be off. For the exterior and the annulus it is relative to |w|.
  [[nodiscard]] double error_estimate() const;

  /// w and w′. Both are NaN outside the closed domain.
  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const;
  [[nodiscard]] Value at(Complex z) const { return at(std::span(&z, 1))[0]; }
  Complex operator()(Complex z) const { return at(z).f; }
  [[nodiscard]] std::vector<Preimage> inverse(std::span<const Complex> images) const;
  [[nodiscard]] Preimage inverse(Complex w) const { return inverse(std::span(&w, 1))[0]; }

  /// The corners with their images, in the order of the walls and of their vertices. A vertex within a slit
  /// has one for each face.
  [[nodiscard]] const std::vector<Prevertex>& prevertices() const;
  /// The nodes of a wall with Re w as their u, and w at the same nodes.
  [[nodiscard]] std::vector<WallSample> boundary(Index wall) const;
  [[nodiscard]] std::vector<Complex> correspondence(Index wall) const;

  // These need a bounded domain and a map onto the disc, the annulus or circles, and throw InputError
  // otherwise. They are NaN if z or a lies outside, or if the map crowds the two together.

  /// S(z, a), for which f(a) = ∮ f(z)·conj S(z, a) |dz|.
  [[nodiscard]] std::vector<Complex> szego_kernel(std::span<const Complex> points, Complex a) const;
  /// The function with |f| ≤ 1 and the greatest f′(a). It covers the disc once for each boundary.
  [[nodiscard]] std::vector<Complex> ahlfors_map(std::span<const Complex> points, Complex a) const;
  /// −log|z − a| plus the harmonic function that makes it vanish on the boundary.
  [[nodiscard]] std::vector<double> green_function(std::span<const Complex> points, Complex a) const;
  /// The harmonic function that is 1 on the wall or the part of this name, and 0 on the rest.
  [[nodiscard]] std::vector<double> harmonic_measure(std::span<const Complex> points,
                                                     const std::string& name) const;

  [[nodiscard]] const std::shared_ptr<const MapParts>& parts() const { return parts_; }

 private:
  std::shared_ptr<const MapParts> parts_;
};

}  // namespace szego
