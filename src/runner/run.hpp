#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "runner/account.hpp"
#include "runner/schedule.hpp"
#include "runner/study_loader.hpp"

namespace szego {

struct RunRequest {
  StudySource source;
  std::filesystem::path result;
  std::vector<std::string> petsc_options{};
  std::optional<int> ranks_per_case{};
  std::optional<Shard> shard{};
  bool overwrite = false, fail_fast = false;
};

/// Collective: solves the cases of a study that its result does not hold yet. Errors are thrown on every
/// rank.
ExitCode run_study(const Comm& world, const RunRequest& request);

/// Opens a result for writing the given plan. Throws InputError rather than touch a foreign file, or drop a
/// successful case without `overwrite`.
ResultStore open_for_writing(const std::filesystem::path& result, const CasePlan& plan, bool overwrite);

}  // namespace szego
