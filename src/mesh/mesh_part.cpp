#include "mesh/mesh_part.hpp"

#include <algorithm>
#include <memory>
#include <set>
#include <utility>

#include "base/numerics/box_tree.hpp"
#include "base/numerics/components.hpp"

namespace szego {
namespace {

// A loop with less than this share of a rank's panels is not divided.
constexpr double share_of_small_loop = 0.02;
// A panel's ends lie a little beyond its last nodes.
constexpr double reach_of_targets = 1.1;

Components assemblies_of(const Layout& layout) {
  Components assemblies(std::ssize(layout.loops));
  for (const Face& face : layout.faces) {
    if (face.twin >= 0) assemblies.join(face.loop, layout.faces[face.twin].loop);
  }
  return assemblies;
}

/// Panels that go to one rank, by the first of them.
struct Bundle {
  Index first, panels;
  Complex place;
};

/// Halves the ranks, and the bundles across their wider extent.
void bisect(std::span<Bundle> bundles, int first_rank, int ranks, std::span<int> owners) {
  if (ranks == 1) {
    for (const Bundle& bundle : bundles) owners[bundle.first] = first_rank;
    return;
  }
  Box box;
  Index panels = 0;
  for (const Bundle& bundle : bundles) {
    box.include(bundle.place);
    panels += bundle.panels;
  }
  const Complex axis = (box.high - box.low).real() >= (box.high - box.low).imag() ? 1 : imaginary_unit;
  std::ranges::sort(bundles, {},
                    [&](const Bundle& bundle) { return std::pair(dot(bundle.place, axis), bundle.first); });
  const int lower = ranks / 2;
  std::size_t cut = 0;
  for (Index left = panels * lower / ranks; cut < bundles.size() && 2 * left >= bundles[cut].panels; ++cut)
    left -= bundles[cut].panels;
  bisect(bundles.first(cut), first_rank, lower, owners);
  bisect(bundles.subspan(cut), first_rank + lower, ranks - lower, owners);
}

}  // namespace

std::vector<int> partition(const Mesh& mesh, int ranks, std::span<const std::vector<Index>> blocks) {
  Components together(mesh.size());
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    const Index first = mesh.loop_starts[mesh.loop_of(panel)];
    const Index on_loop = mesh.loop_starts[mesh.loop_of(panel) + 1] - first;
    if (static_cast<double>(on_loop * ranks) < share_of_small_loop * static_cast<double>(mesh.size()))
      together.join(panel, first);
    if (mesh.twin(panel) >= 0) together.join(panel, mesh.twin(panel));
  }
  for (const std::vector<Index>& block : blocks) {
    for (const Index panel : block) together.join(panel, block[0]);
  }
  std::vector<Index> sizes(mesh.size());
  for (Index panel = 0; panel < mesh.size(); ++panel) ++sizes[together.root(panel)];
  std::vector<Bundle> bundles;
  for (Index panel = 0; panel < mesh.size(); ++panel) {
    if (sizes[panel] > 0) bundles.push_back({panel, sizes[panel], mesh.point(panel, 0)});
  }
  std::vector<int> owners(mesh.size());
  bisect(bundles, 0, ranks, owners);
  for (Index panel = 0; panel < mesh.size(); ++panel) owners[panel] = owners[together.root(panel)];
  return owners;
}

MeshPart::MeshPart(const Comm& ranks, const Layout& layout, std::vector<Span> spans,
                   std::span<const int> owners, bool holds_all)
    : comm(ranks), all_spans(std::move(spans)), mesh(layout, {}) {
  comm.agree([&] {
    mesh = Mesh(layout, share_out(layout, owners, holds_all));
    owned_before_.push_back(0);
    for (Index panel = 0; panel < mesh.size(); ++panel) {
      if (owners[numbers[panel]] == comm.rank()) own_nodes.push_back(mesh.nodes[own.emplace_back(panel)]);
      owned_before_.push_back(own_count());
    }
    find_keepers();
    find_ghosts();
  });
  comm.max_each(mesh.loop_weights);
  comm.max_each(mesh.plain_weights);
}

