#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "mesh/horizon.hpp"
#include "shapes/outline/edge.hpp"
#include "szego/general.hpp"

namespace szego {

/// How a domain without an outer wall is closed for the solver.
struct Frame {
  enum Kind : std::uint8_t {
    none,
    horizon,  ///< a distant circle, on which layers end
    cell,     ///< one cell of a lattice
  };
  Kind kind = none;
  /// The cell's corner, or the centre of the circle.
  Complex origin = 0;
  double radius = 0;
  /// The share of u by which the horizon may show in the drawing.
  double truncation = 0;
  /// Whether walls without end bound the domain above and below.
  bool is_channel = false;
  /// Whether the far field grows like the distance, or faster.
  bool has_growth = false;
  /// Whether the far field's flux passes the horizon. That of one which dies out returns to the walls.
  bool passes_far_field = true;
};

/// Every path of a problem, with its layers given ends and its periodic shapes repeated.
class Drawing {
 public:
  struct Shape {
    const Path* path;
    /// Its owner is a wall or a region; the frame has neither.
    Index wall = -1, region = -1, outline = 0;
    /// From the user's outline to this copy.
    Complex shift = 0;
  };

  /// The problem must outlive it. Throws InputError under the key at fault.
  Drawing(const GeneralProblem& problem, const HorizonMaker& horizon_of);
  Drawing(const Drawing&) = delete;
  Drawing& operator=(const Drawing&) = delete;

  /// The walls', the regions' and last the frame's.
  [[nodiscard]] const std::vector<Shape>& shapes() const { return shapes_; }
  [[nodiscard]] const Frame& frame() const { return frame_; }
  /// What the horizon leaves out.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
  /// Round what the user drew, or round the cell.
  [[nodiscard]] const Box& box() const { return box_; }
  /// Whether the domain lies inside a shape.
  [[nodiscard]] bool is_outer(const Shape& shape) const;
  [[nodiscard]] const std::string& key_of(const Shape& shape) const;
  /// Such as 'pipe', or hole 3 of 'pipes'.
  [[nodiscard]] std::string name_of(const Shape& shape) const;
  /// Such as 'pipe' and 'wall', or 'pipe' and its copy.
  [[nodiscard]] std::string names_of(const Shape& first, const Shape& second) const;

 private:
  void list_shapes();
  void end_layers(const HorizonMaker& horizon_of);
  void repeat_shapes();
  const Path* keep(Path path) {
    return kept_.emplace_back(std::make_shared<const Path>(std::move(path))).get();
  }

  const GeneralProblem& problem_;
  std::vector<Shape> shapes_;
  std::vector<std::shared_ptr<const Path>> kept_;
  std::vector<std::string> notes_;
  Frame frame_;
  Box box_;
};

}  // namespace szego
