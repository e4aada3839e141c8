#include <fmt/compile.h>
#include <fmt/format.h>

#include "cli/shared.hpp"
#include "results/columns.hpp"
#include "results/vtk.hpp"
#include "runner/progress.hpp"
#include "study/numbers.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"
#include "text/table_reader.hpp"
#include "transform/evaluator.hpp"

namespace szego {
namespace {

std::unique_ptr<Field> chosen_field(const Arguments& arguments) {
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
  std::unique_ptr<Field> field = holding->file->field(holding->row);
  const Table& summary = holding->file->summary();
  if (!holding->ok)
    say(fmt::format("warning: case {} failed: {}", number, summary.at("message").texts[holding->row]));
  const double defect = summary.at("defect").re[holding->row];
  const TableColumn* column = find_outcome(summary, "error_estimate");
  const double estimate = column != nullptr ? column->re[holding->row] : not_a_number;
  constexpr double worth_a_note = 1e-6;
  const bool is_sensitive =
      summary.at("warnings").texts[holding->row].find("the error may reach") != std::string::npos;
  if (holding->ok && (defect > worth_a_note || is_sensitive)) {
    say(fmt::format("note: the defect of case {} is {:.1e}, and the values {}", number, defect,
                    std::isnan(estimate) ? "are no better" : fmt::format("may be off by {:.1e}", estimate)));
  }
  return field;
}

PlaneGrid parse_grid(const Arguments& arguments, const Field& field) {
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
  std::tie(grid.low, grid.high) = field.bounds();
  return grid;
}

std::vector<Complex> listed_points(const Arguments& arguments) {
  if (arguments.has("--points")) {
    const NumberTable table = read_table(arguments.text("--points"), TableKind::points);
    for (const std::string& doubt : table.doubts) say("warning: " + doubt);
    return table.points();
  }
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

/// With a `map`, each row ends in the point's image under it.
void print_rows(std::span<const Complex> points, std::span<const Value> values, const Domain* map) {
  fmt::memory_buffer text;
  for (std::size_t j = 0; j < points.size(); ++j) {
    Complex w(not_a_number, not_a_number);
    if (map != nullptr) {
      if (const Location place = map->locate(points[j]); place.in_closed_domain()) w = place.w;
    }
    const std::array row{points[j], values[j].f, values[j].gradient(), w};
    append_row(text, {reinterpret_cast<const double*>(row.data()), map != nullptr ? 8U : 6U});
  }
  print({text.data(), text.size()});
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
  const std::unique_ptr<Field> field = chosen_field(arguments);
  const PlaneGrid grid = on_grid ? parse_grid(arguments, *field) : PlaneGrid{};
  if (field->series() == nullptr && (method > 0 || arguments.has("--conformal"))) {
    throw InputError(method > 0 ? "--method" : "--conformal",
                     "it needs the conformal map, and this case was solved on panels");
  }
  std::optional<Evaluator> by_contour;
  if (method > 0) by_contour.emplace(*field->series(), Quadrature{contours.at(method - 1), tolerance});
  std::optional<VtkWriter> vtk;
  if (arguments.has("--vtk")) vtk.emplace(arguments.text("--vtk"), grid);
  const bool with_w = arguments.has("--conformal");
  if (!vtk) print(with_w ? "x,y,u,v,ux,uy,w_re,w_im\n" : "x,y,u,v,ux,uy\n");
  const Index count = on_grid ? grid.nx * grid.ny : std::ssize(points);
  constexpr Index block = 1 << 16;
  Index undefined = 0;
  for (Index first = 0; first < count; first += block) {
    std::vector<Complex> z;
    for (Index j = first; j < std::min(first + block, count); ++j)
      z.push_back(on_grid ? grid.point(j) : points[j]);
    const std::vector<Value> values = by_contour ? by_contour->at(z) : field->at(z);
    undefined +=
        std::count_if(values.begin(), values.end(), [](const Value& v) { return std::isnan(v.f.real()); });
    if (vtk) {
      vtk->append(values);
    } else {
      print_rows(z, values, with_w ? field->series()->domain().get() : nullptr);
    }
  }
  const Index too_near = by_contour ? by_contour->points_too_near() : 0;
  if (undefined > too_near) {
    say(fmt::format("warning: nan for {} of {} outside the domain", undefined - too_near,
                    counted(count, "point")));
  }
  if (too_near > 0) {
    say(fmt::format(
        "warning: nan for {} of {} too near the boundary for --method {} at the tolerance {:g}; the series "
        "holds up to it",
        too_near, counted(count, "point"), arguments.text("--method"), tolerance));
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
