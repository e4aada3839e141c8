#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "base/parallel/comm.hpp"
#include "runner/schedule.hpp"

namespace szego {

/// What the groups of a run share, as files in the parts folder. Creating a file is atomic on every file
/// system that can hold a result, and needs neither one-sided MPI nor the attention of a rank that is busy.
class TaskBoard {
 public:
  /// Collective. With a single group, nothing is written.
  TaskBoard(const Comm& world, const std::filesystem::path& parts, bool has_several_groups);

  /// Takes the first batch from `first` up to `end` that no group has, or returns `end`. Throws WriteError.
  [[nodiscard]] Index claim(Index first, Index end) const;
  /// Returns how many cases all groups have finished.
  Index count_finished(Index more);
  void cancel();
  [[nodiscard]] bool is_cancelled() const;
  /// For one rank, when all are done.
  void remove() const;

 private:
  [[nodiscard]] bool is_claimed(Index batch) const;

  std::filesystem::path folder_;
  Index finished_ = 0;
  bool is_cancelled_ = false;
};

/// Where each batch starts, and the number of tasks. Small cases go together, so that they need few claims,
/// and batches shrink towards the end, so that the groups finish together.
std::vector<Index> batch_starts(std::span<const Task> tasks, int groups);

}  // namespace szego
