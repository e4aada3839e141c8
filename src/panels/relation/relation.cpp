#include "panels/relation/relation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace szego {
namespace {

// The squared norm of a unit flux's logarithm over the rim of a cell of weight 1, roughly.
constexpr double weight_of_logarithm = 0.02;
// A constraint whose terms cancel to this share of their squares says 0 = 0.
constexpr double share_of_empty_row = 1e-26;

std::span<Complex> as_complex(std::span<double> parts, Index count) {
  return {reinterpret_cast<Complex*>(parts.data()), static_cast<std::size_t>(count)};
}

std::vector<Index> find_loops_with_flux(const Runs& runs, const PanelCompletion& completion) {
  std::vector<Index> loops;
  for (Index loop = 0; loop < std::ssize(runs.flux_scalars); ++loop) {
    if (runs.flux_scalars[loop] >= 0 || completion.known_fluxes()[loop] != 0) loops.push_back(loop);
  }
  return loops;
}

/// Sorts constraints into rounds in which no two share a loop, so that a round can be measured at once.
std::vector<std::vector<Index>> rounds_of(const std::vector<Constraint>& constraints, Index loop_count) {
  std::vector<std::vector<Index>> rounds;
  std::vector<std::size_t> seen(loop_count);
  for (Index item = 0; item < std::ssize(constraints); ++item) {
    const std::vector<Index>& loops = constraints[item].loops;
    if (loops.empty()) continue;
    std::size_t round = 0;
    for (const Index loop : loops) round = std::max(round, seen[loop]);
    for (const Index loop : loops) seen[loop] = round + 1;
    rounds.resize(std::max(rounds.size(), round + 1));
    rounds[round].push_back(item);
  }
  return rounds;
}

}  // namespace

Range own_panels(const Mesh& mesh, const Comm& comm, int rank) {
  return {mesh.size() * rank / comm.size(), mesh.size() * (rank + 1) / comm.size()};
}

int owner_of_panel(const Mesh& mesh, const Comm& comm, Index panel) {
  return static_cast<int>(((panel + 1) * comm.size() - 1) / mesh.size());
}

PanelRelation::PanelRelation(const Comm& comm, const Mesh& mesh, const Runs& runs, double scale,
                             double tolerance)
    : comm_(comm),
      mesh_(mesh),
      runs_(runs),
      completion_(mesh, runs, scale),
      constraints_(constraints_of(mesh, runs, completion_, scale)),
      loops_with_flux_(find_loops_with_flux(runs, completion_)),
      targets_(mesh, own_panels(mesh, comm, comm.rank()), gauss().nodes),
      integral_(mesh, targets_, tolerance),
      logarithms_(mesh, targets_, loops_with_flux_, tolerance),
      column_weights_(mesh.weights),
      state_(mesh, runs),
      unknowns_(completion_.size()) {
  normalise_constraints();
  weigh_columns();
  all_rows_.resize(rows().global);
}

void PanelRelation::sum_rows(std::span<const Index> constraints) const {
  state_.clear();
  for (const Index constraint : constraints) {
    for (const auto& [slot, factor] : constraints_[constraint].terms) state_[slot] += factor;
  }
  completion_.apply_transpose(state_, unknowns_);
}

void PanelRelation::normalise_constraints() {
  std::vector<double> sizes;
  for (const Constraint& constraint : constraints_)
    sizes.push_back(constraint.cell < 0 ? 0
                                        : 1 / (weight_of_logarithm * mesh_.cell_weights[constraint.cell]));
  for (const std::vector<Index>& round : rounds_of(constraints_, mesh_.loop_count())) {
    sum_rows(round);
    std::vector<double> squares(mesh_.loop_count());
    for (Index panel = 0; panel < mesh_.size(); ++panel) {
      double& sum = squares[mesh_.loop_of(panel)];
      for (Index node = panel * order; node < (panel + 1) * order; ++node)
        sum += squared(unknowns_[node] / mesh_.weights[node]);
    }
    for (Index scalar = 0; scalar < std::ssize(runs_.scalar_loops); ++scalar) {
      const Index loop = runs_.scalar_loops[scalar];
      if (loop >= 0)
        squares[loop] += squared(unknowns_[mesh_.node_count() + scalar]) / mesh_.loop_weights[loop];
    }
    for (const Index item : round) {
      double largest = 0;
      double heaviest = 0;
      for (const auto& [slot, factor] : constraints_[item].terms)
        largest = std::max(largest, factor * factor);
      for (const Index loop : constraints_[item].loops) {
        sizes[item] += squares[loop];
        heaviest = std::max(heaviest, mesh_.loop_weights[loop]);
      }
      if (sizes[item] * heaviest < share_of_empty_row * largest) sizes[item] = 0;
    }
  }
  for (std::size_t item = 0; item < constraints_.size(); ++item) {
    const double factor = 1 / std::sqrt(sizes[item]);
    for (auto& term : constraints_[item].terms) term.second *= factor;
    constraints_[item].right *= factor;
    if (sizes[item] == 0) constraints_[item].terms.clear();
  }
  std::erase_if(constraints_, [](const Constraint& constraint) { return constraint.terms.empty(); });
}

