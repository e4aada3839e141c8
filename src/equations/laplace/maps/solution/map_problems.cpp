#include "equations/laplace/maps/solution/map_problems.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "base/parallel/petsc.hpp"
#include "equations/laplace/quantities/error_budget.hpp"
#include "equations/laplace/solution/panel_sensitivity.hpp"
#include "equations/laplace/solution/representation.hpp"

namespace szego {

MapProblems::MapProblems(const Comm& comm, const MapLayout& layout, const Options& options,
                         double bytes_per_rank)
    : comm_(comm),
      layout_(layout),
      options_(options),
      bytes_per_rank_(bytes_per_rank),
      cut_(cut_problem(comm, layout.problem, options)) {}

MapPotential MapProblems::solve(std::span<const WallCondition> conditions) const {
  MapPotential found{};
  comm_.agree([&] {
    std::vector<WallCondition> by_rule(conditions.begin(), conditions.end());
    Border border = cut_.border;
    if (conditions.size() < border.rules.size()) {
      by_rule.clear();
      std::vector<Index> first_rules;
      for (const Wall& wall : layout_.problem.walls) {
        first_rules.push_back(std::ssize(by_rule));
        by_rule.insert(by_rule.end(), wall.parts.size() + 1, conditions[first_rules.size() - 1]);
      }
      for (Face& face : border.faces) border.on(face).rule = first_rules[border.loops[face.loop].wall];
    }
    found.conditions = std::make_shared<const std::vector<WallCondition>>(std::move(by_rule));
    found.border = std::make_shared<const Border>(
        with_conditions(std::move(border), *found.conditions, options_.tolerance));
  });
  const Runs runs(*found.border);
  MeshSolution solved =
      solve_adaptively(comm_, *found.border, runs, first_spans(*found.border), options_, bytes_per_rank_);
  const double gain = estimate_and_sharpen(comm_, runs, options_, bytes_per_rank_, solved);
  {
    const Stage stage("Checking", solved.report.seconds.checking);
    comm_.agree([&] {
      const RecoveredSolution recovered(solved, runs, {});
      found.f = recovered.representation();
      std::vector<std::string> offsets;
      found.potential = recovered.wall_reports(offsets).back().potentials.back();
      solved.report.error_estimate += ErrorBudget(solved, runs, gain).of_rounded_input();
    });
  }
  found.mesh = solved.mesh;
  found.report = std::move(solved.report);
  return found;
}

}  // namespace szego
