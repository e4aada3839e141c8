#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "shapes/drawings/faces/drawn_loop.hpp"
#include "shapes/drawings/faces/overlay.hpp"

namespace szego {

/// Decides which cells of a cover belong to a shape.
class Filling {
 public:
  /// One for each loop of the cover.
  struct Ring {
    DrawnLoop::Instance instance;
    double area;
  };

  /// The fills must outlive it.
  Filling(Cover cover, std::vector<Ring> rings, std::span<const Sketch::Fill> fills);
  Filling(const Filling&) = delete;
  Filling& operator=(const Filling&) = delete;

  [[nodiscard]] const Cover& cover() const { return cover_; }
  /// The cells within an odd number of loops, each of which counts once however often it is drawn. Throws
  /// DrawingFault if they cross.
  [[nodiscard]] std::vector<bool> even_odd() const;
  /// The cells that some fill paints. On the layers that are `outlined` each loop paints too, but for its
  /// holes: the loops of its layer that lie within it.
  [[nodiscard]] std::vector<bool> painted(const std::vector<bool>& is_outlined) const;
  /// A point on the rim of the cells on which two answers differ.
  [[nodiscard]] std::optional<Complex> difference(const std::vector<bool>& one,
                                                  const std::vector<bool>& other) const;

 private:
  /// What a loop is to its own fill.
  enum Role : std::uint8_t { plain, solid, hole };
  /// For each loop: the group within which it nests, or `dropped`.
  using Groups = std::vector<Index>;
  static constexpr Index dropped = -1;
  struct Side {
    const Cover::Stretch* stretch;
    int inside;
  };

  [[nodiscard]] Index fill_of(Index loop) const { return rings_[loop].instance.fill; }
  [[nodiscard]] bool is_hatch(Index loop) const {
    return fill_of(loop) != Sketch::unfilled && fills_[fill_of(loop)].is_hatch;
  }
  [[nodiscard]] bool paints(Index fill, Index cell) const;
  [[nodiscard]] Role role_of(Index loop) const;
  /// The other loops of a loop's group that run along one of its sides, with their inside where it has its
  /// own.
  [[nodiscard]] std::vector<Index> doubles_of(Index loop, const Side& side, const Groups& groups) const;
  /// Those that do so all round.
  [[nodiscard]] std::vector<Index> twins_of(Index loop, const Groups& groups) const;
  [[nodiscard]] std::vector<Index> containers_of(Index loop, const Groups& groups) const;
  void drop_shading(Groups& groups) const;
  void drop_doubles(Groups& groups) const;
  void require_nesting(const Groups& groups) const;
  /// A point at which a loop meets one of some others, or itself.
  [[nodiscard]] Complex meeting_of(Index loop, std::span<const Index> others) const;

  Cover cover_;
  std::vector<Ring> rings_;
  std::span<const Sketch::Fill> fills_;
  /// By loop.
  std::vector<std::vector<Side>> sides_;
  std::vector<Role> roles_;
};

/// The sketch's strokes from `first` on are the rings of one fill. Replaces them by simple loops round what
/// they paint within every window.
void flatten_fill(Sketch& sketch, std::size_t first, std::span<const Path> windows = {});

}  // namespace szego
