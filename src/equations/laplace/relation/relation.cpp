// The global relation of Fokas's unified transform, in Crowdy's form as a Cauchy integral. In each cell
//
//     f − C₊f + Σₗ Qₗ·log(ζ − bₗ)/2π − c = 0
//
// at every node ζ. Here f = U + iV is the boundary value of the holomorphic function, C₊ the Cauchy
// integral's limit from the cell, Qₗ and bₗ the flux and the base of loop l, and c a real constant. So
//
//     A y = W·(relation of the completion of y/w),
//
// with the mesh's weights W on the rows, and on the columns the weights w that give each about unit norm.

#include "equations/laplace/relation/relation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "equations/laplace/relation/constraint_rows.hpp"

namespace szego {
namespace {

// The mean potential that a unit flux gives its own loop, roughly.
constexpr double own_potential = 0.2;

std::span<Complex> as_complex(std::span<double> parts, Index count) {
  return {reinterpret_cast<Complex*>(parts.data()), static_cast<std::size_t>(count)};
}

std::vector<Index> find_loops_with_flux(const DofMap& dofs, const PanelCompletion& completion) {
  std::vector<Index> loops;
  for (Index loop = 0; loop < std::ssize(dofs.flux_scalars); ++loop) {
    if (dofs.flux_scalars[loop] >= 0 || completion.known_fluxes()[loop] != 0) loops.push_back(loop);
  }
  return loops;
}

std::vector<Index> find_borrowed(const MeshPart& part) {
  std::vector<Index> panels;
  for (Index panel = 0; panel < part.mesh.size(); ++panel) {
    if (!part.owns(panel)) panels.push_back(panel);
  }
  return panels;
}

std::vector<Remote> homes_of_held(const MeshPart& part, std::vector<Index> panels) {
  for (Index& panel : panels) panel = part.numbers[panel];
  return part.homes_of(panels);
}

}  // namespace

PanelRelation::PanelRelation(const Border& border, const MeshPart& part, const LayerOperator& integral,
                             const DofMap& dofs, double scale, double tolerance)
    : border_(border),
      part_(part),
      mesh_(part.mesh),
      integral_(integral),
      dofs_(dofs),
      completion_(border, part, dofs, scale),
      constraints_(constraint_rows(border, part, dofs, completion_, scale)),
      loops_with_flux_(find_loops_with_flux(dofs, completion_)),
      borrowed_(find_borrowed(part)),
      with_owners_(part.comm, part.own_count(), homes_of_held(part, borrowed_)),
      column_weights_(mesh_.weights),
      state_(mesh_, dofs),
      unknowns_(completion_.size()),
      at_borrowed_(borrowed_.size()) {
  comm().agree([&] { logarithms_.emplace(part, integral.targets(), loops_with_flux_, tolerance); });
  weigh_columns();
}

void PanelRelation::weigh_columns() {
  const Border& border = border_;
  const Index nodes = mesh_.node_count();
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    if (!mesh_.face(panel).joins()) continue;
    const Index twin = mesh_.twin(panel);
    const double share =
        std::min(1.0, border.cell_of(mesh_.face(panel)).sigma() / border.cell_of(mesh_.face(twin)).sigma());
    for (int j = 0; j < order; ++j)
      column_weights_[panel * order + j] =
          std::hypot(mesh_.weights[panel * order + j], share * mesh_.weights[(twin + 1) * order - 1 - j]);
  }
  std::vector<double> squares(dofs_.scalar_loops.size());
  for (const ConditionArc& arc : dofs_.arcs) {
    if (!part_.keeps[arc.loop]) continue;
    if (arc.scalar >= 0) squares[arc.scalar] += completion_.square_of_scalar(arc);
    for (const Index level : {arc.own_level, arc.other_level}) {
      if (level >= 0) squares[level] += completion_.square_of_level(arc);
    }
  }
  std::fill(unknowns_.begin(), unknowns_.end(), 0.0);
  for (const Index scalar : dofs_.flux_scalars) {
    if (scalar >= 0) unknowns_[nodes + scalar] = 1;
  }
  completion_.apply(unknowns_, false, state_);
  std::vector<double> cell_weights;
  cell_weights.reserve(border.cells.size());
  for (const Cell& cell : border.cells) cell_weights.push_back(mesh_.weight_of(cell));
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const Index cell = border.cell_of_loop(loop);
    if (!part_.keeps[loop]) continue;
    if (dofs_.constants[cell] >= 0) squares[dofs_.constants[cell]] += mesh_.loop_weights[loop];
    if (dofs_.flux_scalars[loop] < 0) continue;
    double& sum = squares[dofs_.flux_scalars[loop]] = weight_of_logarithm * cell_weights[cell];
    for (Index node = mesh_.loop_starts[loop] * order; node < mesh_.loop_starts[loop + 1] * order; ++node)
      sum += squared(mesh_.weights[node] * state_.f()[node]);
  }
  comm().sum_each(squares);
  for (const Constraint& constraint : constraints_) {
    if (constraint.cell >= 0) continue;
    for (const auto& [scalar, entry] : constraint.at_scalars) squares[scalar] += entry * entry;
  }
  for (const double square : squares) column_weights_.push_back(std::sqrt(square));
}

