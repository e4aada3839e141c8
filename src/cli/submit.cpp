#include <optional>
#include <string>
#include <vector>

#include "cli/shared.hpp"
#include "runner/slurm.hpp"

namespace szego {
namespace {

int submit(const Arguments& arguments) {
  if (!arguments.has("--array")) throw InputError("give the number of array tasks with --array M");
  const std::string array = arguments.text("--array");
  const std::size_t throttle = array.find('%');
  const Index tasks = parse_whole("--array", array.substr(0, throttle), 1);
  std::optional<Index> most_at_once;
  if (throttle != std::string::npos) most_at_once = parse_whole("--array", array.substr(throttle + 1), 1);
  submit_to_slurm({run_request(arguments), tasks, most_at_once, arguments.passed_on,
                   arguments.text("--launcher"), arguments.text("--setup"),
                   arguments.whole("--signal-lead", 0).value_or(60), this_program(),
                   arguments.has("--dry-run")});
  return exit_done;
}

}  // namespace

Command submit_command() {
  return {"submit", "Submit a study to Slurm as an array of shards and a merge job",
          run_flags() +
              std::vector<Flag>{
                  {"--array", "M", "The number of array tasks; M%K runs at most K at a time"},
                  {"--dry-run", "", "Print the scripts and submit nothing"},
                  {"--launcher", "COMMAND",
                   "What starts a task's ranks, such as 'srun --mpi=pmix'; by default mpirun"},
                  {"--setup", "FILE", "A shell file that the jobs source first, for modules"},
                  {"--signal-lead", "SECONDS", "Requeue this long before the time limit; by default 60"}},
          submit, "sbatch options, such as --time=2:00:00 --ntasks=16"};
}

}  // namespace szego
