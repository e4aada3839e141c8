#include <string>

#include "base/text/limits.hpp"
#include "base/text/text_file.hpp"
#include "cli/shared.hpp"
#include "runner/progress.hpp"
#include "study/first_study.hpp"

namespace szego {
namespace {

int new_study(const Arguments& arguments) {
  const std::string file = arguments.text("DRAWING");
  print(first_study(file, read_text_file(file, limits::table_bytes), arguments.has("--torsion")));
  return exit_done;
}

}  // namespace

Command new_command() {
  return {"new",
          "Print a study of a drawing, with a boundary, a region or a part for each layer",
          {{"DRAWING", "FILE", "A .dxf, .svg, .geojson or .wkt file"},
           {"--torsion", "", "Ask for the torsion of a bar with this section"}},
          new_study};
}

}  // namespace szego
