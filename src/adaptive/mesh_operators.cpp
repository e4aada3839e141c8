#include "adaptive/mesh_operators.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "adaptive/heuristics.hpp"
#include "adaptive/panel_cost.hpp"

namespace szego {
namespace {

void broadcast_blocks(const Comm& comm, NearSingularBlocks& blocks) {
  blocks.narrowest = comm.from_rank(blocks.narrowest);
  std::vector<Index> list;
  for (const std::vector<Index>& block : std::exchange(blocks.panels, {})) {
    list.insert(list.end(), block.begin(), block.end());
    list.push_back(-1);
  }
  comm.broadcast(list);
  for (auto first = list.begin(), end = first; first != list.end(); first = end + 1) {
    end = std::find(first, list.end(), -1);
    blocks.panels.emplace_back(first, end);
  }
}

/// How many times dearer a factorisation is than usual, beside an iteration. One rank factorises while all
/// iterate, and its largest skeletons grow with the faces that a cut through the middle meets.
double relative_cost_of_factors(const Comm& comm, const Layout& layout, Index panels) {
  const Complex middle = layout.box.low + heuristics::place_of_cut * (layout.box.high - layout.box.low);
  std::array<double, 2> crossed{};
  for (const Face& face : layout.faces) {
    const auto [low, high] = face.edge.box();
    crossed[0] += low.real() < middle.real() && middle.real() < high.real() ? 1 : 0;
    crossed[1] += low.imag() < middle.imag() && middle.imag() < high.imag() ? 1 : 0;
  }
  const double of_cut = std::max(1.0, squared(std::ranges::min(crossed) / heuristics::faces_of_usual_cut));
  return of_cut * static_cast<double>(
                      std::clamp<Index>(order * panels / heuristics::nodes_worth_a_rank, 1, comm.size()));
}

}  // namespace

MeshOperators::MeshOperators(const Comm& comm, const Formulation& formulation, std::vector<Span> spans,
                             const Options& options, const Strategy& strategy, double sum_tolerance,
                             double bytes_per_rank)
    : layout_(formulation.layout()),
      strategy_(strategy),
      sum_tolerance_(sum_tolerance),
      cost_of_factors_(comm.from_rank(relative_cost_of_factors(comm, *layout_, std::ssize(spans)))),
      // At an eigenvalue, factors would only magnify what has no solution.
      can_factorise_(options.precondition && !formulation.traits().may_have_no_solution &&
                     can_afford_factors(order * std::ssize(spans), formulation.traits(), bytes_per_rank)),
      holds_all_(options.operator_kind == Operator::assembled ||
                 uses_dense_svd(order * std::ssize(spans), options)) {
  std::vector<int> owners(spans.size(), comm.size() - 1);
  if (comm.size() == 1) part_ = std::make_shared<MeshPart>(comm, *layout_, spans, owners);
  // Processors may round differently, so one rank decides.
  comm.on_root([&] {
    const std::optional<Mesh> made =
        part_ ? std::nullopt : std::optional<Mesh>(std::in_place, *layout_, spans);
    const Mesh& whole = made ? *made : part_->mesh;
    if (options.precondition) blocks_ = formulation.near_singular_blocks(whole);
    if (blocks_.panels.empty()) blocks_.narrowest = infinity;
    double in_blocks = 0;
    for (const std::vector<Index>& block : blocks_.panels) in_blocks += static_cast<double>(block.size());
    is_factorised_ =
        can_factorise_ && (strategy.factorises ||
                           static_cast<double>(strategy.iterations) >
                               heuristics::iterations_before_factors * cost_of_factors_ ||
                           in_blocks > heuristics::share_in_blocks * static_cast<double>(spans.size()));
    if (is_factorised_) blocks_.panels.clear();
    if (!is_factorised_ && !part_) owners = partition(whole, comm.size(), blocks_.panels);
  });
  is_factorised_ = comm.from_rank(is_factorised_);
  can_factorise_ = comm.from_rank(can_factorise_);
  broadcast_blocks(comm, blocks_);
  comm.broadcast(owners);
  if (!part_) part_ = std::make_shared<MeshPart>(comm, *layout_, std::move(spans), owners, holds_all_);
  at_nodes_ = formulation.sums(*part_, gauss().nodes, tolerance_of_sums());
}

std::shared_ptr<const MeshPart> MeshOperators::part_on(const Layout& layout) const {
  if (part_->mesh.layout == &layout) return part_;
  std::vector<int> owners(part_->homes.size());
  std::ranges::transform(part_->homes, owners.begin(), &Remote::rank);
  return std::make_shared<MeshPart>(part_->comm, layout, part_->all_spans, owners, holds_all_);
}

bool MeshOperators::serves(std::span<const Span> spans, const Strategy& strategy,
                           double sum_tolerance) const {
  return std::ranges::equal(spans, part_->all_spans) && sum_tolerance >= sum_tolerance_ &&
         (is_factorised_ || !strategy.factorises || !can_factorise_) &&
         strategy.factor_tolerance == strategy_.factor_tolerance;
}

double MeshOperators::share_for_gap() const {
  return std::min(1.0, narrowest_gap() / heuristics::harmless_gap);
}

/// A rough column sees the root of the tolerance where near weights set in, and the factors must not.
double MeshOperators::tolerance_of_sums() const {
  return std::max(heuristics::finest_sum, sum_tolerance_ * squared(share_for_gap()));
}

const MeshSums& MeshOperators::between_nodes(const Formulation& formulation) {
  if (!between_nodes_) between_nodes_ = formulation.sums(*part_, check_places, tolerance_of_sums());
  return *between_nodes_;
}

const Factors& MeshOperators::factors(const System& system) {
  if (factors_) return *factors_;
  const double tolerance = std::max(heuristics::finest_factors, strategy_.factor_tolerance * share_for_gap());
  return factors_.emplace(is_factorised_ ? factor_whole(system, tolerance)
                                         : factor_blocks(system, blocks_.panels, tolerance));
}

Index MeshOperators::most_iterations() const {
  return is_factorised_ ? heuristics::iterations_with_factors
                        : std::llround(heuristics::iterations_worth_factors * cost_of_factors_);
}

std::optional<Strategy> MeshOperators::stronger() const {
  if (!can_factorise_ || (is_factorised_ && strategy_.factor_tolerance <= heuristics::finest_factors))
    return std::nullopt;
  return Strategy{false, true, 0,
                  strategy_.factor_tolerance * (is_factorised_ ? heuristics::step_in_factors : 1)};
}

}  // namespace szego
