#include "panels/quantities/error_budget.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "panels/border/clearance.hpp"

namespace szego {
namespace {

constexpr double roundings_in_values = 4;
// The flux that a unit misfit drives through a loop that has nothing near it.
constexpr double flux_of_lone_loop = 8;
// What differentiating makes of an error that is as rough as a panel allows, and of one that is smooth on it.
constexpr double slope_of_rough_error = 150;
constexpr double slope_of_smooth_error = 2;

}  // namespace

ErrorBudget::ErrorBudget(const MeshSolution& solved, const Runs& runs, double gain)
    : mesh_(*solved.mesh), border_(*mesh_.border), runs_(runs), gain_(gain), gaps_(Clearance(mesh_).gaps()) {
  const PanelMisfit& misfit = solved.misfit;
  const double size = solved.scale * misfit.size;
  const double rounding = roundings_in_values * epsilon * size * std::max(1.0, misfit.largest_f);
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const Face& face = mesh_.face(panel);
    const Span& span = mesh_.spans[panel];
    double variation = 0;
    double& bend = bends_of_far_.emplace_back();
    Value last;
    for (int j = 0; j < order; ++j) {
      const Complex velocity = mesh_.panels[panel].velocity[j];
      Value now = border_.far.on_wall(mesh_.nodes[panel].centre.moved(mesh_.nodes[panel].offset(j)),
                                      -times_i(velocity) / modulus(velocity));
      now.f = solved.scale * solved.state.f()[panel * order + j];
      variation +=
          (j > 0 ? modulus(now.f - last.f) : 0) + gauss().weights[j] * modulus(now.derivative * velocity);
      bend += j > 0 && influence(border_, span, 0) == 1 ? modulus(now.derivative - last.derivative) : 0;
      last = now;
    }
    variations_.push_back(variation);
    const std::optional<double> datum = border_.rules[face.rule].condition->data.constant();
    double of_input =
        datum && !looks_exact(*datum) && face.given != Given::flux ? epsilon / 2 * std::abs(*datum) : 0;
    if (influence(border_, span, 0) == 1 && !border_.loops[face.loop].is_exact)
      of_input += epsilon / 2 * modulus(face.edge.start()) * variation / mesh_.panels[panel].length();
    of_input_ = std::max(of_input_, of_input);
    local_.push_back(solved.scale * misfit.local[panel] + of_input + rounding);
  }
  misfit_ = (misfit.defect + misfit.noise) * size + of_input_ + rounding;
  if (border_.may_be_nearly_singular()) misfit_ *= gain;
}

std::vector<double> ErrorBudget::of_fluxes() const {
  std::vector<double> conductances(border_.problem->walls.size());
  std::vector<double> errors(conductances.size());
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const Index wall = border_.loops[loop].wall;
    const bool is_known = runs_.flux_scalars[loop] < 0;
    conductances[wall] += is_known ? 0 : flux_of_lone_loop;
    for (Index panel = mesh_.loop_starts[loop]; panel < mesh_.loop_starts[loop + 1]; ++panel) {
      const Face& face = mesh_.face(panel);
      if (!is_known) conductances[wall] += 2 * mesh_.panels[panel].length() / gaps_[panel];
      if (is_known && face.given == Given::flux &&
          (border_.far || border_.rules[face.rule].ranges[0].size() > 0))
        errors[wall] += local_[panel];
    }
    for (Index face = border_.loops[loop].first; face < border_.loops[loop].end; ++face)
      errors[wall] += border_.faces[face].far_flux_error;
  }
  // What leaves one wall enters the others.
  const double all = std::reduce(conductances.begin(), conductances.end());
  const double of_known = std::reduce(errors.begin(), errors.end());
  for (std::size_t wall = 0; wall < errors.size(); ++wall) {
    if (conductances[wall] > 0)
      errors[wall] =
          of_known +
          misfit_ * (all > conductances[wall] ? std::min(conductances[wall], all - conductances[wall]) : all);
  }
  return errors;
}

std::vector<double> ErrorBudget::of_forces() const {
  std::vector<double> errors(border_.problem->walls.size());
  const double reach_of_far = border_.far ? border_.extent : infinity;
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const double gap = std::min(gaps_[panel], reach_of_far);
    errors[border_.loops[mesh_.loop_of(panel)].wall] +=
        2 * misfit_ * (variations_[panel] / gap + bends_of_far_[panel]);
  }
  return errors;
}

double ErrorBudget::of_energy() const {
  double error = 0;
  for (Index panel = 0; panel < mesh_.size(); ++panel)
    error += 2 * std::max(local_[panel], misfit_) * variations_[panel];
  return error;
}

std::vector<double> ErrorBudget::of_fields() const {
  std::vector<double> errors;
  const double smooth = border_.may_be_nearly_singular() ? misfit_ : gain_ * misfit_;
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const double radius = mesh_.nodes[panel].radius;
    errors.push_back((slope_of_rough_error * local_[panel] +
                      slope_of_smooth_error * smooth / influence(border_, mesh_.spans[panel], 0)) /
                         radius +
                     2 * misfit_ / gaps_[panel]);
  }
  return errors;
}

}  // namespace szego
