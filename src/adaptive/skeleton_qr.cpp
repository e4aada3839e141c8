#include "adaptive/skeleton_qr.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <iterator>
#include <numeric>
#include <optional>

#include "adaptive/factoriser.hpp"
#include "base/numerics/box_tree.hpp"
#include "base/parallel/lookup.hpp"
#include "base/parallel/parcel.hpp"

namespace szego {

/// All within a distance of a box, in the user's plane.
struct Reach {
  Box core;
  double distance = 0;

  [[nodiscard]] Box box() const { return core.grown(distance); }
};

namespace {

// A rank tells the others where its panels lie by so many discs for the longest, and so many boxes for the
// rest.
constexpr std::size_t discs_of_rank = 128;
constexpr std::size_t boxes_of_rank = 128;

/// Collective: for each of the things, the ranks that know it.
std::vector<RankRange> ranks_that_know(const Comm& comm, const Sharing& things) {
  std::vector<std::array<double, 2>> ends(things.size(), {-1.0 * comm.rank(), 1.0 * comm.rank()});
  things.max(ends);
  std::vector<RankRange> ranges;
  ranges.reserve(ends.size());
  for (const auto& [first, last] : ends) ranges.push_back({static_cast<int>(-first), static_cast<int>(last)});
  return ranges;
}

Reach disc_in(const Cell& cell, Complex centre, double radius) {
  const Complex middle = cell.medium.from_plane(centre);
  return {{middle, middle}, cell.medium.largest_stretch() * radius + 4 * epsilon * modulus(middle)};
}

/// Collective: by rank, a few reaches that hold all of its `discs`.
std::vector<Keyed<Reach>> covers_of(const Comm& comm, std::vector<Reach> discs) {
  std::ranges::sort(discs, std::greater(), &Reach::distance);
  std::vector<Keyed<Reach>> cover;
  std::vector<Box> boxes;
  for (const Reach& disc : discs) {
    if (cover.size() < discs_of_rank) {
      cover.push_back({comm.rank(), disc});
    } else {
      boxes.push_back(disc.box());
    }
  }
  for (const Box& box : BoxTree(boxes).cover(boxes_of_rank)) cover.push_back({comm.rank(), {box}});
  return comm.joined(cover);
}

/// The groups are halved as the panels were dealt out. The first rank of the upper half takes the joint
/// stage.
int host_of(RankRange group) { return group.first + (group.last + 1 - group.first) / 2; }

/// From all ranks down to one alone.
std::vector<RankRange> groups_round(int rank, int ranks) {
  std::vector<RankRange> groups{{0, ranks - 1}};
  while (groups.back().first < groups.back().last) {
    const RankRange group = groups.back();
    groups.push_back(rank < host_of(group) ? RankRange{group.first, host_of(group) - 1}
                                           : RankRange{host_of(group), group.last});
  }
  return groups;
}

}  // namespace

struct SkeletonQr::Setup {
  Comm comm;
  const System& system;
  double tolerance;
  /// By rank: where its panels reach, in the cells that it shares.
  std::vector<Keyed<Reach>> covers;
};

SkeletonQr::SkeletonQr(const Comm& comm, const System& system, std::vector<Index> panels, bool are_all,
                       double tolerance) {
  const MeshPart& part = system.part();
  const Mesh& mesh = part.mesh;
  const std::unique_ptr<BlockMatrix> block = system.block(std::move(panels));
  Remains remains{block->rows_of_panel, block->columns_of_panel};
  remains.margin = system.margin_of(*block, are_all);
  list_places(comm, *block, remains.margin);
  const std::vector<RankRange> of_cells =
      comm.size() > 1 ? ranks_that_know(comm, part.cells) : std::vector<RankRange>();
  std::vector<Reach> discs;
  for (const Index panel : block->panels()) {
    const auto weights = mesh.weights.begin() + panel * order;
    const RankRange ranks =
        comm.size() > 1 ? of_cells[part.cells.place_of(mesh.cell_of(panel))] : RankRange{};
    remains.panels.push_back(
        {mesh.spans[panel], std::inner_product(weights, weights + order, weights, 0.0), ranks});
    if (ranks.first < ranks.last)
      discs.push_back(disc_in(mesh.layout->cell_of(mesh.face(panel)), mesh.nodes[panel].centre.high,
                              reach_for_factors(mesh.panels[panel], tolerance)));
  }
  const Setup setup{comm, system, tolerance, covers_of(comm, std::move(discs))};
  comm.agree([&] {
    remains = eliminate(setup, *block, std::move(remains), {comm.rank(), comm.rank()}, leaf_);
  });
  join_stages(setup, std::move(remains));
}

void SkeletonQr::list_places(const Comm& comm, const BlockMatrix& block, Margin& margin) {
  const Index each = block.columns_of_panel;
  for (Index k = 0; k < block.size(); ++k) {
    for (Index j = 0; j + 1 < each; ++j)
      places_.emplace_back(k * each + j, block.panels()[k] * (each - 1) + j);
    if (block.carries(k)) places_.emplace_back((k + 1) * each - 1, -++added_);
  }
  std::vector<Index> keys;
  for (const Margin::Line& line : margin.lines) keys.push_back(line.key);
  keys = distinct(std::move(keys));
  std::vector<bool> claims(keys.size());
  for (const Margin::Line& line : margin.lines)
    claims[std::ranges::lower_bound(keys, line.key) - keys.begin()] = line.own_column >= 0;
  const Sharing lines(comm, std::move(keys), claims);
  const std::vector<RankRange> ranges = ranks_that_know(comm, lines);
  Index column = block.size() * each;
  for (Margin::Line& line : margin.lines) {
    const Index place = lines.place_of(line.key);
    line.ranks = ranges[place];
    if (!line.is_row && lines.owns(place))
      places_.emplace_back(column, line.own_column >= 0 ? line.own_column : -++added_);
    ++column;
  }
}

Remains SkeletonQr::eliminate(const Setup& setup, const BlockMatrix& block, Remains remains, RankRange ranks,
                              Elimination& stage) {
  std::vector<Reach> others;
  std::vector<Box> boxes;
  for (const auto& [rank, reach] : setup.covers) {
    if (rank < ranks.first || rank > ranks.last) boxes.push_back(others.emplace_back(reach).box());
  }
  const BoxTree tree(boxes);
  const auto reaches = [&](const Cell& cell, Complex centre, double radius) {
    const Reach zone = disc_in(cell, centre, radius);
    const Complex z = zone.core.low;
    bool is_met = false;
    tree.for_each_meeting(zone.box(), [&](Index k) {
      const auto [low, high] = others[k].core;
      const Complex nearest(std::clamp(z.real(), low.real(), high.real()),
                            std::clamp(z.imag(), low.imag(), high.imag()));
      is_met = is_met || modulus(nearest - z) <= zone.distance + others[k].distance;
    });
    return is_met;
  };
  const bool is_last = ranks.contains({0, setup.comm.size() - 1});
  stage.fronts = factorise(block, remains, {ranks, is_last, reaches}, setup.tolerance);
  if (is_last) return {};
  stage.above = {remains.columns, remains.rows()};
  stage.first = std::ssize(passing_);
  passing_.resize(passing_.size() + stage.above.columns.size() + stage.above.rows.size());
  return remains.pruned(block);
}

void SkeletonQr::join_stages(const Setup& setup, Remains of_leaf) {
  const Comm& comm = setup.comm;
  const std::vector<RankRange> groups = groups_round(comm.rank(), comm.size());
  // What this rank's stages have left, by the depth of their groups.
  std::vector<std::optional<std::pair<Remains, const Elimination*>>> left(comm.max(std::ssize(groups)));
  left[groups.size() - 1].emplace(std::move(of_leaf), &leaf_);
  for (Index depth = std::ssize(left) - 2; depth >= 0; --depth) {
    std::vector<std::vector<double>> parcels(comm.size());
    if (const auto own = std::exchange(left[depth + 1], std::nullopt)) {
      std::vector<double>& parcel = parcels[host_of(groups[depth])];
      pack<Remote>(std::array{Remote{comm.rank(), static_cast<int>(own->second->first)}}, parcel);
      own->first.pack(parcel);
    }
    const std::vector<double> arrived = comm.delivered(std::move(parcels));
    std::vector<Remains> parts;
    std::vector<Remote> homes;
    std::vector<Remote> of_rows;
    for (std::span<const double> parcel = arrived; !parcel.empty();) {
      auto [rank, place] = unpack<Remote>(parcel)[0];
      const Remains& part = parts.emplace_back(Remains::unpack(parcel));
      for (std::size_t j = 0; j < part.columns.size(); ++j) homes.push_back({rank, place++});
      for (std::size_t i = part.rows().size(); i > 0; --i) of_rows.push_back({rank, place++});
    }
    homes.insert(homes.end(), of_rows.begin(), of_rows.end());
    levels_.push_back(std::make_unique<Exchange>(comm, std::ssize(passing_), homes));
    comm.agree([&] {
      if (parts.empty()) return;
      level_of_joint_ = static_cast<int>(levels_.size()) - 1;
      arriving_.resize(homes.size());
      Remains all = merged(std::move(parts));
      joint_.below = {all.columns, all.rows()};
      std::vector<Span> spans(all.panels.size());
      std::ranges::transform(all.panels, spans.begin(), &Remains::OnPanel::span);
      const std::unique_ptr<BlockMatrix> block = setup.system.block_on(std::move(spans), all.records);
      left[depth].emplace(eliminate(setup, *block, std::move(all), groups[depth], joint_), &joint_);
    });
  }
}

void SkeletonQr::hand_up(const Elimination& stage) const {
  auto next = passing_.begin() + stage.first;
  for (const Index column : stage.above.columns) *next++ = stage.fronts.at_columns[column];
  for (const Index row : stage.above.rows) *next++ = stage.fronts.at_rows[row];
}

void SkeletonQr::take_back(const Elimination& stage) const {
  auto next = passing_.begin() + stage.first;
  for (const Index column : stage.above.columns) stage.fronts.at_columns[column] = *next++;
  for (const Index row : stage.above.rows) stage.fronts.at_rows[row] = *next++;
}

/// Values go up the stages and come back down. P works on them on the way down, and its transpose on the way
/// up.
void SkeletonQr::apply(std::span<double> y, std::span<double> added, bool transposed) const {
  const auto entry = [&](Index place) -> double& { return place >= 0 ? y[place] : added[-1 - place]; };
  // A column of the margin that several stages know has its value on one, and 0 on the others.
  for (const Elimination* stage : {&leaf_, &joint_}) std::ranges::fill(stage->fronts.at_columns, 0.0);
  for (const auto& [column, place] : places_) leaf_.fronts.at_columns[column] = entry(place);
  if (transposed) leaf_.fronts.substitute(true);
  hand_up(leaf_);
  for (int level = 0; level < std::ssize(levels_); ++level) {
    levels_[level]->fetch(passing_.data(), arriving_.data(), sizeof(double));
    if (level != level_of_joint_) continue;
    auto next = arriving_.begin();
    for (const Index column : joint_.below.columns) joint_.fronts.at_columns[column] += *next++;
    for (const Index row : joint_.below.rows) joint_.fronts.at_rows[row] = *next++;
    if (transposed) joint_.fronts.substitute(true);
    hand_up(joint_);
  }
  std::ranges::fill(passing_, 0.0);
  for (auto level = static_cast<int>(levels_.size()) - 1; level >= 0; --level) {
    if (level == level_of_joint_) {
      take_back(joint_);
      if (!transposed) joint_.fronts.substitute(false);
      auto next = arriving_.begin();
      for (const Index column : joint_.below.columns) *next++ = joint_.fronts.at_columns[column];
      for (const Index row : joint_.below.rows) *next++ = joint_.fronts.at_rows[row];
    }
    levels_[level]->add_back(arriving_.data(), passing_.data(), sizeof(double));
  }
  take_back(leaf_);
  if (!transposed) leaf_.fronts.substitute(false);
  for (const auto& [column, place] : places_) entry(place) = leaf_.fronts.at_columns[column];
}

}  // namespace szego
