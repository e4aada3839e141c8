#include "shapes/drawings/wall_marks.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <utility>

#include "base/numerics/box_tree.hpp"
#include "shapes/drawings/chosen_loops.hpp"
#include "shapes/drawings/faces/welding.hpp"

namespace szego {
namespace {

// The sine of the angle within which a curve follows the wall.
constexpr double following_sine = 0.05;

/// Edges, with a search for those near a point.
class EdgeFinder {
 public:
  EdgeFinder(std::vector<Edge> edges, double reach)
      : edges_(std::move(edges)), reach_(reach), tree_(boxes_of(edges_)) {}

  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }
  /// Calls visit(edge's number, s, gap) for each edge within reach.
  template <class Visit>
  void for_each_near(Complex z, const Visit& visit) const {
    tree_.for_each_meeting(Box{z, z}.grown(reach_), [&](Index number) {
      if (const auto [s, gap] = foot_within(edges_[number], z, reach_); gap <= reach_) visit(number, s, gap);
    });
  }
  /// Infinite beyond the reach.
  [[nodiscard]] double distance_to(Complex z) const {
    double least = infinity;
    for_each_near(z, [&](Index /*number*/, double /*s*/, double gap) { least = std::min(least, gap); });
    return least;
  }

 private:
  static std::vector<Box> boxes_of(std::span<const Edge> edges) {
    std::vector<Box> boxes(edges.size());
    std::ranges::transform(edges, boxes.begin(), &Edge::box);
    return boxes;
  }

  std::vector<Edge> edges_;
  double reach_;
  BoxTree tree_;
};

/// The other face of a thin wall may be within reach too, so the point must be the wall's nearest to the
/// curve.
bool is_marked_at(const Edge& edge, double s, const EdgeFinder& marks, const EdgeFinder& wall) {
  bool is_marked = false;
  marks.for_each_near(edge.point(s), [&](Index number, double foot, double gap) {
    const Edge& mark = marks.edges()[number];
    const Complex along = foot == 0 || foot == 1 ? mark.direction(foot == 1) : mark.velocity(foot);
    const bool follows = std::abs(cross(along, edge.velocity(s))) <
                         following_sine * modulus(along) * modulus(edge.velocity(s));
    is_marked = is_marked || (follows && gap <= 2 * wall.distance_to(mark.point(foot)) +
                                                    2 * rounding_beside(edge) + 2 * rounding_beside(mark));
  });
  return is_marked;
}

/// Cuts an edge at those of the `cuts` at which it passes onto the marks or off them, and says of each part
/// which.
std::vector<std::pair<Edge, bool>> marked_parts(const Edge& edge, std::vector<double> cuts, double reach,
                                                const EdgeFinder& marks, const EdgeFinder& wall) {
  const double apart = reach / edge.length();
  std::ranges::sort(cuts);
  std::vector<double> ends{0};
  for (const double s : cuts) {
    if (s - ends.back() > apart && 1 - s > apart) ends.push_back(s);
  }
  ends.push_back(1);
  std::vector<bool> is_marked;
  for (std::size_t j = 1; j < ends.size(); ++j) {
    is_marked.push_back(std::ranges::all_of(std::array{0.25, 0.5, 0.75}, [&](double share) {
      return is_marked_at(edge, std::lerp(ends[j - 1], ends[j], share), marks, wall);
    }));
  }
  std::vector<std::pair<Edge, bool>> parts;
  double start = 0;
  for (std::size_t j = 0; j < is_marked.size(); ++j) {
    if (j + 1 < is_marked.size() && is_marked[j + 1] == is_marked[j]) continue;
    parts.emplace_back(edge.part(start, ends[j + 1]), is_marked[j]);
    start = ends[j + 1];
  }
  return parts;
}

/// For each outline: the values of t at which it passes onto the marks, off them, and so on.
WallFunction where_of(std::vector<std::vector<double>> switches) {
  return [switches = std::make_shared<const std::vector<std::vector<double>>>(std::move(switches))](
             const WallPoint& point) {
    const std::vector<double>& own = switches->at(switches->size() > 1 ? point.side : 0);
    return static_cast<double>((std::ranges::upper_bound(own, point.t) - own.begin()) % 2);
  };
}

}  // namespace

WallMarks mark_wall(std::vector<Outline>& outlines, const Sketch& sketch,
                    const std::vector<std::string>& layers, double scale) {
  Box box;
  std::vector<Edge> edges;
  for (const Outline& outline : outlines) {
    box.include(outline.path().box());
    edges.insert(edges.end(), outline.path().edges.begin(), outline.path().edges.end());
  }
  const double reach = sketch.slack().widest_sliver * box.extent();
  const EdgeFinder wall(std::exchange(edges, {}), reach);
  const std::vector<bool> is_chosen = layers_named(sketch, layers);
  std::vector<std::vector<double>> cuts(wall.edges().size());
  WallMarks found;
  for (const Sketch::Stroke& stroke : sketch.strokes) {
    for (const Edge& drawn : is_chosen[stroke.layer] ? std::span(stroke.edges) : std::span<const Edge>()) {
      const Edge& mark = edges.emplace_back(drawn.scaled(scale));
      for (const Complex z : {mark.start(), mark.end()})
        wall.for_each_near(z, [&](Index number, double s, double /*gap*/) { cuts[number].push_back(s); });
      if (!stroke.is_closed && std::isinf(wall.distance_to(mark.point(0.5)))) found.stray = drawn.point(0.5);
    }
  }
  const EdgeFinder marks(std::move(edges), reach);
  std::vector<std::vector<double>> switches;
  auto cuts_of_edge = cuts.begin();
  for (Outline& outline : outlines) {
    Path path = outline.path();
    path.edges.clear();
    std::vector<double>& own = switches.emplace_back();
    for (const Edge& edge : outline.path().edges) {
      for (auto& [part, is_marked] : marked_parts(edge, std::move(*cuts_of_edge++), reach, marks, wall)) {
        if (is_marked != (own.size() % 2 == 1)) own.push_back(part.t0);
        path.edges.push_back(std::move(part));
      }
    }
    outline = Outline(std::move(path));
  }
  if (std::ranges::all_of(switches, &std::vector<double>::empty))
    throw InputError(
        fmt::format("none of their curves runs along the boundary, to within {:.2g}", reach / scale));
  found.where = where_of(std::move(switches));
  return found;
}

}  // namespace szego