void PanelRelation::weigh_columns() {
  const Border& border = *mesh_.border;
  const Index nodes = mesh_.node_count();
  for (Index panel = 0; panel < mesh_.size(); ++panel) {
    if (!mesh_.face(panel).is_interface()) continue;
    const Index twin = mesh_.twin(panel);
    const double share =
        std::min(1.0, border.cell_of(mesh_.face(panel)).sigma() / border.cell_of(mesh_.face(twin)).sigma());
    for (int j = 0; j < order && mesh_.face(panel).joins(); ++j)
      column_weights_[panel * order + j] =
          std::hypot(mesh_.weights[panel * order + j], share * mesh_.weights[(twin + 1) * order - 1 - j]);
  }
  std::vector<double> squares(runs_.scalar_loops.size());
  for (const Run& run : runs_.runs) {
    if (run.scalar >= 0) squares[run.scalar] += completion_.square_of_scalar(run);
    for (const Index level : {run.own_level, run.other_level}) {
      if (level >= 0) squares[level] += completion_.square_of_level(run);
    }
  }
  std::fill(unknowns_.begin(), unknowns_.end(), 0.0);
  for (const Index scalar : runs_.flux_scalars) {
    if (scalar >= 0) unknowns_[nodes + scalar] = 1;
  }
  completion_.apply(unknowns_, false, state_);
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const Index cell = border.cell_of_loop(loop);
    if (runs_.constants[cell] >= 0) squares[runs_.constants[cell]] += mesh_.loop_weights[loop];
    if (runs_.flux_scalars[loop] < 0) continue;
    double& sum = squares[runs_.flux_scalars[loop]] = weight_of_logarithm * mesh_.cell_weights[cell];
    for (Index node = mesh_.loop_starts[loop] * order; node < mesh_.loop_starts[loop + 1] * order; ++node)
      sum += squared(mesh_.weights[node] * state_.f()[node]);
  }
  for (const std::vector<Index>& round : rounds_of(constraints_, mesh_.loop_count())) {
    sum_rows(round);
    for (Index scalar = 0; scalar < std::ssize(squares); ++scalar)
      squares[scalar] += squared(unknowns_[nodes + scalar]);
  }
  for (const double square : squares) column_weights_.push_back(std::sqrt(square));
}

Extent PanelRelation::rows() const {
  return {2 * targets_.size() + (owns_constraints() ? std::ssize(constraints_) : 0),
          2 * mesh_.node_count() + std::ssize(constraints_)};
}

Extent PanelRelation::columns() const {
  return {targets_.size() + (owns_constraints() ? std::ssize(runs_.scalar_loops) : 0), completion_.size()};
}

void PanelRelation::gather(std::span<const double> own, std::span<double> all, Index per_node) const {
  std::vector<Index> starts(comm_.size());
  for (int rank = 0; rank < comm_.size(); ++rank)
    starts[rank] = own_panels(mesh_, comm_, rank).first * order * per_node;
  comm_.gather_all(own, starts, all);
}

void PanelRelation::complete(std::span<const double> y, bool with_data, BoundaryState& state) const {
  for (std::size_t j = 0; j < y.size(); ++j) unknowns_[j] = y[j] / column_weights_[j];
  completion_.apply(unknowns_, with_data, state);
}

