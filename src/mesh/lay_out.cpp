#include "mesh/lay_out.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "base/cauchy/point_group.hpp"
#include "base/text/strings.hpp"
#include "mesh/painting.hpp"
#include "szego/options.hpp"

namespace szego {
namespace {

constexpr Index most_candidates = 8;

std::vector<const Path*> paths_of(const Drawing& drawing) {
  std::vector<const Path*> paths;
  for (const Drawing::Shape& shape : drawing.shapes()) paths.push_back(shape.path);
  return paths;
}

void start_at(PlanarGraph::Loop& loop, PlanarGraph::Loop::iterator first) {
  std::rotate(loop.begin(), first, loop.end());
}

class LayoutBuilder {
 public:
  LayoutBuilder(const GeneralProblem& problem, const HorizonMaker& horizon_of)
      : drawing_(problem, horizon_of),
        graph_(paths_of(drawing_), drawing_.box().extent()),
        painting_(problem, drawing_, graph_),
        layout_{.problem = &problem,
                .frame = drawing_.frame(),
                .box = drawing_.box(),
                .extent = drawing_.box().extent()},
        numbers_(graph_.face_count(), -1) {}

  Layout run() {
    faces_.reserve(std::ranges::count(painting_.wanted(), true));
    for (PlanarGraph::Cell& cell : graph_.cells(painting_.wanted())) add_cell(cell);
    for (Index face = 0; face < graph_.face_count(); ++face) {
      const Index twin = PlanarGraph::twin(face);
      if (numbers_[face] >= 0 && numbers_[twin] >= 0 &&
          painting_.side(face).wall == painting_.side(twin).wall)
        faces_[numbers_[face]].twin = numbers_[twin];
    }
    if (layout_.frame.kind == Frame::cell) sew_cell();
    for (Index face = 0; face < std::ssize(faces_); ++face) choose_role(face);
    layout_.faces = FixedList(std::move(faces_));
    layout_.loops = FixedList(std::move(loops_));
    layout_.notes = painting_.notes();
    return std::move(layout_);
  }

 private:
  [[nodiscard]] const Noding::Trace& trace_of(Index face) const {
    return painting_.side(face).wall != nullptr ? *painting_.side(face).wall : graph_.traces(face)[0];
  }
  [[nodiscard]] Edge edge_of(Index face) const { return PlanarGraph::along(face, trace_of(face)); }
  [[nodiscard]] const Drawing::Shape& shape_of(Index face) const {
    return drawing_.shapes()[trace_of(face).path];
  }

  /// Whether a loop goes round one shape that meets no other.
  [[nodiscard]] bool is_alone(const PlanarGraph::Loop& loop) const {
    return std::ranges::all_of(loop, [&](Index face) {
      return trace_of(face).path == trace_of(loop[0]).path && graph_.star(graph_.vertex(face)).size() <= 2;
    });
  }

  /// A loop's logarithm is singular at its start, which is best kept away from other loops. The leftmost
  /// vertex keeps the logarithm's cut short.
  void start_in_the_open(PlanarGraph::Loop& loop) const {
    const Path& path = *shape_of(loop[0]).path;
    const double extent = path.box().extent();
    const auto room = [&](Index face) {
      return graph_.arrangement().clearance(edge_of(face).start(), trace_of(face).path, extent / 4);
    };
    // Counting starts where the user's outline does.
    start_at(loop, loop.begin() + (loop[0] % 2 == 1 ? 1 : 0));
    if (path.is_slit) {
      if (room(loop[loop.size() / 2]) > 2 * room(loop[0]))
        start_at(loop, loop.begin() + std::ssize(loop) / 2);
      return;
    }
    auto best = std::ranges::min_element(loop, {}, [&](Index face) { return edge_of(face).start().real(); });
    double needed = 4 * room(*best);
    for (Index j = 0; j < std::ssize(loop) && needed < extent / 4;
         j += 1 + std::ssize(loop) / most_candidates) {
      const double found = room(loop[j]);
      if (found <= needed) continue;
      best = loop.begin() + j;
      needed = found;
    }
    start_at(loop, best);
  }

