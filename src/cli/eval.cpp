#include <fmt/compile.h>
#include <fmt/format.h>

#include "cli/shared.hpp"
#include "numerics/angles.hpp"
#include "results/vtk.hpp"
#include "runner/progress.hpp"
#include "study/numbers.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"
#include "text/table_reader.hpp"
#include "transform/evaluator.hpp"

namespace szego {
namespace {

Solution chosen_solution(const Arguments& arguments) {
  const ResultStore store = open_result(arguments);
  const std::string file = store.path().string();
  const Index count = store.plan().table.size();
  const std::optional<Index> given = arguments.whole("--case", 0);
  if (given ? *given >= count : count > 1) {
    throw InputError(fmt::format("{}: it has {}; choose one from 0 to {} with --case", file,
                                 counted(count, "case"), count - 1));
  }
  const Index number = given.value_or(0);
  const ResultStore::Holding* holding = store.find(store.plan().ids()[number]);
  if (holding == nullptr) throw InputError(fmt::format("{}: case {} is not solved yet", file, number));
  Solution solution = holding->file->solution(holding->row);
  const Table& summary = holding->file->summary();
  if (!holding->ok)
    say(fmt::format("warning: case {} failed: {}", number, summary.at("message").texts[holding->row]));
  if (const double defect = summary.at("defect").re[holding->row]; holding->ok && defect > 1e-6) {
    say(fmt::format("note: the defect of case {} is {:.1e}, and the values are no better", number, defect));
  }
  return solution;
}

PlaneGrid parse_grid(const Arguments& arguments, const Domain& domain) {
  const std::vector<std::string> sizes =
      split(replace_all(lowercase(arguments.text("--grid")), "×", "x"), 'x');
  if (sizes.size() != 2) throw InputError("--grid", "write NXxNY, such as 200x100");
  PlaneGrid grid{{infinity, infinity},
                 {-infinity, -infinity},
                 parse_whole("--grid", sizes[0], 1),
                 parse_whole("--grid", sizes[1], 1)};
  if (grid.nx > limits::grid_points / grid.ny)
    throw InputError("--grid", fmt::format("more points than the limit of {}", limits::grid_points));
  if (arguments.has("--box")) {
    std::vector<double> edges;
    for (const std::string& edge : split(arguments.text("--box"), ','))
      edges.push_back(require_real(parse_number("--box", edge), "--box"));
    if (edges.size() != 4 || edges[0] > edges[1] || edges[2] > edges[3])
      throw InputError("--box", "write XMIN,XMAX,YMIN,YMAX");
    return {{edges[0], edges[2]}, {edges[1], edges[3]}, grid.nx, grid.ny};
  }
  constexpr Index outline_points = 8192;
  for (Index j = 0; j < outline_points; ++j) {
    const Complex z = domain.at(outer, grid_angle(j, outline_points)).z;
    grid.low = {std::min(grid.low.real(), z.real()), std::min(grid.low.imag(), z.imag())};
    grid.high = {std::max(grid.high.real(), z.real()), std::max(grid.high.imag(), z.imag())};
  }
  return grid;
}

std::vector<Complex> listed_points(const Arguments& arguments) {
  if (arguments.has("--points")) return read_table(arguments.text("--points"), TableKind::points).points();
  std::vector<Complex> points;
  for (const std::string& text : arguments.all("--at")) points.push_back(parse_number("--at", text));
  return points;
}

void append_row(fmt::memory_buffer& text, std::span<const double> numbers) {
  for (const double number : numbers) {
    // A NaN's sign means nothing, and a zero's would only puzzle.
    fmt::format_to(std::back_inserter(text), FMT_COMPILE("{},"),
                   std::isnan(number) ? not_a_number : number + 0.0);
  }
  text[text.size() - 1] = '\n';
}

int eval(const Arguments& arguments) {
  arguments.require_at_most_one({"--at", "--points", "--grid"});
  const bool on_grid = arguments.has("--grid");
  if (!on_grid && !arguments.has("--at") && !arguments.has("--points"))
    throw InputError("give the points with --at, --points or --grid");
  if (!on_grid && (arguments.has("--vtk") || arguments.has("--box")))
    throw InputError("--vtk and --box go with --grid");
  if (arguments.has("--vtk") && !arguments.text("--vtk").ends_with(".vtk"))
    throw InputError("--vtk", "the name must end in .vtk");
  const std::size_t method = arguments.choice("--method", {"series", "contour", "watson", "hairpin"});
  const std::array contours{Contour::fundamental, Contour::opened, Contour::hairpin};
  const double tolerance = arguments.fraction("--tolerance", Quadrature().tolerance);
  const std::vector<Complex> points = listed_points(arguments);
  const Solution solution = chosen_solution(arguments);
  const PlaneGrid grid = on_grid ? parse_grid(arguments, *solution.domain()) : PlaneGrid{};
  Evaluator evaluator(
      solution, method == 0 ? std::nullopt : std::optional(Quadrature{contours.at(method - 1), tolerance}));

  std::optional<VtkWriter> vtk;
  if (arguments.has("--vtk")) vtk.emplace(arguments.text("--vtk"), grid);
  const bool with_w = arguments.has("--conformal");
  if (!vtk) print(with_w ? "x,y,u,v,ux,uy,w_re,w_im\n" : "x,y,u,v,ux,uy\n");
  const Index count = on_grid ? grid.nx * grid.ny : std::ssize(points);
  constexpr Index block = 4096;
  for (Index first = 0; first < count; first += block) {
    fmt::memory_buffer text;
    std::vector<Value> values;
    for (Index j = first; j < std::min(first + block, count); ++j) {
      const Complex z = on_grid ? grid.point(j) : points[j];
      const Location place = solution.domain()->locate(z);
      const Value& value = values.emplace_back(evaluator.at(place));
      const Complex w = place.in_closed_domain() ? place.w : Complex(not_a_number, not_a_number);
      const std::array row{z.real(),
                           z.imag(),
                           value.f.real(),
                           value.f.imag(),
                           value.gradient().real(),
                           value.gradient().imag(),
                           w.real(),
                           w.imag()};
      if (!vtk) append_row(text, std::span(row).first(with_w ? 8 : 6));
    }
    if (vtk) vtk->append(values);
    print({text.data(), text.size()});
  }
  if (evaluator.points_outside() > 0) {
    say(fmt::format("warning: nan for {} of {} outside the domain", evaluator.points_outside(),
                    counted(count, "point")));
  }
  if (evaluator.points_too_near() > 0) {
    say(fmt::format(
        "warning: nan for {} of {} too near the boundary for --method {} at the tolerance {:g}; the series "
        "holds up to it",
        evaluator.points_too_near(), counted(count, "point"), arguments.text("--method"), tolerance));
  }
  return exit_done;
}

}  // namespace

Command eval_command() {
  return {"eval",
          "Print f = u + iv and the gradient of u at points, as CSV",
          {result_flag(),
           {"--case", "I", "The case, from 0; needed if there are several"},
           {"--at", "Z...", "Points such as 0.5+0.1i", true},
           {"--points", "FILE", "A table of x and y"},
           {"--grid", "NXxNY", "A grid over the domain, with x varying fastest"},
           {"--box", "X0,X1,Y0,Y1", "The extent of the grid"},
           {"--vtk", "FILE.vtk", "Write the grid for ParaView instead of printing it"},
           {"--method", "NAME", "series (the default), contour, watson or hairpin"},
           {"--tolerance", "T", "For the contour methods; by default 1e-13"},
           {"--conformal", "", "Add the image w of each point in the annulus"}},
          eval};
}

}  // namespace szego
