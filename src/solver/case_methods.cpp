#include "solver/case_methods.hpp"

#include <iterator>
#include <utility>

#include "equations/laplace/study/general_problem.hpp"
#include "equations/laplace/study/map_method.hpp"
#include "shapes/drawings/sketch/sketch.hpp"
#include "solver/automatic_method.hpp"
#include "study/case_tables.hpp"

namespace szego {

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
  if (item.is_map()) {
    MapSource source{[&item] { return map_problem(item); }, {item.kind().name}};
    return std::make_unique<MapMethod>(comm_, bytes_per_rank_, std::move(source), item.options());
  }
  const auto conformal = [&] {
    RingSource ring{[this, &item] { return domains_.get(comm_, item); },
                    [&item](DomainPtr domain) { return ring_problem(item, std::move(domain)); }};
    return std::make_unique<ConformalMethod>(conformal_, std::move(ring), item.options(),
                                             item.method() == Method::automatic);
  };
  const auto panels = [&] {
    const Setting* far = item.find("domain.far");
    GeneralSource source{[&item] { return general_problem(item); },
                         {item.kind().name, item.constants(), far != nullptr ? far->text : ""},
                         item.question()};
    return std::make_unique<PanelMethod>(comm_, bytes_per_rank_, std::move(source), item.options());
  };
  Method method = item.method();
  if (!item.study().tables.empty()) {
    comm_.on_root([&] { method = method_for(item); });
    method = comm_.from_rank(method);
  }
  if (method == Method::conformal) return conformal();
  if (method == Method::panels) return panels();
  return std::make_unique<AutomaticMethod>(
      comm_, conformal(), panels(), [this, &item] { return domains_.shape_error(comm_, item); },
      item.options());
}

}  // namespace szego
