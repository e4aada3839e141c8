// A two-sided preconditioner for many conductors. Their mean potentials are G·Q for the fluxes Q, and the
// disc model has G ≈ L·Lᵀ. So that block of the system becomes
//
//     L⁻¹·G·L⁻ᵀ ≈ I.

#include "equations/laplace/precondition/conductor_scaling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace szego {
namespace {

constexpr Index fewest_conductors = 4;
// A segment with an even flux has the mean potential of a circle with this share of its length as radius.
constexpr double radius_of_segment = 0.223;
// At this weight, V disturbs the mean rows about as much as the fluxes disturb the others.
constexpr double balance = 0.45;
// The eigenvalues of the square equation gather here, and so should those of the fluxes.
constexpr double second_kind_level = 0.5;
// The mean square of the potential that a unit flux makes on its own loop, roughly.
constexpr double square_of_own_potential = 0.05;

bool is_conductor(const Border& border, const Loop& loop) {
  return std::any_of(border.faces.begin() + loop.first, border.faces.begin() + loop.end,
                     [&](const Face& face) {
                       return border.on(face).given == Given::real_part || border.on(face).is_stiff;
                     });
}

}  // namespace

ConductorScaling::ConductorScaling(const PanelRelation& relation, const Cell& cell, Index later)
    : relation_(relation), cell_(cell), later_(later) {
  const Mesh& mesh = relation.mesh();
  const Border& border = relation.border();
  const DofMap& dofs = relation.dofs();
  for (Index loop = cell.first_loop + (cell.is_unbounded ? 0 : 1); loop < cell.end_loop; ++loop) {
    if (!dofs.anchored[loop] || dofs.flux_scalars[loop] < 0 || !is_conductor(border, border.loops[loop]))
      continue;
    holes_.push_back(loop);
    conductors_.push_back(
        {{mesh.loop_starts[loop], mesh.loop_starts[loop + 1]}, std::sqrt(mesh.loop_weights[loop])});
    unit_ += mesh.loop_weights[loop];
  }
  const auto count = static_cast<double>(holes_.size());
  if (count < fewest_conductors) return;
  // Only the sum of the fluxes fixes a constant in u, if there is one. Otherwise it fixes the first loop's
  // flux.
  constant_ = dofs.constants[cell.number];
  if (constant_ < 0 && border.known(cell).level_owner == cell.number) constant_ = dofs.levels[cell.number];
  if (constant_ < 0 && (dofs.flux_scalars[cell.first_loop] < 0 || holes_[0] == cell.first_loop)) return;
  unit_ = balance * std::sqrt(unit_ / count);
  net_flux_ = std::ranges::find(relation.constraints(), cell.number, &Constraint::cell) -
              relation.constraints().begin();
  wall_.emplace(relation, cell, border.loops[cell.first_loop].length / (8 * std::sqrt(count)));
  for (const WallSegments::Segment& segment : wall_->all())
    conductors_.push_back({segment.panels, std::sqrt(segment.weight)});
  factor_model();
}

void ConductorScaling::factor_model() {
  const Border& border = relation_.border();
  std::vector<DiscModel::Disc> discs;
  for (const Index hole : holes_) {
    const Box box = border.box_of(border.loops[hole]);
    discs.push_back({box.centre(), std::min(border.loops[hole].length / two_pi, box.extent() / 2)});
  }
  for (const WallSegments::Segment& segment : wall_->all())
    discs.push_back({segment.middle, radius_of_segment * segment.length});
  model_.emplace(discs, border.extent);
  std::vector<double> ones(discs.size(), 1);
  model_->divide(ones, false);
  for (const double entry : ones) capacity_ += entry * entry;
}

std::pair<Index, double> ConductorScaling::column_of(Index scalar) const {
  return {relation_.own_nodes() + scalar, relation_.column_weights()[relation_.mesh().node_count() + scalar]};
}

/// These two columns reach every conductor alike, and have shrunk with the rows.
void ConductorScaling::scale_common_columns(std::span<double> y) const {
  const Mesh& mesh = relation_.mesh();
  const DofMap& dofs = relation_.dofs();
  if (dofs.flux_scalars[cell_.first_loop] >= 0 && !cell_.is_unbounded) {
    const auto [column, weight] = column_of(dofs.flux_scalars[cell_.first_loop]);
    y[column] *=
        weight / std::sqrt(unit_ * unit_ + square_of_own_potential * mesh.loop_weights[cell_.first_loop]);
  }
  if (constant_ < 0) return;
  double square = unit_ * unit_ * capacity_;
  for (Index loop = cell_.first_loop; loop < cell_.end_loop; ++loop)
    square += dofs.anchored[loop] && !std::binary_search(holes_.begin(), holes_.end(), loop)
                  ? mesh.loop_weights[loop]
                  : 0;
  const auto [column, weight] = column_of(constant_);
  y[column] *= weight / std::sqrt(square);
}

void ConductorScaling::scale_columns(std::span<double> y) const {
  const std::vector<Index>& scalars = relation_.dofs().flux_scalars;
  std::vector<double> fluxes(conductors_.size());
  const std::span<double> of_wall = std::span(fluxes).last(added());
  if (relation_.owns_constraints()) {
    for (std::size_t k = 0; k < holes_.size(); ++k) fluxes[k] = y[column_of(scalars[holes_[k]]).first];
    std::ranges::copy(added_in(y), of_wall.begin());
    model_->divide(fluxes, true);
    for (double& flux : fluxes) flux /= unit_;
    scale_common_columns(y);
    for (std::size_t k = 0; k < fluxes.size(); ++k) {
      const auto [column, weight] = column_of(scalars[k < holes_.size() ? holes_[k] : cell_.first_loop]);
      y[column] = weight * fluxes[k] + (k < holes_.size() ? 0 : y[column]);
    }
  }
  relation_.comm().sum_each(of_wall);
  wall_->add_conjugate(of_wall, y);
}