std::vector<Span> MeshPart::share_out(const Layout& layout, std::span<const int> owners, bool holds_all) {
  Components assemblies = assemblies_of(layout);
  std::vector<bool> is_held(layout.loops.size(), holds_all);
  // A coarse model needs its cell's outer wall on every rank.
  for (const Index number : layout.perforated_cells()) {
    const Cell& cell = layout.cells[number];
    if (!cell.is_unbounded && layout.is_all_wall(layout.loops[cell.first_loop]))
      is_held[assemblies.root(cell.first_loop)] = true;
  }
  const auto assembly_of = [&](Index number) {
    return assemblies.root(layout.faces[all_spans[number].face].loop);
  };
  std::vector<int> counts(comm.size());
  homes.reserve(all_spans.size());
  for (Index number = 0; number < whole_size(); ++number) {
    homes.push_back({owners[number], counts[owners[number]]++});
    if (owners[number] == comm.rank()) is_held[assembly_of(number)] = true;
  }
  own_nodes.reserve(counts[comm.rank()]);
  std::vector<Span> held;
  for (Index number = 0; number < whole_size(); ++number) {
    if (is_held[assembly_of(number)]) held.push_back(all_spans[numbers.emplace_back(number)]);
  }
  return held;
}

void MeshPart::find_keepers() {
  const Layout& layout = *mesh.layout;
  std::vector<int> first_owners(layout.loops.size(), -1);
  for (Index number = 0; number < whole_size(); ++number) {
    const Index loop = layout.faces[all_spans[number].face].loop;
    if (first_owners[loop] < 0) first_owners[loop] = homes[number].rank;
    if (homes[number].rank != first_owners[loop] && (shared_loops.empty() || shared_loops.back() != loop))
      shared_loops.push_back(loop);
  }
  Components assemblies = assemblies_of(layout);
  for (Index loop = 0; loop < mesh.loop_count(); ++loop)
    keeps.push_back(first_owners[assemblies.root(loop)] == comm.rank());
}

void MeshPart::find_ghosts() {
  if (mesh.size() == whole_size() || own.empty()) return;
  const Layout& layout = *mesh.layout;
  std::vector<Box> boxes;
  boxes.reserve(own.size());
  for (const PointGroup& nodes : own_nodes) boxes.push_back(nodes.box(reach_of_targets * nodes.radius));
  const BoxTree tree(boxes);
  for (Index number = 0; number < whole_size(); ++number) {
    const Face& face = layout.faces[all_spans[number].face];
    const Cell& cell = layout.cell_of(face);
    if (mesh.loop_starts[face.loop] < mesh.loop_starts[face.loop + 1] ||
        places_in({mesh.first_panel(cell), mesh.end_panel(cell)}).size() == 0)
      continue;
    const PanelMap map(make_panel(layout, all_spans[number]));
    bool is_near = false;
    tree.for_each_meeting(map.nodes().box(map.reach()),
                          [&](Index place) { is_near = is_near || mesh.cell_of(own[place]) == face.cell; });
    if (is_near) ghosts.push_back(number);
  }
}

std::vector<Span> MeshPart::own_spans() const {
  std::vector<Span> spans(own.size());
  std::ranges::transform(own, spans.begin(), [&](Index panel) { return mesh.spans[panel]; });
  return spans;
}

std::vector<Remote> MeshPart::homes_of(std::span<const Index> whole_numbers) const {
  std::vector<Remote> found;
  found.reserve(whole_numbers.size());
  for (const Index number : whole_numbers) found.push_back(homes[number]);
  return found;
}

std::optional<Peers> MeshPart::peers() const {
  if (comm.size() == 1) return std::nullopt;
  const Layout& layout = *mesh.layout;
  std::set<std::pair<int, int>> others;
  for (Index number = 0; number < whole_size(); ++number) {
    const Face& face = layout.faces[all_spans[number].face];
    const Cell& cell = layout.cell_of(face);
    if (homes[number].rank != comm.rank() &&
        places_in({mesh.first_panel(cell), mesh.end_panel(cell)}).size() > 0)
      others.emplace(homes[number].rank, face.cell);
  }
  Peers peers{{},
              [ranks = comm](bool value) { return ranks.any(value); },
              [ranks = comm](Index owned, std::span<const Remote> wanted, std::size_t bytes) -> Peers::Fetch {
                return [exchange = std::make_shared<Exchange>(ranks, owned, wanted), bytes](
                           const void* from, void* to) { exchange->fetch(from, to, bytes); };
              }};
  for (const auto& [rank, cell] : others) peers.parts.push_back({rank, cell});
  return peers;
}

void MeshPart::sum_on_shared_loops(std::span<Complex> sums) const {
  if (shared_loops.empty()) return;
  std::vector<Complex> shared;
  shared.reserve(shared_loops.size());
  for (const Index loop : shared_loops) shared.push_back(sums[loop]);
  comm.sum_each(shared);
  for (std::size_t k = 0; k < shared.size(); ++k) sums[shared_loops[k]] = shared[k];
}

}  // namespace szego