Extent PanelRelation::rows() const {
  return {2 * own_nodes() + (owns_constraints() ? std::ssize(constraints_) : 0),
          2 * order * part_.whole_size() + std::ssize(constraints_)};
}

Extent PanelRelation::columns() const {
  return {own_nodes() + (owns_constraints() ? std::ssize(dofs_.scalar_loops) : 0),
          order * part_.whole_size() + std::ssize(dofs_.scalar_loops)};
}

void PanelRelation::complete(std::span<const double> y, bool with_data, BoundaryState& state) const {
  with_owners_.fetch(y.data(), at_borrowed_.data(), sizeof(AtNodes<double>));
  for (Index place = 0; place < part_.own_count(); ++place)
    std::copy_n(&y[place * order], order, &unknowns_[part_.own[place] * order]);
  for (std::size_t k = 0; k < borrowed_.size(); ++k)
    std::ranges::copy(at_borrowed_[k], &unknowns_[borrowed_[k] * order]);
  std::ranges::copy(y.subspan(own_nodes()), unknowns_.begin() + mesh_.node_count());
  comm().broadcast(std::span(unknowns_).subspan(mesh_.node_count()), comm().size() - 1);
  for (std::size_t j = 0; j < unknowns_.size(); ++j) unknowns_[j] /= column_weights_[j];
  completion_.apply(unknowns_, with_data, state);
}

BoundaryState PanelRelation::state_of(std::span<const double> y) const {
  BoundaryState state(mesh_, dofs_);
  complete(y, true, state);
  return state;
}

std::vector<Complex> PanelRelation::finish_rows(bool with_data, std::span<double> rows,
                                                Precision precision) const {
  const std::span<Complex> values = as_complex(rows, own_nodes());

  logarithms_->add(state_.fluxes(), values, precision);
  std::vector<Complex> sums(mesh_.loop_count());
  std::vector<Complex> excesses(mesh_.loop_count());
  for (Index place = 0; place < part_.own_count(); ++place) {
    const Index panel = part_.own[place];
    const double constant = state_.scalar(dofs_.constants[mesh_.cell_of(panel)]);
    Complex sum = 0;
    Complex excess = 0;
    for (int j = 0; j < order; ++j) {
      const Complex value = values[place * order + j] -= constant;
      const double square = squared(mesh_.weights[panel * order + j]);
      sum += square * value;
      excess += square * (value - state_.f()[panel * order + j]);
    }
    sums[mesh_.loop_of(panel)] += sum;
    excesses[mesh_.loop_of(panel)] += excess;
  }
  part_.sum_on_shared_loops(excesses);
  for (Index place = 0; place < part_.own_count(); ++place) {
    const Index panel = part_.own[place];
    const Index loop = mesh_.loop_of(panel);
    const Complex mean = free_part(loop, excesses[loop]) / mesh_.loop_weights[loop];
    for (int j = 0; j < order; ++j)
      values[place * order + j] = mesh_.weights[panel * order + j] * (values[place * order + j] - mean);
  }
  std::vector<double> lefts;
  lefts.reserve(constraints_.size());
  for (const Constraint& constraint : constraints_) lefts.push_back(constraint.left(state_));
  comm().sum_each(lefts);
  for (std::size_t k = 0; k < lefts.size() && owns_constraints(); ++k)
    rows[2 * values.size() + k] = lefts[k] - (with_data ? constraints_[k].right : 0);
  return sums;
}

