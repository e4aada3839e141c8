#include <unistd.h>
#include <string>
#include <vector>

#include "cli/shared.hpp"
#include "results/columns.hpp"
#include "runner/progress.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

int table(const Arguments& arguments) {
  const bool for_a_terminal = wants_plain_text(arguments) && isatty(STDOUT_FILENO) != 0;
  arguments.require_at_most_one({"--columns", "--all"});
  const ResultStore store = open_result(arguments);
  Table summary = with_errors(store.summary());
  if (arguments.has("--columns")) {
    std::vector<std::string> names;
    for (const std::string& name : split(join(arguments.all("--columns"), ","), ','))
      names.emplace_back(trim(name));
    try {
      summary = summary.select(names);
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
  return {"table", "Print the summary of a result, finished or not",
          std::vector{result_flag()} + format_flags() +
              std::vector<Flag>{{"--columns", "A,B", "Only these columns, in this order", true},
                                {"--all", "", "Every column, even on a terminal or in LaTeX"}},
          table};
}

}  // namespace szego
