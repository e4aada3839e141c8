#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "shapes/drawings/faces/contacts.hpp"
#include "shapes/drawings/faces/network.hpp"

namespace szego {

/// The cells into which some loops cut the plane, and the stretches of curve between them.
struct Cover {
  struct Winding {
    Index loop;
    int turns;
    bool operator==(const Winding&) const = default;
  };
  /// The loops that wind round it, rising. Cell 0 lies outside them all.
  using Cell = std::vector<Winding>;
  struct Trace {
    Index loop;
    /// The side of the stretch on which the loop has its inside.
    int side;
  };
  struct Stretch {
    /// On its left and on its right.
    std::array<Index, 2> cells;
    std::array<Complex, 2> ends;
    Complex middle;
    /// Never empty.
    std::vector<Trace> traces;
  };

  std::vector<Cell> cells{};
  std::vector<Stretch> stretches{};
};

/// Loops laid over each other. They may cross, touch and abut, and what rounding leaves of that is mended.
class Overlay {
 public:
  /// The loops come in sets, which `set_ends` parts. A gap is closed only within a set. They must outlive it.
  /// Throws InputError for curves that cannot be told apart.
  Overlay(std::span<const Path* const> loops, std::vector<Index> set_ends, const Slack& slack);

  /// The cells are the same for all sets, but only one set's loops are named, from 0.
  [[nodiscard]] Cover cover(Index set) const;

  struct Rim {
    Path path;
    /// Without its sign.
    double area;
    /// The loop of the set that it is, or else the first that runs along it.
    Index loop;
  };
  /// The simple loops that bound the given cells, each marked as a hole or not.
  [[nodiscard]] std::vector<Rim> rims(Index set, const std::vector<bool>& is_inside) const;

  /// The furthest that a curve of the set has moved.
  [[nodiscard]] double moved(Index set) const;
  /// The widest gap that was closed between loops of the set that did not touch.
  [[nodiscard]] std::optional<Weld::Snap> closed_gap(Index set) const;

 private:
  /// Loops that are the same to the last bit.
  struct Original {
    const Path* path;
    /// Rising.
    std::vector<Index> copies;
    double area, extent;
    /// The number of its strand, if it meets something.
    Index strand = -1;
    /// For one that meets nothing: the cells within it and round it.
    std::array<Index, 2> cells{};
    /// For a strand: the number of the graph's edges along it.
    Index stretches = 0;
    double moved = 0;
  };

  void list_originals();
  void weld_those_that_meet(const Arrangement& arrangement);
  void find_cells(const Arrangement& of_originals);
  void count_turns();
  void absorb_slivers();
  /// NaN for a cell that is no sliver.
  [[nodiscard]] double width_of_sliver(Index cell, const Network::Loop& rim) const;
  [[nodiscard]] Index first_of(Index set) const { return set == 0 ? 0 : set_ends_[set - 1]; }
  /// The first copy of a loop in a set, counted from the set's first loop; or −1.
  [[nodiscard]] Index copy_in(Index set, const Original& original) const;
  [[nodiscard]] Rim rim_of(Index set, const Network::Loop& loop) const;

  std::vector<const Path*> loops_;
  std::vector<Index> set_ends_;
  Slack slack_;
  /// By falling extent.
  std::vector<Original> originals_;
  Contacts contacts_;
  std::vector<Strand> strands_;
  std::vector<Index> original_of_strand_;
  std::optional<Network> network_;
  std::vector<Index> cell_of_face_;
  /// The loops of faces round the network's bounded cells, which are the cells from 1 on.
  std::vector<Network::Loop> cell_rims_;
  std::vector<Cover::Cell> cells_;
};

}  // namespace szego
