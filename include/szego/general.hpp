#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "szego/outline.hpp"
#include "szego/problem.hpp"
#include "szego/unpacking.hpp"

namespace szego {

struct WallPoint {
  Complex z;
  /// The unit normal that points out of the domain.
  Complex normal;
  double t;
  /// The side of a polygon or a slit, counted from 0; or which of a wall's several outlines this is.
  Index side;
};

/// A function on a wall: a number, a callable of z, a callable of a WallPoint, or one of a whole block.
class WallFunction {
 public:
  using Block = std::function<void(std::span<const WallPoint>, std::span<Complex>)>;

  WallFunction() = default;
  WallFunction(double value)
      : block_([value](std::span<const WallPoint>, std::span<Complex> out) {
          std::fill(out.begin(), out.end(), value);
        }),
        constant_(value) {}
  template <std::invocable<Complex> Function>
  WallFunction(Function function)
      : WallFunction(of_points([function](const WallPoint& at) { return function(at.z); })) {}
  template <class Function>
  requires(!std::invocable<Function, Complex> && std::invocable<Function, WallPoint>)
      WallFunction(Function function)
      : WallFunction(of_points(function)) {}

  static WallFunction of_blocks(Block block) {
    WallFunction function;
    function.block_ = std::move(block);
    return function;
  }

  /// Names values of x beside which the function may have narrow features. Along a wall without end they are
  /// sought there too.
  [[nodiscard]] WallFunction with_landmarks(std::vector<double> places) const {
    WallFunction function = *this;
    function.landmarks_ = std::move(places);
    return function;
  }
  [[nodiscard]] const std::vector<double>& landmarks() const { return landmarks_; }

  explicit operator bool() const { return static_cast<bool>(block_); }
  /// Set if the function was made from a number.
  [[nodiscard]] std::optional<double> constant() const { return constant_; }

  // These throw InputError under `key`, with the place, for a value that is not finite or not real.
  void values(std::span<const WallPoint> points, const std::string& key, std::span<Complex> out) const;
  /// An imaginary part is forgiven if it is rounding beside the real parts, or beside `size`.
  void real_values(std::span<const WallPoint> points, const std::string& key, std::span<double> out,
                   double size = 0) const;

 private:
  template <class Function>
  static WallFunction of_points(Function function) {
    return of_blocks([function](std::span<const WallPoint> points, std::span<Complex> out) {
      for (std::size_t j = 0; j < out.size(); ++j) out[j] = function(points[j]);
    });
  }

  Block block_;
  std::optional<double> constant_;
  std::vector<double> landmarks_;
};

struct WallCondition {
  Condition condition = Condition::dirichlet;
  WallFunction data{};
  /// For `robin`: a·u + b·σ∂u/∂n = data, with n pointing out of the domain.
  WallFunction a{}, b{};
  /// For `floating`: ∫ σ∂u/∂n ds, on each outline.
  double flux = 0;
};

/// Another condition wherever `where` is not zero. A later part wins.
struct WallPart {
  WallFunction where;
  WallCondition condition{};
  /// A part with a name has its flux reported. A map's harmonic measure also knows it as WALL.part0, and so
  /// on.
  std::string name{};
};

/// One named boundary. It has several outlines if it stands for many holes.
struct Wall {
  std::string name;
  std::vector<Outline> outlines;
  WallCondition condition{};
  std::vector<WallPart> parts{};
  /// It may cross other walls, and takes its inside out of the domain.
  bool overlap = false;
  /// It is the outer boundary of a further piece of the domain.
  bool piece = false;
};

/// σ along the direction at `angle` to the x-axis, and across it.
struct Conductivity {
  Conductivity(double sigma = 1) : along(sigma), across(sigma) {}
  Conductivity(double sigma_along, double sigma_across, double radians = 0)
      : along(sigma_along), across(sigma_across), angle(radians) {}

  double along, across, angle = 0;
};

/// A region: a material that fills closed outlines, as far as they lie in the domain.
struct Material {
  std::string name;
  std::vector<Outline> outlines;
  Conductivity conductivity{};
  /// A number, or a function of z that is smooth on the region's bounding box.
  WallFunction source{};
  /// Across its rim u jumps by this times the flux density.
  double contact_resistance = 0;
};

/// The walls and the regions repeat with these periods.
struct Lattice {
  std::array<Complex, 2> periods;
  /// The corner of the cell.
  Complex origin = 0;
  /// The mean of ∂u/∂x + i ∂u/∂y.
  Complex gradient = 1;
};

/// −∇·(σ∇u) = source on any plane domain. In a bounded one the first wall is the outer one.
struct GeneralProblem {
  std::vector<Wall> walls;
  bool unbounded = false;
  /// A holomorphic function, and its derivative, such that u − Re far stays bounded.
  ComplexFunction far{}, far_derivative{};
  /// The solution, or its real part, if it is known. Either fills Report::error.
  WallFunction exact_f{}, exact_u{};
  /// A later region paints over an earlier one.
  std::vector<Material> regions{};
  /// Of whatever no region covers.
  Conductivity conductivity{};
  WallFunction source{};
  std::optional<Lattice> lattice{};
};

template <>
inline constexpr auto first_members<WallPart> = std::tuple(&WallPart::where, &WallPart::condition);
template <>
inline constexpr auto first_members<Wall> = std::tuple(&Wall::name, &Wall::outlines, &Wall::condition,
                                                       &Wall::parts);
template <>
inline constexpr auto first_members<GeneralProblem> =
    std::tuple(&GeneralProblem::walls, &GeneralProblem::unbounded, &GeneralProblem::far,
               &GeneralProblem::far_derivative, &GeneralProblem::exact_f, &GeneralProblem::exact_u);

/// One curve of a ring, with the same t.
Outline outline_of(const Domain& ring, Side side);
/// A ring's problem for panels, with the walls "outer" and "inner". It leaves out the exact solution.
GeneralProblem as_general(const Problem& problem);

}  // namespace szego
