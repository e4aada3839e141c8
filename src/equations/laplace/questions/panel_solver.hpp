#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/parallel/comm.hpp"
#include "equations/laplace/field/domain_field.hpp"
#include "equations/laplace/solution/cut_problem.hpp"
#include "szego/general_solve.hpp"

namespace szego {

struct PanelResult {
  GeneralResult result;
  std::shared_ptr<const DomainField> field;
  NodeRecords records;
  /// Its border is that of the CutProblem, and so it is null where none was given.
  std::shared_ptr<const Mesh> mesh{};
};

/// The options with what they imply for panels filled in. Throws InputError for one that belongs to the map.
Options resolve_panel_options(Options options);

// These are collective, and take resolved options.
PanelResult solve_on_panels(const Comm& comm, const GeneralProblem& problem, const Options& options,
                            double bytes_per_rank);
PanelResult solve_on_panels(const Comm& comm, const CutProblem& posed, const Options& options,
                            double bytes_per_rank);

struct PanelPreview {
  Index fewest_nodes, constraints, scalars;
  std::vector<std::string> notes;
};
/// Throws what a solve would throw for bad input.
PanelPreview preview_panels(const Comm& comm, const GeneralProblem& problem, const Options& options,
                            Posing posing = Posing::as_given);

}  // namespace szego
