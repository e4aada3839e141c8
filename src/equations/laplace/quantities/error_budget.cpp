// The errors of the quantities. By Green's identity a misfit m on the walls changes a quantity by
//
//     ∮ m·σ∂g/∂n ds,
//
// where g is the dual solution: u itself for the energy, twice over, and for a wall's flux the solution that
// is 1 on that wall. So ∮ |df| bounds the one, and Σ length/gap over the panels the other.

#include "equations/laplace/quantities/error_budget.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

#include "equations/laplace/conditions/data_error.hpp"
#include "equations/laplace/conditions/flux_tail.hpp"
#include "mesh/clearance.hpp"

namespace szego {
namespace {

constexpr double roundings_in_values = 4;

// The flux that a unit misfit drives through a loop that has nothing near it.
constexpr double flux_of_lone_loop = 8;
// What differentiating makes of an error that is smooth on a panel.
constexpr double slope_of_smooth_error = 2;
// A panel's polynomial reaches into a cusp from about this share of its length.
constexpr double depth_into_cusp = 0.1;

/// Infinite unless the panel ends in a cusp at which two fluxes are told apart.
double width_of_cusp(const Mesh& mesh, Index panel) {
  const Layout& border = *mesh.layout;
  const Span& span = mesh.spans[panel];
  const Corner& corner = border.corner(span.face, span.from_end);
  if (span.near > 0 || corner.angle > 0 || !corner.divides_fluxes) return infinity;
  const Face& own = mesh.face(panel);
  const Face& other = border.faces[span.from_end ? border.next(span.face) : border.previous(span.face)];
  const Complex arm = own.edge.offset(span.from_end, depth_into_cusp * span.far);
  const Complex beside = other.edge.offset(
      !span.from_end, std::min(1.0, depth_into_cusp * span.far * own.length / other.length));
  return std::abs(cross(arm, beside)) / modulus(beside);
}

}  // namespace

ErrorBudget::ErrorBudget(const MeshSolution& solved)
    : corrections_(solved.corrections),
      comm_(solved.comm()),
      mesh_(solved.mesh()),
      border_(solved.border()),
      dofs_(solved.dofs()),
      gain_(solved.gain),

      gaps_(Clearance(border_).gaps(mesh_)) {
  const PanelMisfit& misfit = solved.misfit;
  const double size = solved.scale * misfit.size;
  const double rounding = roundings_in_values * epsilon * size * std::max(1.0, misfit.largest_f);
  std::vector<double> cell_misfits(border_.cells.size());
  std::vector<double> cell_sizes(border_.cells.size());
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const Face& face = mesh_.face(panel);
    const Span& span = mesh_.spans[panel];
    const Cell& cell = border_.cell_of(face);
    const Complex known_gradient = border_.known(cell).particular.at(mesh_.point(panel, 0)).gradient;
    double variation = 0;
    double& bend = bends_of_far_.emplace_back();
    Value last;
    for (int j = 0; j < order; ++j) {
      const Complex velocity = mesh_.panels[panel].velocity[j];
      Value now{0, 0};
      if (border_.known(cell).has_far)
        now = border_.far.on_wall(mesh_.nodes[panel].centre.moved(mesh_.nodes[panel].offset(j)),
                                  -times_i(velocity) / modulus(velocity));
      if (border_.known(cell).particular.has_source()) now.derivative += std::conj(known_gradient);
      now.f = solved.scale * solved.state.f()[panel * order + j];
      variation +=
          (j > 0 ? modulus(now.f - last.f) : 0) + gauss().weights[j] * modulus(now.derivative * velocity);
      bend += j > 0 && !is_beside_corner(border_, span) ? modulus(now.derivative - last.derivative) : 0;
      last = now;
    }
    variations_.push_back(variation);
    const std::optional<double> datum = border_.rule_of(face).condition->data.constant();
    double of_input = datum && !looks_exact(*datum) &&
                              (border_.is_plain() || *datum != border_.known(cell).level) &&
                              border_.on(face).given != Given::flux
                          ? epsilon / 2 * std::abs(*datum)
                          : 0;
    of_input += effect_of_rounded_place(mesh_, panel, variation);
    of_input_ = std::max(of_input_, of_input);
    local_.push_back(solved.scale * misfit.local[panel] + of_input + rounding);
    const double weight = influence(border_, span);
    cell_sizes[face.cell] = std::max({cell_sizes[face.cell], weight * modulus(last.f), weight * variation});
    cell_misfits[face.cell] =
        std::max(cell_misfits[face.cell], weight * solved.scale * misfit.local[panel] + of_input);
    if (face.length >= far_off * border_.extent && face.role != Role::horizon)
      along_layers_ += mesh_.panels[panel].length() * local_[panel];
  }
  comm_.max_each(cell_misfits);
  comm_.max_each(cell_sizes);
  of_input_ = comm_.max(of_input_);
  along_layers_ = comm_.sum(along_layers_);
  misfit_ = (misfit.defect + misfit.noise + border_.frame.truncation) * size + of_input_ + rounding;
  if (border_.may_be_nearly_singular()) misfit_ *= gain_;
  for (const Face& face : border_.faces)
    of_known_fluxes_ += face.length < far_off * border_.extent ? border_.known_fluxes[face.number].error : 0;
  of_any_flux_ = bound_of_any_flux(cell_misfits, cell_sizes);
}