  /// Among shapes that meet, it starts between long faces, at a vertex that it passes once.
  void start_between_long_faces(PlanarGraph::Loop& loop) const {
    std::map<Index, int> visits;
    for (const Index face : loop) ++visits[graph_.vertex(face)];
    std::vector<std::tuple<bool, bool, float>> merits;
    for (std::size_t j = 0; j < loop.size(); ++j) {
      const Edge after = edge_of(loop[j]);
      const Edge before = edge_of(loop[(j > 0 ? j : loop.size()) - 1]);
      merits.emplace_back(
          visits[graph_.vertex(loop[j])] == 1,
          after.smooth_start && before.smooth_end && graph_.star(graph_.vertex(loop[j])).size() == 2,
          std::min(after.length(), before.length()));
    }
    start_at(loop, loop.begin() + (std::ranges::max_element(merits) - merits.begin()));
  }

  /// A wall's holes stay together, and neighbours in the plane become neighbours in memory and on a rank.
  void sort_holes(std::span<PlanarGraph::Loop> holes) const {
    const auto owner = [&](const PlanarGraph::Loop& loop) {
      return std::pair(shape_of(loop[0]).region, shape_of(loop[0]).wall);
    };
    std::ranges::stable_sort(holes, {}, owner);
    for (auto first = holes.begin(), end = first; first != holes.end(); first = end) {
      end = std::ranges::upper_bound(holes, owner(*first), {}, owner);
      if (end - first <= order) continue;
      std::vector<Complex> starts;
      for (auto loop = first; loop != end; ++loop) starts.push_back(edge_of(loop->front()).start());
      std::vector<PlanarGraph::Loop> sorted;
      for (const Index place : group_points(starts).places) {
        if (place >= 0) sorted.push_back(std::move(first[place]));
      }
      std::ranges::move(sorted, first);
    }
  }

  void add_cell(PlanarGraph::Cell& cell) {
    for (PlanarGraph::Loop& loop : cell.loops)
      is_alone(loop) ? start_in_the_open(loop) : start_between_long_faces(loop);
    sort_holes(std::span(cell.loops).subspan(cell.is_bounded ? 1 : 0));
    const Index paint = painting_.side(cell.loops[0][0]).paint;
    const Index region = painting_.region_of(cell.loops[0][0]);
    const Index first_loop = std::ssize(loops_);
    for (const PlanarGraph::Loop& loop : cell.loops) add_loop(loop);
    layout_.cells.push_back(
        {std::ssize(layout_.cells), region, first_loop, std::ssize(loops_), !cell.is_bounded,
         Medium(region < 0 ? layout_.problem->conductivity : layout_.problem->regions[region].conductivity),
         paint < 0 ? 0 : drawing_.shapes()[paint].shift});
  }

  void add_loop(const PlanarGraph::Loop& faces) {
    const Drawing::Shape& first = shape_of(faces[0]);
    const bool alone = is_alone(faces);
    Loop loop{first.wall, std::ssize(faces_),           0,
              0,          alone && first.path->is_slit, alone && first.path->is_exact};
    for (const Index face : faces) {
      const Drawing::Shape& shape = shape_of(face);
      numbers_[face] = std::ssize(faces_);
      Face& made = faces_.emplace_back(Face{edge_of(face)});
      std::tie(made.number, made.loop, made.cell) =
          std::tuple(numbers_[face], std::ssize(loops_), std::ssize(layout_.cells));
      loop.length += made.length = made.edge.length();
      if (&shape != &first || painting_.side(face).wall == nullptr) loop.wall = -1;
      if (painting_.side(face).wall != nullptr) {
        std::tie(made.wall, made.outline, made.shift) = std::tuple(shape.wall, shape.outline, shape.shift);
        if (layout_.problem->walls[shape.wall].outlines.size() > 1) made.edge.side = shape.outline;
      } else if (painting_.side(PlanarGraph::twin(face)).is_in_domain) {
        made.role = Role::neumann_side;
        made.resistance = painting_.resistance(face);
      } else {
        made.role = Role::horizon;
      }
    }
    loop.end = std::ssize(faces_);
    loops_.push_back(loop);
  }

