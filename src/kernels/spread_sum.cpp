#include "kernels/spread_sum.hpp"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <memory>
#include <vector>

#include "base/parallel/exchange.hpp"
#include "base/parallel/lookup.hpp"

namespace szego {
namespace {

/// What one rank has in one set.
struct Holding {
  Remote part;
  bool has_sources, has_targets;
};

Peers peers_of(const Comm& comm, std::span<const Index> sets, const CauchySum::Parts& parts) {
  std::vector<Keyed<Holding>> own;
  for (int part = 0; part < std::ssize(sets); ++part) {
    const auto has_any = [&](const std::vector<Index>& ends) {
      return ends[part] > (part > 0 ? ends[part - 1] : 0);
    };
    own.push_back({sets[part], {{comm.rank(), part}, has_any(parts.of_sources), has_any(parts.of_targets)}});
  }
  Peers peers{{},
              {},
              [comm](bool value) { return comm.any(value); },
              [comm](Index owned, std::span<const Remote> wanted, std::size_t bytes) -> Peers::Fetch {
                return [exchange = std::make_shared<Exchange>(comm, owned, wanted), bytes](
                           const void* from, void* to) { exchange->fetch(from, to, bytes); };
              }};
  for (const auto& [set, other] : items_with_keys(comm, sets, own)) {
    const Holding& mine = own[std::ranges::lower_bound(sets, set) - sets.begin()].item;
    if (other.part.rank == comm.rank()) continue;
    if (mine.has_targets && other.has_sources) peers.sources.push_back({mine.part.place, other.part});
    if (mine.has_sources && other.has_targets) peers.wanted.push_back(mine.part.place);
  }
  return peers;
}

}  // namespace

CauchySum spread_sum(const Comm& comm, std::span<const PointGroup> sources,
                     std::span<const Index> sets_of_sources, std::span<const PointGroup> targets,
                     std::span<const Index> sets_of_targets, double tolerance) {
  std::vector<Index> sets;
  std::ranges::merge(sets_of_sources, sets_of_targets, std::back_inserter(sets));
  sets.erase(std::unique(sets.begin(), sets.end()), sets.end());
  CauchySum::Parts parts;
  for (const Index set : sets) {
    parts.of_sources.push_back(std::ranges::upper_bound(sets_of_sources, set) - sets_of_sources.begin());
    parts.of_targets.push_back(std::ranges::upper_bound(sets_of_targets, set) - sets_of_targets.begin());
  }
  if (comm.size() == 1) return {sources, targets, tolerance, parts};
  const Peers peers = peers_of(comm, sets, parts);
  return {sources, targets, tolerance, parts, &peers};
}

}  // namespace szego
