#include "equations/laplace/precondition/wall_segments.hpp"

#include <algorithm>
#include <numeric>

namespace szego {

/// Calls visit(node, weight, ramp, share of the segment that lies before the node).
template <class Visit>
void WallSegments::for_each_node(const Segment& segment, const Visit& visit) const {
  const Mesh& mesh = relation_.mesh();
  for (Index panel = segment.panels.first; panel < segment.panels.last; ++panel) {
    const auto [middle, slope] = relation_.part().ramps[panel];
    for (int j = 0; j < order; ++j) {
      const double ramp = middle + slope * gauss().nodes[j];
      visit(panel * order + j, mesh.weights[panel * order + j], ramp,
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
  const MeshPart& part = relation.part();
  // With the place of each one's run among the shared ones.
  std::vector<Keyed<Segment>> own;
  for (const auto& [its_loop, panels, shared] : part.runs) {
    if (its_loop != outer) continue;
    for (Index first = panels.first, end = first; first < panels.last; first = end) {
      double rise = 0;
      Complex moment = 0;
      for (; end < panels.last && rise * loop.length < least_length; ++end) {
        rise += 2 * part.ramps[end][1];
        moment += 2 * part.ramps[end][1] * mesh.panels[end].middle.high;
      }
      if (rise * loop.length < least_length / 4 && first > panels.first) {
        own.back().item.panels.last = end;
        own.back().item.rise += rise;
      } else {
        own.push_back({shared,
                       {{first, end},
                        moment / rise,
                        rise * loop.length,
                        0,
                        part.ramps[first][0] - part.ramps[first][1],
                        rise,
                        0,
                        part.comm.rank()}});
      }
    }
  }
  for (Keyed<Segment>& entry : own) {
    Segment& segment = entry.item;
    for_each_node(segment, [&](Index, double weight, double, double share) {
      segment.weight += weight * weight;
      segment.mean += weight * weight * share;
    });
  }
  std::vector<Keyed<Segment>> all = part.comm.joined(own);
  std::ranges::stable_sort(all, {}, &Keyed<Segment>::key);
  double later = 0;
  for (auto entry = all.rbegin(); entry != all.rend(); later += entry++->item.weight)
    entry->item.mean += later;
  for (auto& [run, segment] : all) {
    segment.mean /= later;
    if (segment.rank != part.comm.rank()) segment.panels = {};
    segments_.push_back(segment);
  }
}

void WallSegments::add_conjugate(std::span<const double> fluxes, std::span<double> y) const {
  const double total = std::reduce(fluxes.begin(), fluxes.end());
  double level = 0;
  for (std::size_t k = 0; k < segments_.size(); ++k) level -= fluxes[k] * segments_[k].mean;
  for (std::size_t k = 0; k < segments_.size(); level += fluxes[k++]) {
    for_each_node(segments_[k], [&](Index node, double weight, double ramp, double share) {
      y[node] += weight * (level + fluxes[k] * share - total * ramp);
    });
  }
}

void WallSegments::add_transposed(std::span<const double> y, std::span<double> fluxes) const {
  double sum = 0;
  double on_ramp = 0;
  for (std::size_t k = segments_.size(); k-- > 0;) {
    fluxes[k] += sum;
    for_each_node(segments_[k], [&](Index node, double weight, double ramp, double share) {
      sum += weight * y[node];
      on_ramp += weight * y[node] * ramp;
      fluxes[k] += weight * y[node] * share;
    });
  }
  for (std::size_t k = 0; k < segments_.size(); ++k) fluxes[k] -= on_ramp + sum * segments_[k].mean;
}

}  // namespace szego
