#pragma once

#include <vector>

#include "base/cauchy/expansion.hpp"

namespace szego {

/// A sparse matrix: what the near weights of a panel add to its plain ones at a target.
class NearCorrections {
 public:
  /// Stores a correction, for one entry or several.
  const GroupValues* keep(const GroupValues& correction);
  /// The sources must come in rising order. The correction must have been kept.
  void add(Index source, Index target, const GroupValues& correction);

  /// The panels that have corrections.
  [[nodiscard]] Index source_count() const { return std::ssize(sources_); }
  [[nodiscard]] Index source(Index k) const { return sources_[k].panel; }
  /// Adds to the targets what the values on the kth source give.
  void add_from(Index k, const GroupValues& values, Complex* out) const;
  /// The transpose, for values at the targets that come in full groups.
  [[nodiscard]] GroupValues transposed_at(Index k, const GroupValues* values) const;

  /// Adds the correction of one source at one target, if there is one.
  void add_entry(Index source, Index target, GroupValues& weights) const;

 private:
  struct Source {
    int panel, first_entry;
  };
  [[nodiscard]] int end_of(Index k) const {
    return k + 1 < source_count() ? sources_[k + 1].first_entry : static_cast<int>(targets_.size());
  }
  void index_by_target() const;

  std::vector<std::vector<GroupValues>> pages_;
  std::vector<Source> sources_;
  std::vector<int> targets_;
  std::vector<const GroupValues*> corrections_;
  /// For add_entry(): the sources with their entries in the order of the targets, and where each target's
  /// begin.
  mutable std::vector<Source> by_target_;
  mutable std::vector<int> target_starts_;
};

}  // namespace szego
