#pragma once

#include <array>
#include <filesystem>
#include <fstream>
#include <span>

#include "szego/solution.hpp"

namespace szego {

/// The corners and sizes of a grid whose rows run along x.
struct PlaneGrid {
  Complex low, high;
  Index nx, ny;

  [[nodiscard]] Complex point(Index index) const;
};

/// Writes u, v, the gradient and a mask of the domain as a binary legacy VTK image, in which NaN survives.
class VtkWriter {
 public:
  VtkWriter(const std::filesystem::path& path, const PlaneGrid& grid);
  /// The next values, in the grid's order. Throws Error if they cannot be written.
  void append(std::span<const Value> values);

 private:
  std::filesystem::path path_;
  std::ofstream file_;
  std::array<std::streamoff, 4> next_{};
};

}  // namespace szego
