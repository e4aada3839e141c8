#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "adaptive/front.hpp"
#include "adaptive/remains.hpp"
#include "adaptive/system.hpp"

namespace szego {

/// A matrix P that makes the columns of a block orthonormal, up to a tolerance: the inverse of R in its QR
/// factorisation.
///
/// It comes from recursive skeletonisation. Seen from outside, a cluster of panels has only a few rows and
/// columns, its skeleton. Its other columns are eliminated by a dense QR, and neighbours are then merged.
/// Along curves the cost grows like the number of nodes.
///
/// Each rank first eliminates its own clusters that lie clear of the others' panels. What two groups of ranks
/// have left then goes to one of them, which does the same, until one group has all. So a rank has at most
/// two such *stages*.
class SkeletonQr {
 public:
  /// Collective over `comm`, whose ranks each give some own panels of the system. If those are all, the block
  /// is the whole system. Singular values below the tolerance are not inverted.
  SkeletonQr(const Comm& comm, const System& system, std::vector<Index> panels, bool are_all,
             double tolerance);

  /// The columns that P has on this rank beyond the block's unknowns.
  [[nodiscard]] Index added() const { return added_; }
  /// Collective: applies P or its transpose in place, to a rank's own columns and to the added ones.
  void apply(std::span<double> y, std::span<double> added, bool transposed) const;

 private:
  /// The columns and the rows whose values pass from one stage to the next.
  struct Passage {
    std::vector<Index> columns, rows;
  };
  struct Elimination {
    Fronts fronts;
    Passage below, above;
    /// Where the values for the stage above begin in `passing_`.
    Index first = 0;
  };
  struct Setup;

  void list_places(const Comm& comm, const BlockMatrix& block, Margin& margin);
  /// Returns what is left for the stage above.
  Remains eliminate(const Setup& setup, const BlockMatrix& block, Remains remains, RankRange ranks,
                    Elimination& stage);
  void join_stages(const Setup& setup, Remains of_leaf);
  void hand_up(const Elimination& stage) const;
  void take_back(const Elimination& stage) const;

  Elimination leaf_, joint_;
  /// From the lowest level of groups: the links to the stages below, and the level of this rank's joint stage
  /// or −1.
  std::vector<std::unique_ptr<Exchange>> levels_;
  int level_of_joint_ = -1;
  /// The leaf's columns that this rank answers for, each with its own column or with −1 less its place among
  /// the added.
  std::vector<std::pair<Index, Index>> places_;
  Index added_ = 0;
  mutable std::vector<double> passing_, arriving_;
};

}  // namespace szego
