#include "solver/case_methods.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "adaptive/panel_cost.hpp"
#include "shapes/drawings/sketch/sketch.hpp"
#include "solver/automatic_method.hpp"
#include "study/case_tables.hpp"

namespace szego {
namespace {

// What an automatic mesh typically spends for each digit.
constexpr double nodes_per_loop_and_digit = 12;
constexpr double nodes_per_vertex_and_digit = 20;
constexpr Index edges_of_circle = 4;

Estimate panel_estimate(const Options& options, Index loops, Index vertices) {
  const double per_digit = nodes_per_loop_and_digit * static_cast<double>(loops) +
                           nodes_per_vertex_and_digit * static_cast<double>(vertices);
  const Index nodes =
      options.N.value_or(std::min(most_nodes(options, edges_of_circle * loops + vertices),
                                  static_cast<Index>(-std::log10(options.tolerance) * per_digit)));
  const PanelSize size{nodes, edges_of_circle * loops + vertices};
  return {panel_cost(nodes, options), panel_memory(size, options, 1), panel_memory(size, options, 1 << 30)};
}

}  // namespace

Estimate estimate_of(const Case& item) {
  if (item.fault()) return conformal_estimate({.N = 1, .K = 1});
  if (method_for(item) != Method::panels) return conformal_estimate(item.options());
  Index loops = item.is_general() ? 0 : 2;
  Index vertices = 0;
  for (const BoundaryTable& boundary : item.study().boundaries) {
    const Setting* circles = item.find(boundary.name + ".circles_file");
    if (const Setting* file = item.find(boundary.name + ".file");
        file != nullptr && item.study().table(*file).sketch) {
      for (const Sketch::Stroke& stroke : item.study().table(*file).sketch->strokes)
        vertices += std::ssize(stroke.edges);
    }
    loops += circles != nullptr ? item.study().table(*circles).numbers.size() : 1;
    vertices += std::ssize(boundary.points) + 2 * std::ssize(boundary.parts);
  }
  for (const auto& [name, table] : item.study().tables)
    vertices += name.second == Key::curve_file ? table.numbers.size() : 0;
  return panel_estimate(item.options(), loops, vertices);
}

std::unique_ptr<CaseMethod> CaseMethods::of(const Case& item) {
  if (const auto& fault = item.fault()) throw InputError(*fault);
  Method method = item.method();
  if (!item.study().tables.empty()) {
    comm_.on_root([&] { method = method_for(item); });
    method = comm_.from_rank(method);
  }
  if (method == Method::conformal) return std::make_unique<ConformalMethod>(item, conformal_, domains_);
  std::unique_ptr<CaseMethod> panels = item.study().equation->pose(item, comm_, bytes_per_rank_);
  if (method == Method::panels) return panels;
  return std::make_unique<AutomaticMethod>(item, conformal_, domains_, std::move(panels));
}

}  // namespace szego
