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
#include <functional>
#include <utility>

#include "equations/laplace/relation/constraint_rows.hpp"

namespace szego {
namespace {

// The mean potential that a unit flux gives its own loop, roughly.
constexpr double own_potential = 0.2;

std::span<Complex> as_complex(std::span<double> parts, Index count) {
  return {reinterpret_cast<Complex*>(parts.data()), static_cast<std::size_t>(count)};
}

}  // namespace

double column_weight_of(const Mesh& mesh, Index node) {
  const Face& face = mesh.face(node / order);
  if (!face.joins()) return mesh.weights[node];
  const Index twin = mesh.twin(node / order);
  const double share =
      std::min(1.0, mesh.layout->cell_of(face).sigma() / mesh.layout->cell_of(mesh.face(twin)).sigma());
  return std::hypot(mesh.weights[node], share * mesh.weights[(twin + 1) * order - 1 - node % order]);
}

PanelRelation::PanelRelation(const Border& border, const MeshPart& part, const LayerOperator& integral,
                             const DofMap& dofs, double scale, double tolerance)
    : border_(border),
      part_(part),
      mesh_(part.mesh),
      integral_(integral),
      dofs_(dofs),
      completion_(border, part, dofs, scale),
      constraints_(constraint_rows(border, part, dofs, completion_, scale)),

