#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "cli/shared.hpp"
#include "runner/process.hpp"
#include "study/numbers.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

/// The system's Python modules need not belong to the python3 on the PATH.
std::string find_python() {
  const char* chosen = std::getenv("SZEGO_PYTHON");
  for (const std::string& python : chosen != nullptr
                                       ? std::vector<std::string>{chosen}
                                       : std::vector<std::string>{"python3", "/usr/bin/python3", "python"}) {
    try {
      const char* test =
          "import sys, importlib.util as u; sys.exit(not (u.find_spec('h5py') and "
          "u.find_spec('matplotlib')))";
      if (run_process({python, "-c", test}, Capture::everything).status == 0) return python;
    } catch (const InputError&) {
      continue;
    }
  }
  throw InputError(
      "plotting needs a Python with h5py and matplotlib; install them, or name the interpreter in "
      "SZEGO_PYTHON");
}

/// These two return their flag's value in plain digits, or nothing.
std::string chosen_series(const Arguments& arguments) {
  std::vector<std::string> numbers;
  if (!arguments.has("--series")) return "";
  for (const std::string& number : split(arguments.text("--series"), ','))
    numbers.push_back(std::to_string(parse_whole("--series", number, 0)));
  return join(numbers, ",");
}

std::string chosen_size(const Arguments& arguments) {
  if (!arguments.has("--size")) return "";
  constexpr double most_inches = 100;
  std::vector<std::string> sides = split(replace_all(lowercase(arguments.text("--size")), "×", "x"), 'x');
  const InputError fault("--size", "write WIDTHxHEIGHT in inches, from 1 to 100, such as 3.4x2.6");
  if (sides.size() != 2) throw InputError(fault);
  for (std::string& side : sides) {
    const double inches = require_real(parse_number("--size", side), "--size");
    if (inches < 1 || inches > most_inches) throw InputError(fault);
    side = std::to_string(inches);
  }
  return join(sides, "x");
}

int plot(const Arguments& arguments) {
  const std::vector<std::string> formats{"png", "pdf", "svg"};
  const std::string& format = formats[arguments.choice("--format", formats)];
  const ResultStore store = ResultStore::existing(result_path(arguments.text("RESULT")));
  const std::filesystem::path& result = store.path();
  if (store.in_progress())
    throw InputError(result.string() +
                     ": the run is unfinished; finish it, or join its shards with szego merge");
  const Index number = arguments.whole("--case", 0).value_or(-1);
  if (number >= store.plan().table.size()) {
    throw InputError("--case", "the cases run from 0 to " + std::to_string(store.plan().table.size() - 1));
  }
  const std::filesystem::path modules = this_program().parent_path() / SZEGO_PYTHON_FROM_PROGRAM;
  const std::string folder =
      arguments.text("--output", (result.parent_path() / result.stem()).string() + "-plots");
  // The first entry of sys.path is the working folder, whose files must not stand in for modules.
  const char* start =
      "import sys; sys.path[0] = sys.argv[1]; from szego.plot import main; sys.exit(main(*sys.argv[2:]))";
  return run_process({find_python(), "-B", "-c", start, modules, this_program(), result, folder, format,
                      std::to_string(number), arguments.text("--columns"), chosen_series(arguments),
                      chosen_size(arguments)},
                     Capture::nothing)
      .status;
}

}  // namespace

Command plot_command() {
  return {
      "plot",
      "Draw the pictures that fit a result",
      {result_flag(),
       {"-o,--output", "FOLDER", "Where they go; by default <result's stem>-plots beside the result"},
       {"--case", "I", "The case to draw in detail; by default the most accurate"},
       {"--format", "NAME", "png (the default), pdf or svg"},
       {"--columns", "A,B,...", "The columns to draw against the swept axes; by default those that change"},
       {"--series", "I,J,...", "Draw only these series of the sweep, by the column series"},
       {"--size", "WxH", "The size of each picture in inches, such as 3.4x2.6"}},
      plot};
}

}  // namespace szego
