// A two-sided preconditioner for many conductors. Their mean potentials are G·Q for the fluxes Q, and the
// disc model has G ≈ L·Lᵀ. So that block of the system becomes
//
//     L⁻¹·G·L⁻ᵀ ≈ I.

#include "equations/laplace/precondition/conductor_scaling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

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
  const MeshPart& part = relation.part();
  const Border& border = relation.border();
  const DofMap& dofs = relation.dofs();
  std::vector<Index> holes;
  for (Index loop = cell.first_loop + (cell.is_unbounded ? 0 : 1); loop < cell.end_loop; ++loop) {
    if (!dofs.anchored[loop] || dofs.flux_scalars[loop] < 0 || !is_conductor(border, border.loops[loop]))
      continue;
    holes.push_back(loop);
    if (part.keeps(loop)) unit_ += part.loop_weights[loop];
  }
  const auto count = static_cast<double>(holes.size());
  if (count < fewest_conductors) return;
  // Only the sum of the fluxes fixes a constant in u, if there is one. Otherwise it fixes the first loop's
  // flux.
  constant_ = dofs.constants[cell.number];
  if (constant_ < 0 && border.known(cell).level_owner == cell.number) constant_ = dofs.levels[cell.number];
  if (constant_ < 0 && (dofs.flux_scalars[cell.first_loop] < 0 || holes[0] == cell.first_loop)) return;
  unit_ = balance * std::sqrt(part.comm.sum(unit_) / count);
  wall_.emplace(relation, cell, border.loops[cell.first_loop].length / (8 * std::sqrt(count)));
  factor_model(holes);
  find_common_columns(holes);
}

template <class Visit>
void ConductorScaling::for_each_owned(std::vector<double>& entries, const Visit& visit) const {
  for (const int place : model_->discs().owned()) visit(conductors_[place], entries[place]);
}

void ConductorScaling::factor_model(std::span<const Index> holes) {
  const Border& border = relation_.border();
  const MeshPart& part = relation_.part();
  std::vector<DiscModel::Disc> discs;
  std::vector<Index> known;
  std::vector<Index> owned;
  std::vector<Conductor> own;
  const auto add = [&](const DiscModel::Disc& disc, const Conductor& conductor) {
    if (conductor.panels.size() > 0) {
      known.push_back(std::ssize(discs));
      own.push_back(conductor);
      if (conductor.column >= 0) owned.push_back(known.back());
    }
    discs.push_back(disc);
  };
  for (const Index hole : holes) {
    const Box box = border.box_of(border.loops[hole]);
    add({box.centre(), std::min(border.loops[hole].length / two_pi, box.extent() / 2)},
        {part.panels_on(hole), std::sqrt(part.loop_weights[hole]),
         part.keeps(hole) ? relation_.column_of(relation_.dofs().flux_scalars[hole]) : -1});
  }
  for (const WallSegments::Segment& segment : wall_->all())
    add({segment.middle, radius_of_segment * segment.length},
        {segment.panels, std::sqrt(segment.weight), segment.panels.size() > 0 ? added_++ : -1,
         &segment - wall_->all().data()});
  model_.emplace(part.comm, discs, border.extent, known, owned);
  conductors_.resize(model_->discs().size());
  for (std::size_t k = 0; k < known.size(); ++k) conductors_[model_->discs().place_of(known[k])] = own[k];
  ones_.assign(conductors_.size(), 1);
  model_->divide(ones_, false);
  for_each_owned(ones_, [&](const Conductor&, double entry) { capacity_ += entry * entry; });
  capacity_ = part.comm.sum(capacity_);
}

void ConductorScaling::find_common_columns(std::span<const Index> holes) {
  const MeshPart& part = relation_.part();
  const DofMap& dofs = relation_.dofs();
  column_of_constant_ = relation_.column_of(constant_);
  if (!cell_.is_unbounded || constant_ < 0)
    column_of_first_ = relation_.column_of(dofs.flux_scalars[cell_.first_loop]);
  const Index key = Constraint::key_of(Constraint::net_flux, cell_.number);
  row_of_net_flux_ = relation_.row_of(key);
  if (row_of_net_flux_ >= 0)
    factor_of_net_flux_ = relation_.constraints()[relation_.constraint_sharing().place_of(key)].factor;
  double of_others = 0;
  for (const Index loop : part.loops.keys()) {
    if (relation_.border().cell_of_loop(loop) == cell_.number && part.keeps(loop) && dofs.anchored[loop] &&
        !std::ranges::binary_search(holes, loop))
      of_others += part.loop_weights[loop];
  }
  size_of_constant_ = std::sqrt(unit_ * unit_ * capacity_ + part.comm.sum(of_others));
}

/// These two columns reach every conductor alike, and have shrunk with the rows.
void ConductorScaling::scale_common_columns(std::span<double> y) const {
  if (column_of_first_ >= 0 && !cell_.is_unbounded)
    y[column_of_first_] *=
        weight_of(column_of_first_) /
        std::sqrt(unit_ * unit_ + square_of_own_potential * relation_.part().loop_weights[cell_.first_loop]);
  if (column_of_constant_ >= 0) y[column_of_constant_] *= weight_of(column_of_constant_) / size_of_constant_;
}

std::vector<double> ConductorScaling::on_wall(std::vector<double>& entries) const {
  std::vector<double> all(wall_->all().size());
  for_each_owned(entries, [&](const Conductor& conductor, double entry) {
    if (conductor.segment >= 0) all[conductor.segment] = entry;
  });
  relation_.comm().sum_each(all);
  return all;
}

