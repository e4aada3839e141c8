#pragma once

#include <filesystem>
#include <fstream>
#include <span>
#include <vector>

#include "szego/solution.hpp"

namespace szego {

/// The corners and sizes of a grid whose rows run along x.
struct PlaneGrid {
  Complex low, high;
  Index nx, ny;

  [[nodiscard]] Complex point(Index index) const;
};

/// Writes u, v, the gradient, a mask of the domain and any regions as a binary legacy VTK image, in which NaN
/// survives.
class VtkWriter {
 public:
  VtkWriter(const std::filesystem::path& path, const PlaneGrid& grid, bool has_regions = false);
  /// The next values, in the grid's order. Throws Error if they cannot be written.
  void append(std::span<const Value> values, std::span<const Index> regions = {});

 private:
  std::filesystem::path path_;
  std::ofstream file_;
  std::vector<std::streamoff> next_;
};

}  // namespace szego
