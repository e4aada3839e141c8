#include <fmt/format.h>
#include <filesystem>
#include <string>
#include <vector>

#include "base/text/strings.hpp"
#include "cli/shared.hpp"

namespace szego {
namespace {

int status(const Arguments& arguments) {
  const ResultStore store = ResultStore::existing(result_path(arguments.text("RESULT")));
  const Table summary = store.summary();
  const std::vector<Index> missing = store.missing();
  const Index failures = count_failures(summary);
  std::string text = fmt::format("{}: {}: {} ok, {} failed, {} missing\n", store.path().string(),
                                 counted(store.plan().table.size(), "case"), summary.size() - failures,
                                 failures, missing.size());
  for (Index row = 0; row < summary.size(); ++row) {
    if (summary.at("status").texts[row] == "ok") continue;
    text +=
        fmt::format("case {:.0f} failed: {}\n", summary.at("case").re[row], summary.at("message").texts[row]);
  }
  for (const std::filesystem::path& part : store.damaged_parts())
    text += fmt::format("damaged: {}\n", part.string());
  for (const auto& [part, cause] : store.unreadable_parts())
    text += fmt::format("unreadable: {}: {}\n", part.string(), cause);
  if (!missing.empty())
    text +=
        fmt::format("missing cases: {}\nunfinished; szego run goes on from here\n", number_ranges(missing));
  if (missing.empty())
    text += store.in_progress() ? "all cases are there; szego merge joins them\n" : "complete\n";
  print(text);
  return exit_done;
}

}  // namespace

Command status_command() {
  return {"status", "Count the finished, failed and missing cases of a result", {result_flag()}, status};
}

}  // namespace szego
