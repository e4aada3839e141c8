#pragma once

#include <array>
#include <optional>
#include <vector>

#include "runner/case_list.hpp"

namespace szego {

struct Shard {
  Index index, count;
};

/// The case numbers of one shard. The split depends on the study alone, never on what is finished, so shards
/// that start at different times still cover every case once.
std::vector<Index> cases_of_shard(const std::vector<CaseList::Entry>& entries, Shard shard);

/// One case to solve. It is plain data, for broadcasting.
struct Task {
  Index number, position;
  double cost;
  int ranks;
  std::array<char, 20> id;
};

struct Machine {
  int ranks;
  double bytes_per_rank;
  std::optional<int> ranks_per_case{};
};

/// The tasks for the given case numbers: those of the largest groups first, and among them the dearest first.
std::vector<Task> schedule(const CaseList& list, const std::vector<Index>& numbers, const Machine& machine);

}  // namespace szego
