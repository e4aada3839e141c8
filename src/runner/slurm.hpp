#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "runner/run.hpp"

namespace szego {

struct Submission {
  /// Its shard is ignored.
  RunRequest run;
  Index array_size;
  /// How many of its tasks may run at a time.
  std::optional<Index> most_at_once;
  std::vector<std::string> sbatch_options;
  /// The command that starts a task's ranks; empty for mpirun where a task has several.
  std::string launcher;
  /// A shell file that the jobs source first, for the site's modules.
  std::filesystem::path setup;
  /// How long before the time limit a job saves its work and requeues itself.
  Index signal_lead;
  std::filesystem::path program;
  bool dry_run;
};

/// Freezes the study and submits an array of shards with a merge job after it.
void submit_to_slurm(const Submission& submission);

}  // namespace szego
