#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "szego/types.hpp"

namespace szego {

struct Vertex {
  Vertex(Complex point, std::optional<Complex> on_arc = std::nullopt) : z(point), through(on_arc) {}
  Vertex(double x) : z(x) {}

  Complex z;
  /// Makes the side from this vertex a circular arc through that point.
  std::optional<Complex> through;
};

struct Path;

/// The shape of one boundary, which may run either way. Each maker throws InputError for one that cannot be.
class Outline {
 public:
  /// t is the polar angle about the centre.
  static Outline circle(Complex centre, double radius);
  /// t is 2πj/n at vertex j of n.
  static Outline polygon(const std::vector<Vertex>& vertices);
  /// The polygon with these opposite corners and sides along the axes, counter-clockwise from its lower left.
  static Outline rectangle(Complex corner, Complex opposite);
  /// All points with above < y < below. One of the two may be infinite. Along its lines t is x.
  static Outline layer(double above, double below);
  /// An open line of no thickness. t runs from 0 to 2π along it, and the normal tells its faces apart.
  static Outline slit(const std::vector<Vertex>& vertices);
  /// A closed curve z(t) on 0 ≤ t < 2π. It may have corners, which are found.
  static Outline curve(const std::function<Complex(double)>& z);

  explicit Outline(Path path);
  /// A circle makes its path when that is first asked for, since a domain may have millions.
  [[nodiscard]] const Path& path() const;
  /// The same without keeping it.
  [[nodiscard]] std::shared_ptr<const Path> passing_path() const;
  [[nodiscard]] bool is_layer() const;
  [[nodiscard]] Index edge_count() const;

 private:
  explicit Outline(std::shared_ptr<const Path> path) : path_(std::move(path)) {}

  mutable std::shared_ptr<const Path> path_;
  /// Of a circle.
  Complex centre_ = 0;
  double radius_ = 0;
};

}  // namespace szego