void ConductorScaling::scale_columns(std::span<double> y) const {
  std::vector<double> fluxes(conductors_.size());
  for_each_owned(fluxes, [&](const Conductor& conductor, double& flux) {
    flux = (conductor.segment < 0 ? y : added_in(y))[conductor.column] / unit_;
  });
  model_->divide(fluxes, true);
  scale_common_columns(y);
  for_each_owned(fluxes, [&](const Conductor& conductor, double flux) {
    if (conductor.segment < 0) y[conductor.column] = weight_of(conductor.column) * flux;
  });
  const std::vector<double> of_wall = on_wall(fluxes);
  if (column_of_first_ >= 0)
    y[column_of_first_] += weight_of(column_of_first_) * std::reduce(of_wall.begin(), of_wall.end());
  wall_->add_conjugate(of_wall, y);
}

void ConductorScaling::scale_columns_transposed(std::span<double> y) const {
  std::vector<double> of_wall(wall_->all().size(),
                              column_of_first_ >= 0 ? weight_of(column_of_first_) * y[column_of_first_] : 0);
  wall_->add_transposed(y, of_wall);
  relation_.comm().sum_each(of_wall);
  std::vector<double> fluxes(conductors_.size());
  for_each_owned(fluxes, [&](const Conductor& conductor, double& flux) {
    flux = (conductor.segment < 0 ? weight_of(conductor.column) * y[conductor.column]
                                  : of_wall[conductor.segment]) /
           unit_;
  });
  scale_common_columns(y);
  model_->divide(fluxes, false);
  for_each_owned(fluxes, [&](const Conductor& conductor, double flux) {
    (conductor.segment < 0 ? y : added_in(y))[conductor.column] = flux;
  });
}

std::vector<double> ConductorScaling::mean_parts(std::span<const double> rows) const {
  std::vector<double> parts;
  for (const Conductor& conductor : conductors_) {
    double sum = 0;
    for (Index node = conductor.panels.first * order; node < conductor.panels.last * order; ++node)
      sum += relation_.mesh().weights[node] * rows[2 * node];
    parts.push_back(sum / conductor.size);
  }
  model_->discs().collect(parts);
  return parts;
}

void ConductorScaling::add_to_mean_parts(std::vector<double> changes, std::span<double> rows) const {
  model_->discs().spread(changes);
  for (std::size_t place = 0; place < changes.size(); ++place) {
    const Conductor& conductor = conductors_[place];
    const double change = changes[place] / conductor.size;
    for (Index node = conductor.panels.first * order; node < conductor.panels.last * order; ++node)
      rows[2 * node] += change * relation_.mesh().weights[node];
  }
}

void ConductorScaling::scale_net_flux(std::span<double> rows) const {
  if (row_of_net_flux_ >= 0) rows[row_of_net_flux_] *= unit_ / std::sqrt(capacity_) / factor_of_net_flux_;
}

void ConductorScaling::scale_rows(std::span<double> rows) const {
  const std::vector<double> parts = mean_parts(rows);
  std::vector<double> scaled = parts;
  for_each_owned(scaled, [&](const Conductor& conductor, double& part) { part *= unit_ / conductor.size; });
  model_->divide(scaled, false);
  for_each_owned(scaled, [&](const Conductor& conductor, double& part) {
    if (conductor.segment >= 0) added_in(rows)[conductor.column] = part;
    part = conductor.segment >= 0 ? 0 : part - parts[&conductor - conductors_.data()];
  });
  add_to_mean_parts(std::move(scaled), rows);
  scale_net_flux(rows);
}

void ConductorScaling::scale_rows_transposed(std::span<double> rows) const {
  const std::vector<double> parts = mean_parts(rows);
  std::vector<double> scaled = parts;
  for_each_owned(scaled, [&](const Conductor& conductor, double& part) {
    if (conductor.segment >= 0) part = added_in(rows)[conductor.column];
  });
  model_->divide(scaled, true);
  for_each_owned(scaled, [&](const Conductor& conductor, double& part) {
    part =
        part * unit_ / conductor.size - (conductor.segment >= 0 ? 0 : parts[&conductor - conductors_.data()]);
  });
  add_to_mean_parts(std::move(scaled), rows);
  scale_net_flux(rows);
}

void ConductorScaling::drop_net_flux(std::span<double> rows) const {
  if (row_of_net_flux_ >= 0) rows[row_of_net_flux_] = 0;
}

void ConductorScaling::guess_fluxes(std::span<const double> rows, std::span<double> y) const {
  const auto set = [&](Index column, double value) {
    if (column >= 0) y[column] = weight_of(column) * value;
  };
  std::vector<double> fluxes = mean_parts(rows);
  for_each_owned(
      fluxes, [&](const Conductor& conductor, double& flux) { flux *= -second_kind_level / conductor.size; });
  model_->divide(fluxes, false);
  // What the fluxes add up to, less what they should.
  double excess =
      row_of_net_flux_ >= 0 ? -second_kind_level * rows[row_of_net_flux_] / factor_of_net_flux_ : 0;
  for (const int place : model_->discs().owned()) excess += ones_[place] * fluxes[place];
  if (constant_ >= 0 || wall_->all().empty()) excess = relation_.comm().sum(excess);
  if (constant_ >= 0) {
    for (const int place : model_->discs().owned()) fluxes[place] -= excess / capacity_ * ones_[place];
    set(column_of_constant_, excess / capacity_);
  }
  model_->divide(fluxes, true);
  for_each_owned(fluxes, [&](const Conductor& conductor, double flux) {
    if (conductor.segment < 0) set(conductor.column, flux);
  });
  const std::vector<double> of_wall = on_wall(fluxes);
  if (constant_ < 0)
    set(column_of_first_, of_wall.empty() ? -excess : std::reduce(of_wall.begin(), of_wall.end()));
  wall_->add_conjugate(of_wall, y);
}

}  // namespace szego
