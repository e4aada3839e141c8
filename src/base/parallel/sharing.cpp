#include "base/parallel/sharing.hpp"

#include <tuple>
#include <utility>

#include "base/numerics/remote.hpp"

namespace szego {
namespace {

struct Mention {
  Index key;
  Remote where;
  bool is_claim;
};

struct Ownership {
  int place_of_copy;
  Remote owner;
};

/// Collective: the owners of this rank's copies. A key's mentions meet on the rank whose number is its
/// remainder.
std::vector<Ownership> find_owners(const Comm& comm, std::span<const Index> keys,
                                   const std::vector<bool>& claims) {
  std::vector<std::vector<Mention>> lists(comm.size());
  for (int place = 0; place < std::ssize(keys); ++place)
    lists[keys[place] % comm.size()].push_back(
        {keys[place], {comm.rank(), place}, !claims.empty() && claims[place]});
  std::vector<Mention> mentions = comm.delivered(std::move(lists));
  std::ranges::sort(mentions, {},
                    [](const Mention& one) { return std::tuple(one.key, !one.is_claim, one.where.rank); });
  std::vector<std::vector<Ownership>> answers(comm.size());
  const Mention* owner = nullptr;
  for (const Mention& mention : mentions) {
    if (owner == nullptr || owner->key != mention.key) {
      owner = &mention;
    } else {
      answers[mention.where.rank].push_back({mention.where.place, owner->where});
    }
  }
  return comm.delivered(std::move(answers));
}

}  // namespace

Sharing::Sharing(const Comm& comm, std::vector<Index> keys, const std::vector<bool>& claims)
    : rank_(comm.rank()), keys_(std::move(keys)), owners_(keys_.size(), rank_) {
  if (comm.size() > 1) {
    std::vector<Remote> homes;
    for (const auto& [place, owner] : find_owners(comm, keys_, claims)) {
      owners_[place] = owner.rank;
      copies_.push_back(place);
      homes.push_back(owner);
    }
    with_owners_ = std::make_shared<Exchange>(comm, size(), homes);
  }
  for (int place = 0; place < size(); ++place) {
    if (owns(place)) owned_.push_back(place);
  }
}

void Sharing::spread(void* items, std::size_t bytes) const {
  if (!with_owners_) return;
  at_copies_.resize(copies_.size() * bytes);
  with_owners_->fetch(items, at_copies_.data(), bytes);
  for (std::size_t k = 0; k < copies_.size(); ++k)
    std::copy_n(&at_copies_[k * bytes], bytes, static_cast<char*>(items) + copies_[k] * bytes);
}

void Sharing::collect(void* items, std::size_t bytes, MPI_Op op) const {
  if (!with_owners_) return;
  at_copies_.resize(copies_.size() * bytes);
  for (std::size_t k = 0; k < copies_.size(); ++k)
    std::copy_n(static_cast<const char*>(items) + copies_[k] * bytes, bytes, &at_copies_[k * bytes]);
  with_owners_->add_back(at_copies_.data(), items, bytes, op);
}

}  // namespace szego
