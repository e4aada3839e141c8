#include <unistd.h>
#include <string>
#include <vector>

#include "base/text/strings.hpp"
#include "cli/shared.hpp"
#include "results/columns.hpp"
#include "results/statistics.hpp"
#include "runner/progress.hpp"

namespace szego {
namespace {

std::vector<std::string> chosen_columns(const Arguments& arguments) {
  std::vector<std::string> names;
  for (const std::string& name : split(join(arguments.all("--columns"), ","), ','))
    names.emplace_back(trim(name));
  return names;
}

/// Over the sample for each combination of the sweep, or without a sample over all cases.
Table statistics(const ResultStore& store, const Table& summary, const Arguments& arguments) {
  if (summary.size() == 0) return {};
  std::vector<std::string> apart;
  if (const auto sampled = store.plan().provenance.find("sampled");
      sampled != store.plan().provenance.end()) {
    apart = store.plan().axes();
    for (const std::string& name : split(sampled->second, ',')) std::erase(apart, name);
  }
  if (const Index failures = count_failures(summary); failures > 0)
    say("warning: the statistics leave out " + counted(failures, "failed case") + ", which may bias them");
  return statistics_of(
      summary, arguments.has("--columns") ? chosen_columns(arguments) : physical_columns(summary), apart);
}

int table(const Arguments& arguments) {
  const bool for_a_terminal = wants_plain_text(arguments) && isatty(STDOUT_FILENO) != 0;
  arguments.require_at_most_one({"--columns", "--all"});
  arguments.require_at_most_one({"--statistics", "--all"});
  const ResultStore store = open_result(arguments);
  Table summary = with_errors(store.summary());
  if (arguments.has("--columns") || arguments.has("--statistics")) {
    try {
      summary = arguments.has("--statistics") ? statistics(store, summary, arguments)
                                              : summary.select(chosen_columns(arguments));
    } catch (const InputError& error) {
      throw InputError("--columns", error.cause());
    }
  } else if (!arguments.has("--all") && summary.size() > 0 && (for_a_terminal || arguments.has("--latex"))) {
    summary = compact(summary, store.plan().axes());
    if (for_a_terminal) say("note: --all shows every column");
  }
  print_table(summary, arguments);
  return exit_done;
}

}  // namespace

Command table_command() {
  return {
      "table", "Print the summary of a result, finished or not",
      std::vector{result_flag()} + format_flags() +
          std::vector<Flag>{{"--columns", "A,B", "Only these columns, in this order", true},
                            {"--statistics", "", "The mean, the deviation and the quantiles over a sample"},
                            {"--all", "", "Every column, even on a terminal or in LaTeX"}},
      table};
}

}  // namespace szego
