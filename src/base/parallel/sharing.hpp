#pragma once

#include <mpi.h>
#include <algorithm>
#include <cstddef>
#include <iterator>
#include <memory>
#include <span>
#include <vector>

#include "base/parallel/comm.hpp"
#include "base/parallel/exchange.hpp"

namespace szego {

/// Things with numbers, such as loops, of which each rank knows some. One of the ranks that know a thing owns
/// it, and the others have copies. A thing's *place* is its index among this rank's keys.
class Sharing {
 public:
  Sharing() = default;
  /// Collective. The keys must rise. The owner is the first rank that `claims` a thing, or else the first
  /// that knows it.
  Sharing(const Comm& comm, std::vector<Index> keys, const std::vector<bool>& claims = {});

  [[nodiscard]] const std::vector<Index>& keys() const { return keys_; }
  [[nodiscard]] Index size() const { return std::ssize(keys_); }
  /// −1 for a key that this rank does not know.
  [[nodiscard]] Index place_of(Index key) const {
    const auto found = std::ranges::lower_bound(keys_, key);
    return found != keys_.end() && *found == key ? found - keys_.begin() : -1;
  }
  [[nodiscard]] int owner(Index place) const { return owners_[place]; }
  [[nodiscard]] bool owns(Index place) const { return owners_[place] == rank_; }
  /// The places of what this rank owns. They rise.
  [[nodiscard]] const std::vector<int>& owned() const { return owned_; }

  // These are collective, and take an item for each place. Items consist of doubles.

  /// The copies get their owner's item.
  template <class Item>
  void spread(std::vector<Item>& items) const {
    spread(items.data(), sizeof(Item));
  }
  /// Each owner gets the sum with its copies.
  template <class Item>
  void collect(std::vector<Item>& items) const {
    collect(items.data(), sizeof(Item), MPI_SUM);
  }
  /// All get that sum, or the largest.
  template <class Item>
  void sum(std::vector<Item>& items) const {
    collect(items);
    spread(items);
  }
  /// For items of `width` doubles, one after the other.
  void sum(std::span<double> items, std::size_t width) const {
    collect(items.data(), width * sizeof(double), MPI_SUM);
    spread(items.data(), width * sizeof(double));
  }
  template <class Item>
  void max(std::vector<Item>& items) const {
    collect(items.data(), sizeof(Item), MPI_MAX);
    spread(items);
  }

 private:
  void spread(void* items, std::size_t bytes) const;
  void collect(void* items, std::size_t bytes, MPI_Op op) const;

  int rank_ = 0;
  std::vector<Index> keys_;
  std::vector<int> owners_, owned_, copies_;
  /// Null on one rank.
  std::shared_ptr<const Exchange> with_owners_;
  mutable std::vector<char> at_copies_;
};

/// In rising order, and each once.
inline std::vector<Index> distinct(std::vector<Index> keys) {
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys;
}

}  // namespace szego
