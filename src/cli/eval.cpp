#include <fmt/compile.h>
#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "cli/shared.hpp"
#include "results/columns.hpp"
#include "results/vtk.hpp"
#include "runner/progress.hpp"
#include "study/numbers.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"
#include "text/table_reader.hpp"
#include "text/text_file.hpp"
#include "transform/evaluator.hpp"

namespace szego {
namespace {

bool wants_all_cases(const Arguments& arguments) { return arguments.text("--case") == "all"; }

std::vector<Index> chosen_cases(const Arguments& arguments, const ResultStore& store) {
  const Index count = store.plan().table.size();
  std::vector<Index> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  if (wants_all_cases(arguments)) return numbers;
  const std::optional<Index> given = arguments.whole("--case", 0);
  if (given ? *given >= count : count > 1)
    throw InputError(fmt::format("{}: it has {}; choose one from 0 to {} with --case, or all",
                                 store.path().string(), counted(count, "case"), count - 1));
  return {given.value_or(0)};
}

std::unique_ptr<Field> field_of(const ResultStore& store, Index number) {
  const std::string file = store.path().string();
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
    const std::string file = arguments.text("--points");
    const NumberTable table = file != "-" ? read_table(file, TableKind::points)
                                          : parse_table(read_standard_input(limits::table_bytes),
                                                        TableKind::points, "standard input");
    for (const std::string& doubt : table.doubts) say("warning: " + doubt);
    return table.points();
  }
  std::vector<Complex> points;
  for (const std::string& text : arguments.all("--at")) points.push_back(parse_number("--at", text));
  return points;
}

void append_row(fmt::memory_buffer& text, std::string_view prefix, std::span<const double> numbers) {
  text.append(prefix);
  for (const double number : numbers) {
    // A NaN's sign means nothing, and a zero's would only puzzle.
    fmt::format_to(std::back_inserter(text), FMT_COMPILE("{},"),
                   std::isnan(number) ? not_a_number : number + 0.0);
  }
  text[text.size() - 1] = '\n';
}

/// With a `map`, each row ends in the point's image under it.
void print_rows(std::span<const Complex> points, std::span<const Value> values, const Domain* map,
                std::string_view prefix) {
  fmt::memory_buffer text;
  for (std::size_t j = 0; j < points.size(); ++j) {
    Complex w(not_a_number, not_a_number);
    if (map != nullptr) {
      if (const Location place = map->locate(points[j]); place.in_closed_domain()) w = place.w;
    }
    const std::array row{points[j], values[j].f, values[j].gradient(), w};
    append_row(text, prefix, {reinterpret_cast<const double*>(row.data()), map != nullptr ? 8U : 6U});
  }
  print({text.data(), text.size()});
}

/// Prints one case after another, under one header.
class Evaluation {
 public:
  explicit Evaluation(const Arguments& arguments)
      : arguments_(arguments),
        method_(arguments.choice("--method", {"series", "contour", "watson", "hairpin"})),
        tolerance_(arguments.fraction("--tolerance", Quadrature().tolerance)),
        reach_(arguments.has("--snap")
                   ? require_real(parse_number("--snap", arguments.text("--snap")), "--snap")
                   : 0),
        points_(listed_points(arguments)) {
    if (reach_ < 0) throw InputError("--snap", "the distance cannot be negative");
  }

  void print_case(const Field& field, Index number) {
    const std::string prefix = wants_all_cases(arguments_) ? fmt::format("{},", number) : "";
    arguments_.has("--boundary") ? print_boundary(field, prefix) : print_points(field, prefix);
  }

  void warn() const {
    if (undefined_ > too_near_) {
      say(fmt::format(
          "warning: nan for {} of {} outside the domain{}", undefined_ - too_near_, counted(count_, "point"),
          points_.empty() || reach_ > 0 ? ""
                                        : "; --snap DISTANCE moves those that are meant to be on a wall"));
    }
    if (too_near_ > 0) {
      say(
          fmt::format("warning: nan for {} of {} too near the boundary for --method {} at the tolerance "
                      "{:g}; the series holds up to it",
                      too_near_, counted(count_, "point"), arguments_.text("--method"), tolerance_));
    }
  }

 private:
  void print_header(std::string_view names) {
    if (!std::exchange(has_header_, true))
      print(fmt::format("{}{}\n", wants_all_cases(arguments_) ? "case," : "", names));
  }

  void print_boundary(const Field& field, const std::string& prefix) {
    fmt::memory_buffer text;
    for (const auto& [s, z, normal, weight, u, un] : field.boundary(arguments_.text("--boundary")))
      append_row(text, prefix,
                 std::array{s, z.real(), z.imag(), normal.real(), normal.imag(), weight, u, un});
    print_header("s,x,y,nx,ny,weight,u,un");
    print({text.data(), text.size()});
  }

