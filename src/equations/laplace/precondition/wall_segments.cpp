#include "equations/laplace/precondition/wall_segments.hpp"

#include <algorithm>
#include <numeric>

namespace szego {

/// Calls visit(place among this rank's nodes, weight, ramp, share of the segment that lies before the node).
template <class Visit>
void WallSegments::for_each_node(const Segment& segment, bool own_only, const Visit& visit) const {
  const Mesh& mesh = relation_.mesh();
  for (Index panel = segment.panels.first; panel < segment.panels.last; ++panel) {
    if (own_only && !relation_.part().owns(panel)) continue;
    const auto [middle, slope] = mesh.ramps[panel];
    for (int j = 0; j < order; ++j) {
      const double ramp = middle + slope * gauss().nodes[j];
      visit(relation_.part().place_of(panel) * order + j, mesh.weights[panel * order + j], ramp,
            std::clamp((ramp - segment.start) / segment.rise, 0.0, 1.0));
    }
  }
}

WallSegments::WallSegments(const PanelRelation& relation, const Cell& cell, double least_length)
    : relation_(relation) {
  const Mesh& mesh = relation.mesh();
  const DofMap& dofs = relation.dofs();
  const Index outer = cell.first_loop;
  const Loop& loop = mesh.layout->loops[outer];
  if (cell.is_unbounded || dofs.flux_scalars[outer] < 0 || !mesh.layout->is_all_wall(loop) ||
      dofs.arcs[dofs.arc_of_face[loop.first]].given != Given::real_part ||
      !dofs.is_whole(relation.border(), outer))
    return;
  for (Index first = mesh.loop_starts[outer], end = first; first < mesh.loop_starts[outer + 1]; first = end) {
    double rise = 0;
    Complex moment = 0;
    for (; end < mesh.loop_starts[outer + 1] && rise * loop.length < least_length; ++end) {
      rise += 2 * mesh.ramps[end][1];
      moment += 2 * mesh.ramps[end][1] * mesh.panels[end].middle.high;
    }
    if (rise * loop.length < least_length / 4 && !segments_.empty()) {
      segments_.back().panels.last = end;
      segments_.back().rise += rise;
    } else {
      segments_.push_back({{first, end},
                           moment / rise,
                           rise * loop.length,
                           0,
                           mesh.ramps[first][0] - mesh.ramps[first][1],
                           rise});
    }
  }
  double later = 0;
  for (auto segment = segments_.rbegin(); segment != segments_.rend(); later += segment++->weight) {
    for_each_node(*segment, false, [&](Index, double weight, double, double share) {
      segment->weight += weight * weight;
      segment->mean += weight * weight * share;
    });
    segment->mean = (segment->mean + later) / mesh.loop_weights[outer];
  }
}

void WallSegments::add_conjugate(std::span<const double> fluxes, std::span<double> y) const {
  const double total = std::reduce(fluxes.begin(), fluxes.end());
  double level = 0;
  for (std::size_t k = 0; k < segments_.size(); ++k) level -= fluxes[k] * segments_[k].mean;
  for (std::size_t k = 0; k < segments_.size(); level += fluxes[k++]) {
    for_each_node(segments_[k], true, [&](Index node, double weight, double ramp, double share) {
      y[node] += weight * (level + fluxes[k] * share - total * ramp);
    });
  }
}

void WallSegments::add_transposed(std::span<const double> y, std::span<double> fluxes) const {
  double sum = 0;
  double on_ramp = 0;
  for (std::size_t k = segments_.size(); k-- > 0;) {
    fluxes[k] += sum;
    for_each_node(segments_[k], true, [&](Index node, double weight, double ramp, double share) {
      sum += weight * y[node];
      on_ramp += weight * y[node] * ramp;
      fluxes[k] += weight * y[node] * share;
    });
  }
  for (std::size_t k = 0; k < segments_.size(); ++k) fluxes[k] -= on_ramp + sum * segments_[k].mean;
}

}  // namespace szego