BoundaryState PanelRelation::state_of(std::span<const double> y) const {
  BoundaryState state(mesh_, runs_);
  complete(y, true, state);
  return state;
}

std::vector<Complex> PanelRelation::evaluate(const BoundaryState& state, bool less_f,
                                             std::span<Complex> values, Precision precision) const {
  const Index first = targets_.panels.first * order;
  const std::span<const Complex> own = state.f().subspan(first, values.size());
  integral_.apply(state.f(), own, values, precision);
  logarithms_.add(state.fluxes(), values, precision);
  std::vector<Complex> means(mesh_.loop_count());
  for (Index panel = 0; panel < targets_.panels.size(); ++panel) {
    const double constant = state.scalar(runs_.constants[mesh_.cell_of(targets_.panels.first + panel)]);
    Complex sum = 0;
    for (Index i = panel * order; i < (panel + 1) * order; ++i) {
      values[i] -= constant;
      sum += mesh_.weights[first + i] * mesh_.weights[first + i] * (less_f ? values[i] - own[i] : values[i]);
    }
    means[mesh_.loop_of(targets_.panels.first + panel)] += sum;
  }
  comm_.sum_each(means);
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop)
    means[loop] = free_part(loop, means[loop]) / mesh_.loop_weights[loop];
  return means;
}

std::vector<Complex> PanelRelation::loop_means(const BoundaryState& state) const {
  std::vector<Complex> values(targets_.size());
  return evaluate(state, false, values, Precision::full);
}

void PanelRelation::multiply(std::span<const double> y, bool with_data, std::span<double> rows,
                             Precision precision) const {
  complete(y, with_data, state_);
  const std::span<Complex> values = as_complex(rows, targets_.size());
  const std::vector<Complex> means = evaluate(state_, true, values, precision);
  for (Index panel = targets_.panels.first, i = 0; panel < targets_.panels.last; ++panel) {
    const Complex mean = means[mesh_.loop_of(panel)];
    for (int j = 0; j < order; ++j, ++i) values[i] = mesh_.weights[panel * order + j] * (values[i] - mean);
  }
  for (std::size_t constraint = 0; constraint < constraints_.size() && owns_constraints(); ++constraint)
    rows[2 * values.size() + constraint] =
        constraints_[constraint].left(state_) - (with_data ? constraints_[constraint].right : 0);
}

void PanelRelation::multiply_transpose(std::span<const double> rows, std::span<double> y,
                                       Precision precision) const {
  gather(rows, all_rows_, 2);
  const std::span<Complex> values = as_complex(all_rows_, mesh_.node_count());
  state_.clear();
  for (Index loop = 0; loop < mesh_.loop_count(); ++loop) {
    const Range nodes{mesh_.loop_starts[loop] * order, mesh_.loop_starts[loop + 1] * order};
    Complex sum = 0;
    for (Index i = nodes.first; i < nodes.last; ++i) sum += values[i] *= mesh_.weights[i];
    const Complex mean = free_part(loop, sum) / mesh_.loop_weights[loop];
    for (Index i = nodes.first; i < nodes.last; ++i) {
      const Complex share = mesh_.weights[i] * mesh_.weights[i] * mean;
      values[i] -= share;
      if (owns_constraints()) state_.f()[i] = share;
    }
    const Index constant = runs_.constants[mesh_.border->cell_of_loop(loop)];
    if (owns_constraints() && constant >= 0 && runs_.anchored[loop])
      state_[state_.scalar_slot(constant)] -= sum.real();
  }
  integral_.add_adjoint(values, state_.f(), precision);
  logarithms_.add_adjoint(values.subspan(targets_.panels.first * order, targets_.size()), state_.fluxes(),
                          precision);
  for (std::size_t constraint = 0; constraint < constraints_.size() && owns_constraints(); ++constraint) {
    for (const auto& [slot, factor] : constraints_[constraint].terms)
      state_[slot] += factor * all_rows_[2 * values.size() + constraint];
  }
  completion_.apply_transpose(state_, y);
  for (std::size_t j = 0; j < y.size(); ++j) y[j] /= column_weights_[j];
  comm_.sum_each(y);
}

}  // namespace szego