  void print_points(const Field& field, const std::string& prefix) {
    const bool on_grid = arguments_.has("--grid");
    const bool with_w = arguments_.has("--conformal");
    const PlaneGrid grid = on_grid ? parse_grid(arguments_, field) : PlaneGrid{};
    if (field.series() == nullptr && (method_ > 0 || with_w))
      throw InputError(method_ > 0 ? "--method" : "--conformal",
                       "it needs the conformal map, and this case was solved on panels");
    const std::array contours{Contour::fundamental, Contour::opened, Contour::hairpin};
    std::optional<Evaluator> by_contour;
    if (method_ > 0) by_contour.emplace(*field.series(), Quadrature{contours.at(method_ - 1), tolerance_});
    std::optional<VtkWriter> vtk;
    if (arguments_.has("--vtk")) vtk.emplace(arguments_.text("--vtk"), grid);
    if (!vtk) print_header(with_w ? "x,y,u,v,ux,uy,w_re,w_im" : "x,y,u,v,ux,uy");

    const Index count = on_grid ? grid.nx * grid.ny : std::ssize(points_);
    constexpr Index block = 1 << 16;
    for (Index first = 0; first < count; first += block) {
      std::vector<Complex> z;
      for (Index j = first; j < std::min(first + block, count); ++j)
        z.push_back(on_grid ? grid.point(j) : points_[j]);
      const std::vector<Value> values = by_contour ? by_contour->at(z) : field.at_snapped(z, reach_);
      undefined_ += std::ranges::count_if(values, [](const Value& v) { return std::isnan(v.f.real()); });
      vtk ? vtk->append(values)
          : print_rows(z, values, with_w ? field.series()->domain().get() : nullptr, prefix);
    }
    count_ += count;
    too_near_ += by_contour ? by_contour->points_too_near() : 0;
  }

  const Arguments& arguments_;
  std::size_t method_;
  double tolerance_, reach_;
  std::vector<Complex> points_;
  bool has_header_ = false;
  Index count_ = 0, undefined_ = 0, too_near_ = 0;
};

void require_flags_that_agree(const Arguments& arguments) {
  const std::vector<std::string> places{"--at", "--points", "--grid", "--boundary"};
  arguments.require_at_most_one(places);
  if (std::ranges::none_of(places, [&](const std::string& flag) { return arguments.has(flag); }))
    throw InputError("give the points with --at, --points or --grid, or a wall with --boundary");
  if (!arguments.has("--grid") && (arguments.has("--vtk") || arguments.has("--box")))
    throw InputError("--vtk and --box go with --grid");
  if (arguments.has("--vtk") && !arguments.text("--vtk").ends_with(".vtk"))
    throw InputError("--vtk", "the name must end in .vtk");
  if (arguments.has("--vtk") && wants_all_cases(arguments)) throw InputError("--vtk", "it holds one case");
  arguments.require_at_most_one({"--boundary", "--conformal"});
  if (arguments.text("--method", "series") != "series")
    arguments.require_at_most_one({"--method", "--boundary", "--snap"});
}

int eval(const Arguments& arguments) {
  require_flags_that_agree(arguments);
  Evaluation evaluation(arguments);
  const ResultStore store = open_result(arguments);
  for (const Index number : chosen_cases(arguments, store)) {
    std::unique_ptr<Field> field;
    try {
      field = field_of(store, number);
    } catch (const InputError& error) {
      if (!wants_all_cases(arguments)) throw;
      say(fmt::format("warning: case {} is left out: {}", number, error.what()));
      continue;
    }
    evaluation.print_case(*field, number);
  }
  evaluation.warn();
  return exit_done;
}

}  // namespace

Command eval_command() {
  return {"eval",
          "Print f = u + iv and the gradient of u at points, as CSV",
          {result_flag(),
           {"--case", "I", "The case, from 0, or all; needed if there are several"},
           {"--at", "Z...", "Points such as 0.5+0.1i", true},
           {"--points", "FILE", "A table of x and y, or - for standard input"},
           {"--boundary", "NAME", "Print u and du/dn along a boundary, with normals and weights"},
           {"--snap", "DISTANCE", "Move points that lie at most this far outside the domain to its boundary"},
           {"--grid", "NXxNY", "A grid over the domain, with x varying fastest"},
           {"--box", "X0,X1,Y0,Y1", "The extent of the grid"},
           {"--vtk", "FILE.vtk", "Write the grid for ParaView instead of printing it"},
           {"--method", "NAME", "series (the default), contour, watson or hairpin"},
           {"--tolerance", "T", "For the contour methods; by default 1e-13"},
           {"--conformal", "", "Add the image w of each point in the annulus"}},
          eval};
}

}  // namespace szego
