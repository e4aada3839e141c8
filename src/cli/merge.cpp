#include <fmt/format.h>
#include <unistd.h>
#include <filesystem>
#include <vector>

#include "base/text/strings.hpp"
#include "cli/shared.hpp"
#include "results/merger.hpp"
#include "results/result_lock.hpp"
#include "runner/progress.hpp"

namespace szego {
namespace {

bool says_what_is_missing(const ResultStore& store) {
  const std::vector<Index> missing = store.missing();
  if (missing.empty()) return false;
  store.require_readable_parts();
  say_damaged_parts(store);
  say_error(
      fmt::format("{}: nothing is merged, because {} of {} are missing: {}; run or submit the study again",
                  store.path().string(), missing.size(), counted(store.plan().table.size(), "case"),
                  number_ranges(missing)));
  return true;
}

/// Whether a kill during clean-up has left parts that add nothing to the result.
bool has_leftovers(const ResultStore& store) {
  return access(parts_folder(store.path()).c_str(), W_OK) == 0 &&
         store.count_successes_outside(store.plan().ids()) == 0 && store.unreadable_parts().empty();
}

int merge(const Arguments& arguments) {
  const std::filesystem::path result = result_path(arguments.text("RESULT"));
  // The first look takes no lock, so it also works beside running shards and in a folder that is read-only.
  ResultStore store = ResultStore::existing(result);
  if (says_what_is_missing(store)) return exit_case_failed;
  if (store.in_progress() || has_leftovers(store)) {
    const ResultLock lock(result);
    store = ResultStore::existing(result);
    if (says_what_is_missing(store)) return exit_case_failed;
    store.require_readable_parts();
    if (store.in_progress()) Merger(store).finish();
    store.set_damaged_parts_aside();
    if (store.in_progress() || has_leftovers(store)) lock.clear();
  }
  const Table summary = store.summary();
  const Index failures = say_failures(summary);
  say(fmt::format("{}: merged, {} ok, {} failed", result.string(), summary.size() - failures, failures));
  return failures > 0 ? exit_case_failed : exit_done;
}

}  // namespace

Command merge_command() {
  return {"merge", "Join the shards of a run into its result file", {result_flag()}, merge};
}

}  // namespace szego
