#include "shapes/outline/planar_graph.hpp"

#include <algorithm>
#include <complex>
#include <numeric>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/components.hpp"

namespace szego {
namespace {

// Edges that leave a vertex within this angle are ordered by where they go.
constexpr double tangent_angle = 1e-5;
// They are compared at this share of the shorter one's chord.
constexpr double share_of_chord = 0.5;

Complex offset_near(const Edge& edge, double distance) {
  double low = 0;
  double high = 1;
  while (high - low > 4 * epsilon * high) {
    const double middle = (low + high) / 2;
    if (modulus(edge.offset(false, middle)) < distance) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return edge.offset(false, high);
}

}  // namespace

PlanarGraph::PlanarGraph(std::vector<const Path*> paths, double largest_extent)
    : paths_(std::move(paths)),
      arrangement_(paths_),
      noding_(node_paths(paths_, arrangement_, largest_extent)),
      star_starts_(noding_.vertex_count + 1),
      stars_(face_count()),
      loop_of_face_(face_count()) {
  for (Index face = 0; face < face_count(); ++face) ++star_starts_[vertex(face)];
  std::partial_sum(star_starts_.begin(), star_starts_.end(), star_starts_.begin());
  for (Index face = 0; face < face_count(); ++face) stars_[--star_starts_[vertex(face)]] = face;
  for (Index at = 0; at < noding_.vertex_count; ++at) {
    if (star(at).size() > 2) sort_star(std::span(stars_).subspan(star_starts_[at], star(at).size()));
  }
  find_paths_around();
}

void PlanarGraph::sort_star(std::span<Index> faces) const {
  std::vector<std::pair<double, Index>> rays;
  for (const Index face : faces) rays.emplace_back(std::arg(edge_of(face).direction(false)), face);
  std::ranges::sort(rays);
  // A bundle of tangent edges must not straddle the cut of the angle.
  if (rays[0].first + two_pi - rays.back().first < tangent_angle) {
    for (auto& ray : rays) ray.first += ray.first < -pi + tangent_angle ? two_pi : 0;
    std::ranges::sort(rays);
  }
  for (auto first = rays.begin(), end = first; first != rays.end(); first = end) {
    double distance = infinity;
    for (; end != rays.end() && (end == first || end->first - end[-1].first < tangent_angle); ++end) {
      const Edge edge = edge_of(end->second);
      distance = std::min(distance, share_of_chord * modulus(edge.end() - edge.start()));
    }
    if (end - first == 1) continue;
    const Complex common = std::polar(1.0, first->first);
    for (auto ray = first; ray != end; ++ray)
      ray->first = std::arg(offset_near(edge_of(ray->second), distance) / common);
    std::sort(first, end);
  }
  std::ranges::transform(rays, faces.begin(), [](const auto& ray) { return ray.second; });
}

std::vector<PlanarGraph::Loop> PlanarGraph::loops(const std::vector<bool>& is_wanted) const {
  const auto next = [&](Index face) {
    const std::span<const Index> faces = star(vertex(twin(face)));
    auto place = std::ranges::find(faces, twin(face));
    do {
      place = (place == faces.begin() ? faces.end() : place) - 1;
    } while (!is_wanted[*place] && !is_wanted[twin(*place)]);
    return *place;
  };
  std::vector<Loop> found;
  std::vector<bool> is_seen(face_count());
  for (Index first = 0; first < face_count(); ++first) {
    if (!is_wanted[first] || is_seen[first]) continue;
    Loop& loop = found.emplace_back();
    for (Index face = first; !is_seen[face]; face = next(face)) {
      is_seen[face] = true;
      loop.push_back(face);
    }
  }
  return found;
}

Path PlanarGraph::path_of(const Loop& loop) const {
  Path path;
  for (const Index face : loop) path.edges.push_back(edge_of(face));
  return path;
}

bool PlanarGraph::encloses(const Loop& loop, double area) const {
  if (!(area > 0)) return false;
  // The area of a loop round slits alone is rounding.
  Loop sorted = loop;
  std::ranges::sort(sorted);
  return std::ranges::any_of(loop,
                             [&](Index face) { return !std::ranges::binary_search(sorted, twin(face)); });
}

void PlanarGraph::find_paths_around() {
  const std::vector<Loop> all = loops(std::vector(face_count(), true));
  for (Index loop = 0; loop < std::ssize(all); ++loop) {
    for (const Index face : all[loop]) loop_of_face_[face] = loop;
  }
  Components linked(std::ssize(paths_));
  for (Index face = 0; face < face_count(); ++face) {
    for (const Noding::Trace& trace : traces(face))
      linked.join(trace.path, traces(star(vertex(face))[0])[0].path);
  }
  // Of paths that meet, the loop with the least area goes round them all.
  std::vector<std::pair<double, Index>> outermost(paths_.size(), {infinity, -1});
  for (Index loop = 0; loop < std::ssize(all); ++loop) {
    auto& least = outermost[linked.root(traces(all[loop][0])[0].path)];
    least = std::min(least, {path_of(all[loop]).area(), loop});
  }
  around_.resize(all.size());
  std::vector<bool> is_known(all.size());
  std::vector<Index> waiting;
  for (Index path = 0; path < std::ssize(paths_); ++path) {
    const Index loop = outermost[path].second;
    if (loop < 0) continue;
    around_[loop] = arrangement_.paths_around(path);
    std::erase_if(around_[loop], [&](Index other) { return linked.root(other) == path; });
    is_known[loop] = true;
    waiting.push_back(loop);
  }
  while (!waiting.empty()) {
    const Index loop = waiting.back();
    waiting.pop_back();
    for (const Index face : all[loop]) {
      const Index beyond = loop_of_face_[twin(face)];
      if (is_known[beyond]) continue;
      std::vector<Index>& paths = around_[beyond] = around_[loop];
      for (const Noding::Trace& trace : traces(face)) {
        if (!paths_[trace.path]->is_slit && std::erase(paths, trace.path) == 0) paths.push_back(trace.path);
      }
      std::ranges::sort(paths);
      is_known[beyond] = true;
      waiting.push_back(beyond);
    }
  }
}

std::vector<PlanarGraph::Cell> PlanarGraph::cells(const std::vector<bool>& is_wanted) const {
  Components linked(noding_.vertex_count);
  for (Index face = 0; face < face_count(); ++face) {
    if (is_wanted[face]) linked.join(vertex(face), vertex(twin(face)));
  }
  std::vector<Cell> found;
  std::vector<Path> rims;
  std::vector<double> areas;
  std::vector<Loop> holes;
  for (Loop& loop : loops(is_wanted)) {
    Path path = path_of(loop);
    if (const double area = path.area(); encloses(loop, area)) {
      rims.push_back(std::move(path));
      areas.push_back(area);
      found.push_back({{std::move(loop)}, true});
    } else {
      holes.push_back(std::move(loop));
    }
  }
  std::vector<const Path*> pointers(rims.size());
  std::ranges::transform(rims, pointers.begin(), [](const Path& rim) { return &rim; });
  const Arrangement nesting(pointers);
  Cell outside{{}, false};
  for (Loop& hole : holes) {
    std::vector<Index> around = nesting.paths_around(edge_of(hole[0]).start());
    std::erase_if(around, [&](Index cell) {
      return linked.root(vertex(found[cell].loops[0][0])) == linked.root(vertex(hole[0]));
    });
    const auto smallest = std::ranges::min_element(around, {}, [&](Index cell) { return areas[cell]; });
    (around.empty() ? outside : found[*smallest]).loops.push_back(std::move(hole));
  }
  if (!outside.loops.empty()) found.insert(found.begin(), std::move(outside));
  return found;
}

}  // namespace szego