void ConductorScaling::scale_columns_transposed(std::span<double> y) const {
  const std::vector<Index>& scalars = relation_.dofs().flux_scalars;
  std::vector<double> fluxes(conductors_.size());
  const std::span<double> of_wall = std::span(fluxes).last(added());
  wall_->add_transposed(y, of_wall);
  relation_.comm().sum_each(of_wall);
  if (!relation_.owns_constraints()) return;
  for (std::size_t k = 0; k < fluxes.size(); ++k) {
    const auto [column, weight] = column_of(scalars[k < holes_.size() ? holes_[k] : cell_.first_loop]);
    fluxes[k] = (fluxes[k] + weight * y[column]) / unit_;
  }
  scale_common_columns(y);
  model_->divide(fluxes, false);
  for (std::size_t k = 0; k < holes_.size(); ++k) y[column_of(scalars[holes_[k]]).first] = fluxes[k];
  std::ranges::copy(of_wall, added_in(y).begin());
}

std::vector<double> ConductorScaling::mean_parts(std::span<const double> rows) const {
  std::vector<double> parts;
  for (const auto& [panels, size] : conductors_) {
    const Range own = relation_.part().places_in(panels);
    double sum = 0;
    for (Index node = own.first * order; node < own.last * order; ++node)
      sum += relation_.mesh().weights[relation_.part().node_at(node)] * rows[2 * node];
    parts.push_back(sum / size);
  }
  return parts;
}

void ConductorScaling::add_to_mean_part(std::size_t conductor, double change, std::span<double> rows) const {
  const Range own = relation_.part().places_in(conductors_[conductor].panels);
  change /= conductors_[conductor].size;
  for (Index node = own.first * order; node < own.last * order; ++node)
    rows[2 * node] += change * relation_.mesh().weights[relation_.part().node_at(node)];
}

void ConductorScaling::scale_net_flux(std::span<double> rows) const {
  if (relation_.owns_constraints())
    rows[row_of_net_flux()] *= unit_ / std::sqrt(capacity_) / factor_of_net_flux();
}

void ConductorScaling::scale_rows(std::span<double> rows) const {
  std::vector<double> parts = mean_parts(rows);
  relation_.comm().sum_each(parts);
  std::vector<double> scaled(parts.size());
  for (std::size_t k = 0; k < parts.size(); ++k) scaled[k] = parts[k] * unit_ / conductors_[k].size;
  model_->divide(scaled, false);
  for (std::size_t k = 0; k < holes_.size(); ++k) add_to_mean_part(k, scaled[k] - parts[k], rows);
  if (relation_.owns_constraints()) std::copy(scaled.end() - added(), scaled.end(), added_in(rows).begin());
  scale_net_flux(rows);
}

void ConductorScaling::scale_rows_transposed(std::span<double> rows) const {
  std::vector<double> parts = mean_parts(rows);
  for (Index k = 1; k <= added(); ++k)
    parts.end()[-k] = relation_.owns_constraints() ? added_in(rows).end()[-k] : 0;
  relation_.comm().sum_each(parts);
  std::vector<double> scaled = parts;
  model_->divide(scaled, true);
  for (std::size_t k = 0; k < parts.size(); ++k)
    add_to_mean_part(k, scaled[k] * unit_ / conductors_[k].size - (k < holes_.size() ? parts[k] : 0), rows);
  scale_net_flux(rows);
}

void ConductorScaling::drop_net_flux(std::span<double> rows) const {
  if (relation_.owns_constraints()) rows[row_of_net_flux()] = 0;
}

void ConductorScaling::guess_fluxes(std::span<const double> rows, std::span<double> y) const {
  const double net = relation_.owns_constraints() ? rows[row_of_net_flux()] / factor_of_net_flux() : 0;
  std::vector<double> fluxes = mean_parts(rows);
  relation_.comm().sum_on(relation_.comm().size() - 1, fluxes);
  const DofMap& dofs = relation_.dofs();
  const auto set = [&](Index scalar, double value) {
    y[column_of(scalar).first] = column_of(scalar).second * value;
  };
  if (relation_.owns_constraints()) {
    for (std::size_t k = 0; k < fluxes.size(); ++k) fluxes[k] *= -second_kind_level / conductors_[k].size;
    model_->divide(fluxes, false);
    if (constant_ >= 0) {
      // The constant is what makes the fluxes add up.
      std::vector<double> ones(fluxes.size(), 1);
      model_->divide(ones, false);
      const double constant =
          (std::inner_product(ones.begin(), ones.end(), fluxes.begin(), 0.0) - second_kind_level * net) /
          capacity_;
      for (std::size_t k = 0; k < fluxes.size(); ++k) fluxes[k] -= constant * ones[k];
      set(constant_, constant);
    }
    model_->divide(fluxes, true);
    for (std::size_t k = 0; k < holes_.size(); ++k) set(dofs.flux_scalars[holes_[k]], fluxes[k]);
    if (constant_ < 0)
      set(dofs.flux_scalars[cell_.first_loop],
          added() > 0 ? std::reduce(fluxes.end() - added(), fluxes.end())
                      : second_kind_level * net - std::reduce(fluxes.begin(), fluxes.end()));
  }
  const std::span<double> of_wall = std::span(fluxes).last(added());
  relation_.comm().broadcast(of_wall, relation_.comm().size() - 1);
  wall_->add_conjugate(of_wall, y);
}

}  // namespace szego