      logarithms_(part, integral.targets(), completion_.loops_with_flux(), tolerance),
      state_(mesh_, dofs),
      unknowns_(mesh_.node_count()),
      at_scalars_(completion_.scalars().size()) {
  for (const int place : completion_.scalars().owned())
    own_scalars_.push_back(completion_.scalars().keys()[place]);
  rows_.local = 2 * mesh_.node_count() + std::ssize(constraints_.sharing.owned());
  columns_.local = mesh_.node_count() + std::ssize(own_scalars_);
  for (Extent* extent : {&rows_, &columns_}) extent->global = comm().total(extent->local);
  weigh_columns();
}

Index PanelRelation::column_of(Index scalar) const {
  const auto found = std::ranges::lower_bound(own_scalars_, scalar);
  return found != own_scalars_.end() && *found == scalar ? mesh_.node_count() + (found - own_scalars_.begin())
                                                         : -1;
}

Index PanelRelation::row_of(Index key) const {
  const Sharing& sharing = constraints_.sharing;
  const Index place = sharing.place_of(key);
  if (place < 0 || !sharing.owns(place)) return -1;
  return 2 * mesh_.node_count() +
         (std::ranges::lower_bound(sharing.owned(), place) - sharing.owned().begin());
}

void PanelRelation::weigh_columns() {
  const Border& border = border_;
  column_weights_.reserve(columns_.local);
  for (Index node = 0; node < mesh_.node_count(); ++node)
    column_weights_.push_back(column_weight_of(mesh_, node));
  const Sharing& scalars = completion_.scalars();
  std::vector<double> squares = completion_.squares_of_scalars();
  for (const Index loop : part_.loops.keys()) {
    if (dofs_.flux_scalars[loop] >= 0) state_.scalars()[dofs_.flux_scalars[loop]] = 1;
  }
  completion_.apply(unknowns_, false, state_);
  for (const Index loop : part_.loops.keys()) {
    const Index cell = border.cell_of_loop(loop);
    if (dofs_.constants[cell] >= 0 && part_.keeps(loop))
      squares[scalars.place_of(dofs_.constants[cell])] += part_.loop_weights[loop];
    if (dofs_.flux_scalars[loop] < 0) continue;
    double& sum = squares[scalars.place_of(dofs_.flux_scalars[loop])];
    if (part_.keeps(loop)) sum += weight_of_logarithm * part_.cell_weights[cell];
    for (Index node = mesh_.loop_starts[loop] * order; node < mesh_.loop_starts[loop + 1] * order; ++node)
      sum += squared(mesh_.weights[node] * state_.f()[node]);
  }
  for (const Constraint& constraint : constraints_.list) {
    if (constraint.kind() == Constraint::net_flux) continue;
    for (const auto& [scalar, entry] : constraint.at_scalars)
      squares[scalars.place_of(scalar)] += entry * entry;
  }
  scalars.collect(squares);
  for (const int place : scalars.owned()) column_weights_.push_back(std::sqrt(squares[place]));
}

void PanelRelation::complete(std::span<const double> y, bool with_data, BoundaryState& state) const {
  const Sharing& scalars = completion_.scalars();
  Index column = 0;
  for (; column < mesh_.node_count(); ++column) unknowns_[column] = y[column] / column_weights_[column];
  for (const int place : scalars.owned()) {
    at_scalars_[place] = y[column] / column_weights_[column];
    ++column;
  }
  scalars.spread(at_scalars_);
  for (Index place = 0; place < scalars.size(); ++place)
    state.scalars()[scalars.keys()[place]] = at_scalars_[place];
  completion_.apply(unknowns_, with_data, state);
}

BoundaryState PanelRelation::state_of(std::span<const double> y) const {
  BoundaryState state(mesh_, dofs_);
  complete(y, true, state);
  return state;
}

std::vector<Complex> PanelRelation::finish_rows(bool with_data, std::span<double> rows,
                                                Precision precision) const {
  const std::span<Complex> values = as_complex(rows, mesh_.node_count());
  logarithms_.add(state_.fluxes(), values, precision);
  const std::vector<Index>& loops = part_.loops.keys();
  // Of the relation, and of f.
  std::vector<std::array<Complex, 2>> sums(loops.size());
  for (std::size_t place = 0; place < loops.size(); ++place) {
    const Range panels = part_.panels_on(loops[place]);
    const double constant = state_.scalar(dofs_.constants[mesh_.cell_of(panels.first)]);
    for (Index first = panels.first * order; first < panels.last * order; first += order) {
      Complex sum = 0;
      Complex of_f = 0;
      for (Index node = first; node < first + order; ++node) {
        const double square = squared(mesh_.weights[node]);
        sum += square * (values[node] -= constant);
        of_f += square * state_.f()[node];
      }
      sums[place][0] += sum;
      sums[place][1] += of_f;
    }
  }
  part_.loops.sum(sums);
  std::vector<Complex> of_relation(loops.size());
  for (std::size_t place = 0; place < loops.size(); ++place) {
    const Index loop = loops[place];
    of_relation[place] = sums[place][0];
    const Complex mean = free_part(loop, sums[place][0] - sums[place][1]) / part_.loop_weights[loop];
    for (Index node = mesh_.loop_starts[loop] * order; node < mesh_.loop_starts[loop + 1] * order; ++node)
      values[node] = mesh_.weights[node] * (values[node] - mean);
  }
  std::vector<double> lefts;
  lefts.reserve(constraints_.list.size());
  for (const Constraint& constraint : constraints_.list)
    lefts.push_back(constraint.left(state_) - (with_data ? constraint.right : 0));
  constraints_.sharing.collect(lefts);
  Index row = 2 * mesh_.node_count();
  for (const int place : constraints_.sharing.owned()) rows[row++] = lefts[place];
  return of_relation;
}

void PanelRelation::multiply(std::span<const Product> products, Precision precision) {
  std::vector<LayerOperator::Load> loads;
  for (const auto& [relation, y, rows] : products) {
    relation->complete(y, false, relation->state_);
    loads.push_back({relation->state_.f(), as_complex(rows, relation->mesh_.node_count())});
  }
  products[0].relation->integral_.apply(loads, precision);
  for (const auto& [relation, y, rows] : products) relation->finish_rows(false, rows, precision);
}

std::vector<Complex> PanelRelation::find_residual(std::span<const double> y, std::span<double> rows,
                                                  Precision precision) const {
  complete(y, true, state_);
  integral_.apply(state_.f(), as_complex(rows, mesh_.node_count()), precision);
  const std::vector<Complex> sums = finish_rows(true, rows, precision);
  for (double& row : rows) row = -row;
  std::vector<Complex> means(mesh_.loop_count());
  auto sum = sums.begin();
  for (const Index loop : part_.loops.keys())
    means[loop] = free_part(loop, *sum++) / part_.loop_weights[loop];
  return means;
}

std::vector<Complex> PanelRelation::start_transpose(std::span<const double> rows) const {
  completion_.clear(state_);
  values_.resize(mesh_.node_count());
  std::vector<Complex> sums;
  sums.reserve(part_.loops.size());
  for (const Index loop : part_.loops.keys()) {
    const Range panels = part_.panels_on(loop);
    Complex sum = 0;
    for (Index node = panels.first * order; node < panels.last * order; ++node)
      sum += values_[node] = mesh_.weights[node] * Complex(rows[2 * node], rows[2 * node + 1]);
    sums.push_back(sum);
    if (const Index constant = dofs_.constants[mesh_.cell_of(panels.first)];
        constant >= 0 && dofs_.anchored[loop])
      state_.scalars()[constant] -= sum.real();
  }
  std::vector<double> factors(constraints_.list.size());
  Index row = 2 * mesh_.node_count();
  for (const int place : constraints_.sharing.owned()) factors[place] = rows[row++];
  constraints_.sharing.spread(factors);
  for (std::size_t k = 0; k < factors.size(); ++k) {
    for (const auto& [slot, factor] : constraints_.list[k].terms) state_[slot] += factor * factors[k];
  }
  return sums;
}

void PanelRelation::finish_transpose(std::span<double> y) const {
  const Sharing& scalars = completion_.scalars();
  for (Index place = 0; place < scalars.size(); ++place)
    at_scalars_[place] = state_.scalars()[scalars.keys()[place]];
  scalars.collect(at_scalars_);
  Index column = mesh_.node_count();
  for (const int place : scalars.owned()) y[column++] = at_scalars_[place];
  for (std::size_t j = 0; j < y.size(); ++j) y[j] /= column_weights_[j];
}

void PanelRelation::multiply_transpose(std::span<const double> rows, std::span<double> y,
                                       Precision precision) const {
  std::vector<Complex> sums = start_transpose(rows);
  part_.loops.sum(sums);
  auto sum = sums.begin();
  for (const Index loop : part_.loops.keys()) {
    const Complex mean = free_part(loop, *sum++) / part_.loop_weights[loop];
    for (Index node = mesh_.loop_starts[loop] * order; node < mesh_.loop_starts[loop + 1] * order; ++node) {
      const Complex share = squared(mesh_.weights[node]) * mean;
      values_[node] -= share;
      state_.f()[node] += share;
    }
  }
  integral_.add_adjoint(values_, state_.f(), precision);
  logarithms_.add_adjoint(values_, state_.fluxes(), precision);
  completion_.apply_transpose(state_, y.first(mesh_.node_count()));
  finish_transpose(y);
}

void PanelRelation::multiply_local_transpose(std::span<const double> rows, std::span<double> y) const {
  const std::vector<Complex> sums = start_transpose(rows);
  std::ranges::transform(state_.f(), values_, state_.f().begin(), std::plus());
  // A ramp and its logarithm together are a smooth potential.
  auto sum = sums.begin();
  for (const Index loop : part_.loops.keys()) {
    if (dofs_.anchored[loop]) state_.fluxes()[loop] -= own_potential * sum->real();
    ++sum;
  }
  completion_.apply_transpose_without_ramps(state_, y.first(mesh_.node_count()));
  finish_transpose(y);
}

}  // namespace szego
