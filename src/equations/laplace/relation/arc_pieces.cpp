#include "equations/laplace/relation/arc_pieces.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace szego {
namespace {

// Every loop has a run in which an arc ends, and whose gain is 0. So two sweeps round it settle all.
constexpr int sweeps = 2;

}  // namespace

std::vector<ArcPiece> pieces_of(const MeshPart& part, const DofMap& dofs) {
  const Mesh& mesh = part.mesh;
  const auto starts_arc = [&](const Span& span) { return span.touches(false) && dofs.starts_arc(span.face); };
  std::vector<ArcPiece> pieces;
  for (const auto& [loop, panels, shared] : part.runs) {
    const std::size_t first = pieces.size();
    for (Index panel = panels.first; panel < panels.last; ++panel) {
      if (panel == panels.first || starts_arc(mesh.spans[panel]))
        pieces.push_back(
            {&dofs.arcs[dofs.arc_of_face[mesh.spans[panel].face]], panel, 0, panels.first, panels.last});
      ++pieces.back().count;
    }
    const bool goes_back = !starts_arc(mesh.spans[panels.first]);
    if (shared < 0) {
      if (!goes_back) continue;
      pieces.back().count += pieces[first].count;
      pieces.erase(pieces.begin() + static_cast<Index>(first));
      continue;
    }
    if (goes_back && pieces[first].arc->given == Given::flux) pieces[first].gives = shared;
    if (!starts_arc(part.shared_runs[part.shared_runs[shared].next].first) &&
        pieces.back().arc->given == Given::flux)
      pieces.back().takes = shared;
  }
  std::stable_partition(pieces.begin(), pieces.end(), [&](const ArcPiece& piece) {
    return mesh.face(piece.first).role != Role::neumann_side;
  });
  return pieces;
}

RunChain::RunChain(const MeshPart& part, std::vector<double> gains, bool is_needed)
    : part_(part), gains_(std::move(gains)), is_needed_(part.comm.any(is_needed)) {
  if (is_needed_) part.comm.sum_items(gains_);
}

std::vector<double> RunChain::inflows(std::vector<double> added) const {
  part_.comm.sum_items(added);
  std::vector<double> at_ends(added.size());
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Index run = std::ssize(added) - 1; run >= 0; --run) {
      const Index next = part_.shared_runs[run].next;
      at_ends[run] = added[next] + gains_[next] * at_ends[next];
    }
  }
  return at_ends;
}

std::vector<double> RunChain::inflows_transposed(std::vector<double> at_ends) const {
  part_.comm.sum_items(at_ends);
  std::vector<double> at_starts(at_ends.size());
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Index run = 0; run < std::ssize(at_ends); ++run)
      at_starts[part_.shared_runs[run].next] = at_ends[run] + gains_[run] * at_starts[run];
  }
  return at_starts;
}

}  // namespace szego