  /// The faces on opposite sides of a lattice's cell become twins.
  void sew_cell() {
    const auto [first, second] = layout_.problem->lattice->periods;
    std::array<std::vector<Index>, 4> sides;
    for (Index face = 0; face < std::ssize(faces_); ++face) {
      if (faces_[face].role == Role::horizon) sides.at(faces_[face].edge.side).push_back(face);
    }
    for (std::vector<Index>& side : sides)
      std::ranges::sort(side, {}, [&](Index face) { return faces_[face].edge.t0; });
    for (const auto& [near, far, step] : {std::tuple(0, 2, second), std::tuple(3, 1, first)}) {
      if (sides[near].size() != sides[far].size())
        throw Error("the shapes cut opposite sides of the cell differently");
      for (std::size_t j = 0; j < sides[near].size(); ++j) {
        Face& one = faces_[sides[near][j]];
        Face& other = faces_[sides[far].end()[-1 - static_cast<Index>(j)]];
        one.twin = &other - faces_.data();
        other.twin = sides[near][j];
        one.role = other.role = Role::neumann_side;
        one.shift = -(other.shift = step);
      }
    }
  }

  /// The Neumann side is in the better conductor, or in the earlier of two equal cells.
  void choose_role(Index number) {
    Face& face = faces_[number];
    if (!face.is_interface()) return;
    if (!face.is_seam() && face.cell == faces_[face.twin].cell)
      throw InputError(
          layout_.problem->regions[layout_.cell_of(face).region].name,
          fmt::format("its shapes or their copies abut near z = {}, with a contact resistance, but overlap "
                      "elsewhere and so are one body; let them abut everywhere",
                      brief(face.edge.point(0.5))));
    const auto rank = [&](const Face& side) {
      return std::tuple(layout_.cell_of(side).sigma(), -side.cell, side.shift.real(), side.shift.imag());
    };
    face.role = rank(face) > rank(faces_[face.twin]) ? Role::neumann_side : Role::dirichlet_side;
  }

  Drawing drawing_;
  PlanarGraph graph_;
  Painting painting_;
  Layout layout_;
  std::vector<Face> faces_;
  std::vector<Loop> loops_;
  /// The layout's face for each of the graph's, or −1.
  std::vector<Index> numbers_;
};

}  // namespace

Layout lay_out(const GeneralProblem& problem, const HorizonMaker& horizon_of) {
  return LayoutBuilder(problem, horizon_of).run();
}

void require_walls_apart(const GeneralProblem& problem) {
  for (const Wall& wall : problem.walls) {
    if (wall.piece) throw InputError(wall.name + ".piece", "a map needs a domain of one piece");
    if (std::ranges::any_of(wall.outlines, &Outline::is_layer))
      throw InputError(wall.name, "a map needs boundaries that end, and a layer does not");
  }
  const Drawing drawing(problem, {});
  if (const auto contact = Arrangement(paths_of(drawing)).find_contact();
      contact && contact->first != contact->second) {
    const Drawing::Shape& second = drawing.shapes()[contact->second];
    throw InputError(drawing.key_of(second), fmt::format("{} and {} cross or touch near z = {}",
                                                         drawing.name_of(drawing.shapes()[contact->first]),
                                                         drawing.name_of(second), brief(contact->place)));
  }
  const Layout layout = lay_out(problem, {});
  if (layout.cells.size() > 1)
    throw InputError(layout.name_of_loop(layout.cells[1].first_loop),
                     fmt::format("a map needs a domain of one piece, and this has {}; choose among the "
                                 "drawing's loops with `loops`",
                                 layout.cells.size()));
}

}  // namespace szego