double ErrorBudget::bound_of_any_flux(std::span<const double> misfits, std::span<const double> sizes) const {
  std::vector<double> conductances(border_.cells.size());
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const Index cell = mesh_.cell_of(panel);
    if (border_.holds_value(mesh_.face(panel)))
      conductances[cell] +=
          2 * mesh_.panels[panel].length() / std::min(gaps_[panel], width_of_cusp(mesh_, panel));
    if (sizes[cell] > 0)
      conductances[cell] += variations_[panel] * influence(border_, mesh_.spans[panel]) / sizes[cell];
  }
  comm_.sum_each(conductances);
  const double gain = border_.may_be_nearly_singular() ? gain_ : 1;
  double square = squared(flux_of_lone_loop * misfit_ * border_.least_sigma());
  for (std::size_t cell = 0; cell < conductances.size(); ++cell)
    square += squared(gain * border_.cells[cell].sigma() * (flux_of_lone_loop + conductances[cell]) *
                      (misfits[cell] + roundings_in_values * epsilon * sizes[cell]));
  return std::sqrt(square) + of_known_fluxes_;
}

double ErrorBudget::of_part(Index wall, Index part) const {
  const double corrected = corrections_ ? corrections_->parts[wall][part].error : not_a_number;
  return std::isnan(corrected) ? of_any_flux() + of_length(wall) : corrected + of_known_fluxes_;
}

std::vector<double> ErrorBudget::of_fluxes() const {
  std::vector<double> errors = bounds_of_fluxes();

  for (std::size_t wall = 0; corrections_ && wall < errors.size(); ++wall) {
    if (const double corrected = corrections_->walls[wall].error; !std::isnan(corrected))
      errors[wall] = corrected + of_known_fluxes_;
  }
  return errors;
}

double ErrorBudget::of_length(Index wall) const {
  if (!border_.frame.is_channel || !border_.problem->walls[wall].outlines[0].is_layer()) return 0;
  double error = 0;
  for (Index number = 0; number < std::ssize(border_.faces); ++number) {
    if (border_.faces[number].wall != wall || !border_.meets_horizon(number)) continue;
    const FluxTail tail = tail_of(border_, number);
    error += (tail.lasting_sign == 0 ? tail.size : 0) + tail.conductance * along_layers_;
  }
  return error;
}

std::vector<double> ErrorBudget::bounds_of_fluxes() const {
  if (!border_.is_plain()) {
    std::vector<double> errors(border_.problem->walls.size());
    const double error = of_any_flux();
    for (const Face& face : border_.faces) {
      if (face.wall >= 0 && !border_.is_insulated(face)) errors[face.wall] = error;
    }
    for (std::size_t wall = 0; wall < errors.size(); ++wall)
      errors[wall] += errors[wall] > 0 ? of_length(static_cast<Index>(wall)) : 0;
    return errors;
  }
  const double sigma = border_.cells[0].sigma();
  std::vector<double> conductances(border_.problem->walls.size());
  std::vector<double> errors(conductances.size());
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const Face& face = mesh_.face(panel);
    if (dofs_.flux_scalars[face.loop] >= 0) {
      conductances[face.wall] += 2 * mesh_.panels[panel].length() / gaps_[panel];
    } else if (border_.on(face).given == Given::flux &&
               (!border_.has_constant_samples(face) || border_.rule_of(face).ranges[0].size() > 0)) {
      errors[face.wall] += sigma * local_[panel];
    }
  }
  comm_.sum_each(conductances);
  comm_.sum_each(errors);
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop)
    conductances[border_.loops[loop].wall] += dofs_.flux_scalars[loop] < 0 ? 0 : flux_of_lone_loop;
  for (const Face& face : border_.faces) errors[face.wall] += border_.known_fluxes[face.number].error;
  // What leaves one wall enters the others.
  const double all = std::reduce(conductances.begin(), conductances.end());
  const double of_known = std::reduce(errors.begin(), errors.end());
  for (std::size_t wall = 0; wall < errors.size(); ++wall) {
    if (conductances[wall] > 0)
      errors[wall] =
          of_known +
          sigma * misfit_ *
              (all > conductances[wall] ? std::min(conductances[wall], all - conductances[wall]) : all);
  }
  return errors;
}

std::vector<double> ErrorBudget::of_forces() const {
  std::vector<double> errors(border_.problem->walls.size());
  const double reach_of_far = border_.far ? border_.extent : infinity;
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const Index wall = border_.loops[mesh_.loop_of(panel)].wall;
    const double gap = std::min(gaps_[panel], reach_of_far);
    if (wall < 0) continue;
    const Cell& cell = border_.cell_of(mesh_.face(panel));
    const double variation =
        variations_[panel] + modulus(border_.known(cell).particular.slope) * mesh_.panels[panel].length();
    errors[wall] += 2 * misfit_ * cell.sigma() * (variation / gap + bends_of_far_[panel]);
  }
  comm_.sum_each(errors);
  return errors;
}

double ErrorBudget::of_energy() const {
  if (corrections_) return corrections_->energy.error;
  double error = 0;
  for (Index panel = 0; panel < mesh_.size(); ++panel)
    error += 2 * std::max(local_[panel], misfit_) * variations_[panel] *
             border_.cell_of(mesh_.face(panel)).sigma();
  return comm_.sum(error);
}

std::vector<double> ErrorBudget::of_fields() const {
  std::vector<double> errors;
  const double smooth = border_.may_be_nearly_singular() ? misfit_ : gain_ * misfit_;
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    const double radius = mesh_.nodes[panel].radius;
    errors.push_back((slope_of_rough_error * local_[panel] +
                      slope_of_smooth_error * smooth / influence(border_, mesh_.spans[panel])) /
                         radius +
                     2 * misfit_ / gaps_[panel]);
  }
  return errors;
}

}  // namespace szego