void PanelRelation::multiply(std::span<const Product> products, Precision precision) {
  std::vector<LayerOperator::Load> loads;
  for (const auto& [relation, y, rows] : products) {
    relation->complete(y, false, relation->state_);
    loads.push_back({relation->state_.f(), as_complex(rows, relation->own_nodes())});
  }
  products[0].relation->integral_.apply(loads, precision);
  for (const auto& [relation, y, rows] : products) relation->finish_rows(false, rows, precision);
}

std::vector<Complex> PanelRelation::find_residual(std::span<const double> y, std::span<double> rows,
                                                  Precision precision) const {
  complete(y, true, state_);
  integral_.apply(state_.f(), as_complex(rows, own_nodes()), precision);
  std::vector<Complex> means = finish_rows(true, rows, precision);
  for (double& row : rows) row = -row;
  comm().sum_each(means);
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop)
    means[loop] = free_part(loop, means[loop]) / mesh_.loop_weights[loop];
  return means;
}

std::vector<Complex> PanelRelation::start_transpose(std::span<const double> rows) const {
  state_.clear();
  values_.resize(own_nodes());
  std::vector<Complex> sums(mesh_.loop_count());
  for (Index place = 0; place < part_.own_count(); ++place) {
    const Index panel = part_.own[place];
    Complex sum = 0;
    for (Index j = 0, i = place * order; j < order; ++j, ++i)
      sum += values_[i] = mesh_.weights[panel * order + j] * Complex(rows[2 * i], rows[2 * i + 1]);
    const Index loop = mesh_.loop_of(panel);
    sums[loop] += sum;
    if (const Index constant = dofs_.constants[mesh_.cell_of(panel)]; constant >= 0 && dofs_.anchored[loop])
      state_[state_.scalar_slot(constant)] -= sum.real();
  }
  std::vector<double> factors(constraints_.size());
  std::ranges::copy(rows.subspan(2 * own_nodes()), factors.begin());
  comm().broadcast(std::span(factors), comm().size() - 1);
  for (std::size_t k = 0; k < factors.size(); ++k) {
    for (const auto& [slot, factor] : constraints_[k].terms) state_[slot] += factor * factors[k];
  }
  return sums;
}

void PanelRelation::finish_transpose(std::span<double> y) const {
  for (std::size_t j = 0; j < unknowns_.size(); ++j) unknowns_[j] /= column_weights_[j];
  for (Index place = 0; place < part_.own_count(); ++place)
    std::copy_n(&unknowns_[part_.own[place] * order], order, &y[place * order]);
  for (std::size_t k = 0; k < borrowed_.size(); ++k)
    std::copy_n(&unknowns_[borrowed_[k] * order], order, at_borrowed_[k].begin());
  with_owners_.add_back(at_borrowed_.data(), y.data(), sizeof(AtNodes<double>));
  const std::span<double> scalars = std::span(unknowns_).subspan(mesh_.node_count());
  comm().sum_on(comm().size() - 1, scalars);
  if (owns_constraints()) std::ranges::copy(scalars, y.begin() + own_nodes());
}

void PanelRelation::multiply_transpose(std::span<const double> rows, std::span<double> y,
                                       Precision precision) const {
  std::vector<Complex> sums = start_transpose(rows);
  part_.sum_on_shared_loops(sums);
  for (Index place = 0; place < part_.own_count(); ++place) {
    const Index panel = part_.own[place];
    const Index loop = mesh_.loop_of(panel);
    const Complex mean = free_part(loop, sums[loop]) / mesh_.loop_weights[loop];
    for (int j = 0; j < order; ++j) {
      const Complex share = squared(mesh_.weights[panel * order + j]) * mean;
      values_[place * order + j] -= share;
      state_.f()[panel * order + j] += share;
    }
  }
  integral_.add_adjoint(values_, state_.f(), precision);
  logarithms_->add_adjoint(values_, state_.fluxes(), precision);
  completion_.apply_transpose(state_, unknowns_);
  finish_transpose(y);
}

void PanelRelation::multiply_local_transpose(std::span<const double> rows, std::span<double> y) const {
  const std::vector<Complex> sums = start_transpose(rows);
  for (Index place = 0; place < part_.own_count(); ++place) {
    for (int j = 0; j < order; ++j) state_.f()[part_.own[place] * order + j] += values_[place * order + j];
  }
  // A ramp and its logarithm together are a smooth potential.
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop)
    state_.fluxes()[loop] -= dofs_.anchored[loop] ? own_potential * sums[loop].real() : 0;
  completion_.apply_transpose_without_ramps(state_, unknowns_);
  finish_transpose(y);
}

}  // namespace szego
