// The pull of the walls on each other. With f = g + h, where g comes from a wall itself, g′² has no residue.
// So round that wall
//
//     ∮ f′² dz = 2 ∮ h′ df,
//
// where h′ is the Cauchy integral of df over the rest of the cell's rim. Loops in a row that have the same
// wall make a group. Two groups meet in the sum for the highest bit in which their numbers differ.

#include "equations/laplace/quantities/pulls.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <vector>

#include "base/numerics/box_tree.hpp"
#include "kernels/spread_sum.hpp"

namespace szego {
namespace {

constexpr double tolerance_of_pull = 1e-14;

class Pulls {
 public:
  explicit Pulls(const RimField& rim)
      : rim_(rim), part_(*rim.solved().part), border_(rim.border()), groups_(border_.loops.size()) {
    for (const Cell& cell : border_.cells) {
      if (!admits_blasius(border_, cell)) continue;
      for (Index loop = cell.first_loop + 1; loop < cell.end_loop; ++loop)
        groups_[loop] =
            groups_[loop - 1] + (border_.loops[loop].wall != border_.loops[loop - 1].wall ? 1 : 0);
    }
  }

  void add_to(std::span<Complex> integrals) {
    const int bits = static_cast<int>(std::bit_width(static_cast<std::size_t>(std::ranges::max(groups_))));
    if (bits == 0) return;
    for (Index panel = 0; panel < rim_.mesh().size(); ++panel) slopes_.push_back(rim_.slopes(panel).at_nodes);
    const std::vector<AtNodes<Complex>> at_ghosts = part_.with_ghosts->fetched(slopes_);
    slopes_.insert(slopes_.end(), at_ghosts.begin(), at_ghosts.end());
    for (const Span& ghost : part_.ghosts)
      ghost_maps_.emplace_back(ghosts_.emplace_back(make_panel(border_, ghost)));
    for (int bit = 0; bit < bits; ++bit) {
      for (const bool side : {false, true}) add_pulls_on(bit, side, integrals);
    }
  }

 private:
  /// Panels or ghosts, with the sets in which they meet.
  struct Side {
    std::vector<Index> panels, sets;
    std::vector<PointGroup> nodes;
  };

  [[nodiscard]] const Face& face_of(Index panel) const { return border_.faces[part_.span(panel).face]; }

  [[nodiscard]] const PanelMap& map_of(Index panel) const {
    return panel < rim_.mesh().size() ? rim_.map(panel) : ghost_maps_[panel - rim_.mesh().size()];
  }

  [[nodiscard]] GroupValues charges_of(Index panel) const {
    GroupValues charges;
    for (int j = 0; j < order; ++j) charges.set(j, gauss().weights[j] * slopes_[panel][j]);
    return charges;
  }

  /// Those whose group has this value of the bit, and another group to meet.
  [[nodiscard]] Side side_of(int bit, bool value, bool are_sources) const {
    Side side;
    for (Index panel = 0; panel < (are_sources ? std::ssize(slopes_) : rim_.mesh().size()); ++panel) {
      const Face& face = face_of(panel);
      const Cell& cell = border_.cell_of(face);
      const Index block = groups_[face.loop] >> (bit + 1) << (bit + 1);
      const Index middle = block + (Index{1} << bit);
      if ((groups_[face.loop] >= middle) != value || middle > groups_[cell.end_loop - 1] ||
          (!are_sources && border_.loops[face.loop].wall < 0))
        continue;
      side.panels.push_back(panel);
      side.sets.push_back(cell.first_loop + block);
      side.nodes.push_back(map_of(panel).nodes());
    }
    return side;
  }

  /// What the near weights of a source add to the plain sums.
  void add_near_source(Index source, const PointGroup& targets, GroupValues& sums) const {
    const PanelMap& map = map_of(source);
    const Index own = rim_.mesh().size();
    const Panel& panel = source < own ? rim_.mesh().panels[source] : ghosts_[source - own];
    for (int i = 0; i < order; ++i) {
      const Complex z = targets.offset(i) + (targets.centre - map.nodes().centre);
      const std::optional<Complex> t = map.near_preimage(z);
      if (!t) continue;
      const AtNodes<Complex> weights = map.weights_of_derivative(z, *t);
      for (int j = 0; j < order; ++j) {
        const Complex plain =
            gauss().weights[j] * slopes_[source][j] *
            softened_inverse(map.nodes().offset(j) - z, std::min(map.nodes().softening, targets.softening));
        sums.set(i, sums[i] + weights[j] * slopes_[source][j] / panel.velocity[j] - plain);
      }
    }
  }

  void add_pulls_on(int bit, bool side, std::span<Complex> integrals) const {
    const Side from = side_of(bit, !side, true);
    const Side to = side_of(bit, side, false);
    const std::size_t own = std::ranges::lower_bound(from.panels, rim_.mesh().size()) - from.panels.begin();
    std::vector<GroupValues> charges(own);
    for (std::size_t k = 0; k < own; ++k) charges[k] = charges_of(from.panels[k]);
    std::vector<GroupValues> sums(to.panels.size());
    spread_sum(part_.comm, std::span(from.nodes).first(own), std::span(from.sets).first(own), to.nodes,
               to.sets, tolerance_of_pull)
        .apply(charges, sums);
    std::vector<Box> reaches;
    reaches.reserve(from.panels.size());
    for (const Index panel : from.panels) reaches.push_back(map_of(panel).nodes().box(map_of(panel).reach()));
    const BoxTree tree(reaches);
    for (std::size_t g = 0; g < sums.size(); ++g) {
      tree.for_each_meeting(to.nodes[g].box(to.nodes[g].radius), [&](Index near) {
        if (from.sets[near] == to.sets[g]) add_near_source(from.panels[near], to.nodes[g], sums[g]);
      });
      const Face& face = face_of(to.panels[g]);
      const GroupValues steps = charges_of(to.panels[g]);
      for (int i = 0; i < order; ++i)
        integrals[face.wall] += border_.cell_of(face).sigma() * steps[i] * sums[g][i] / Complex(0, pi);
    }
  }

  const RimField& rim_;
  const MeshPart& part_;
  const Border& border_;
  /// By loop: the number of its group within its cell.
  std::vector<Index> groups_;
  /// On the own panels, and then on the ghosts.
  std::vector<AtNodes<Complex>> slopes_;
  std::vector<Panel> ghosts_;
  std::vector<PanelMap> ghost_maps_;
};

}  // namespace

bool admits_blasius(const Border& border, const Cell& cell) {
  return cell.medium.is_isotropic() && !border.known(cell).particular.has_source();
}

void add_pulls(const RimField& rim, std::span<Complex> integrals) { Pulls(rim).add_to(integrals); }

}  // namespace szego
