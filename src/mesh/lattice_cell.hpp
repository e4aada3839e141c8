#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "shapes/outline/edge.hpp"
#include "szego/general.hpp"

namespace szego {

/// The cell of a lattice that is solved on. Any would do, so it is the one whose sides keep furthest from the
/// shapes' vertices and tangents. They then cross the shapes cleanly, or not at all.
class LatticeCell {
 public:
  LatticeCell(const Lattice& lattice, std::span<const Path* const> paths);

  [[nodiscard]] Complex origin() const;
  /// Its sides 0 and 2 are opposite, and so are 1 and 3.
  [[nodiscard]] Path path() const;
  /// The steps of the lattice that bring some of a path into the cell. Throws InputError under `key` for very
  /// many.
  [[nodiscard]] std::vector<Complex> shifts_into(const Path& path, const std::string& key) const;

 private:
  /// A point's coordinate along one period, from the lattice's origin.
  [[nodiscard]] double coordinate(Complex z, int axis) const;
  /// That coordinate at a path's vertices and wherever it turns back, rising.
  [[nodiscard]] std::vector<double> critical_values(const Path& path, int axis) const;

  Lattice lattice_;
  std::array<double, 2> offsets_{};
};

void require_sound_lattice(const Lattice& lattice);

/// One period of a layer. A missing bound is that of `cell`.
Path layer_in_cell(const Layer& layer, const Lattice& lattice, const Box& cell, const std::string& key);

}  // namespace szego
