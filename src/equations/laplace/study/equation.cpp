#include "equations/laplace/conditions/far_horizon.hpp"

#include <initializer_list>
#include <memory>
#include <string>

#include "equations/laplace/laplace.hpp"
#include "equations/laplace/study/general_problem.hpp"
#include "equations/laplace/study/keys.hpp"
#include "equations/laplace/study/map_method.hpp"
#include "equations/laplace/study/panel_method.hpp"
#include "mesh/lay_out.hpp"

namespace szego {
namespace {

std::string check_question(const Case& item) {
  for (const BoundaryTable& boundary : item.study().boundaries) {
    for (const std::string& section : boundary.sections()) {
      const Setting* flux = item.find(section + ".flux");
      if (flux != nullptr && !flux->is_number() && section != boundary.name)
        throw InputError(flux->key->path(), "kutta is for a whole boundary, and this is a part of one");
    }
  }
  for (const char* path : {"solver.impedance", "solver.torsion"}) {
    if (item.word(path) == "true") return path;
  }
  return "";
}

void require_domain(const Case& item) {
  const GeneralProblem problem = general_problem(item).problem;
  static_cast<void>(lay_out(problem, horizon_for(problem, {default_tolerance}, default_tolerance)));
}

std::unique_ptr<CaseMethod> pose_case(const Case& item, const Comm& comm, double bytes_per_rank) {
  if (item.is_map()) return std::make_unique<MapMethod>(item, comm, bytes_per_rank);
  return std::make_unique<PanelMethod>(item, comm, bytes_per_rank);
}

}  // namespace

const Equation Laplace::equation{
    "laplace",      laplace_study_keys, laplace_wall_keys, laplace_region_keys, require_laplace_keys,
    check_question, require_domain,     pose_case,         is_airfoil};

}  // namespace szego
