#include "shapes/drawings/faces/chaining.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <numeric>
#include <utility>

#include "base/numerics/box_tree.hpp"
#include "shapes/drawings/faces/loose_ends.hpp"

namespace szego {
namespace {

// Shares of the drawing's extent and of their own length: edges that agree to the lesser are drawn twice.
constexpr double twice_by_extent = 1e-6;
constexpr double twice_by_length = 1e-3;
// Stray edges belong together if their boxes meet once they grow by this share.
constexpr double margin_of_stray = 0.05;

/// 1 if two edges are the same, −1 if one is the other reversed, and otherwise 0.
int coincidence(const Edge& one, const Edge& other, double within) {
  const auto is_near = [&](Complex a, Complex b) { return modulus(a - b) <= within; };
  if (!is_near(one.point(0.5), other.point(0.5))) return 0;
  if (is_near(one.start(), other.start()) && is_near(one.end(), other.end())) return 1;
  return is_near(one.start(), other.end()) && is_near(one.end(), other.start()) ? -1 : 0;
}

/// A point of stray edges that together sweep a greater area than the loops have. Those that run over the
/// loops, as centre lines do, do not count.
std::optional<Complex> lost_outline_among(std::vector<const Edge*> strays,
                                          std::span<const DrawnLoop* const> loops) {
  if (strays.empty()) return std::nullopt;
  Box kept;
  double kept_area = 0;
  for (const DrawnLoop* loop : loops) {
    kept.include(loop->path.box());
    kept_area += loop->area;
  }
  std::erase_if(strays, [&](const Edge* edge) { return kept.meets({edge->point(0.5), edge->point(0.5)}); });
  std::vector<Box> boxes;
  boxes.reserve(strays.size());
  for (const Edge* edge : strays) boxes.push_back(edge->box().grown(margin_of_stray * edge->length()));
  const BoxTree tree(boxes);
  Components groups(std::ssize(strays));
  for (Index j = 0; j < groups.size(); ++j)
    tree.for_each_meeting(boxes[j], [&](Index other) { groups.join(j, other); });
  std::map<Index, Box> spans;
  for (Index j = 0; j < groups.size(); ++j) spans[groups.root(j)].include(boxes[j]);
  std::map<Index, double> areas;
  for (Index j = 0; j < groups.size(); ++j) {
    const Complex centre = spans[groups.root(j)].centre();
    const Complex middle = strays[j]->point(0.5) - centre;
    double& area = areas[groups.root(j)];
    area +=
        std::abs(cross(strays[j]->start() - centre, middle) + cross(middle, strays[j]->end() - centre)) / 2;
    if (area > kept_area) return strays[groups.root(j)]->start();
  }
  return std::nullopt;
}

class Chainer {
 public:
  Chainer(std::span<const Sketch::Stroke* const> strokes, const Sketch& sketch) : slack_(sketch.slack()) {
    Box box;
    for (const bool is_closed : {true, false}) {
      for (const Sketch::Stroke* stroke : strokes) {
        if (stroke->is_closed != is_closed) continue;
        for (const Edge& edge : stroke->edges) box.include(edge.box());
        if (stroke->fill != Sketch::unfilled && sketch.fills[stroke->fill].is_hatch) {
          add_loop(stroke->edges, {stroke->layer, stroke->fill}, DrawnLoop::hatch);
          continue;
        }
        for (const Edge& edge : stroke->edges) edges_.push_back({&edge, stroke});
      }
    }
    extent_ = box.extent();
  }

  Chains run() {
    find_repeats();
    std::vector<LooseEdge> open;
    for (Index first = 0; first < std::ssize(edges_);) {
      const Sketch::Stroke& stroke = *edges_[first].stroke;
      if (stroke.is_closed) {
        add_closed_stroke(stroke, std::span(repeats_).subspan(first, stroke.edges.size()));
      } else if (repeats_[first].of != nullptr) {
        ++chains_.duplicates;
      } else {
        open.push_back(edges_[first]);
      }
      first += stroke.is_closed ? std::ssize(stroke.edges) : 1;
    }
    edges_ = std::move(open);
    chain_open_edges();
    return std::move(chains_);
  }

 private:
  struct Repeat {
    /// The stroke that has the edge first, if another has.
    const Sketch::Stroke* of = nullptr;
    bool is_reversed = false;
  };

  void find_repeats() {
    std::vector<Box> middles;
    for (const LooseEdge& loose : edges_) middles.push_back({loose.edge->point(0.5), loose.edge->point(0.5)});
    const BoxTree tree(middles);
    repeats_.resize(edges_.size());
    for (std::size_t j = 0; j < edges_.size(); ++j) {
      if (repeats_[j].of != nullptr) continue;
      const Edge& edge = *edges_[j].edge;
      const double within = std::min(twice_by_extent * extent_, twice_by_length * edge.length());
      tree.for_each_meeting(middles[j].grown(within), [&](std::size_t other) {
        if (other <= j || edges_[other].stroke == edges_[j].stroke) return;
        if (const int sense = coincidence(edge, *edges_[other].edge, within))
          repeats_[other] = {edges_[j].stroke, sense < 0};
      });
    }
  }

  /// Loops may share edges, so only one that is repeated whole is the same loop.
  void add_closed_stroke(const Sketch::Stroke& stroke, std::span<const Repeat> repeats) {
    const Sketch::Stroke* original = repeats[0].of;
    const bool is_repeat = original != nullptr && original->edges.size() == stroke.edges.size() &&
                           std::ranges::count(repeats, original, &Repeat::of) == std::ssize(repeats);
    if (!is_repeat) {
      if (add_loop(stroke.edges, {stroke.layer, stroke.fill}))
        loop_of_stroke_[&stroke] = chains_.loops.size() - 1;
      return;
    }
    ++chains_.duplicates;
    if (const auto loop = loop_of_stroke_.find(original); loop != loop_of_stroke_.end())
      chains_.loops[loop->second].instances.push_back({stroke.layer, stroke.fill, repeats[0].is_reversed});
  }

  /// Returns whether it encloses something.
  bool add_loop(std::vector<Edge> edges, DrawnLoop::Instance instance,
                DrawnLoop::Origin origin = DrawnLoop::curve) {
    const Complex start = edges[0].start();
    std::optional<DrawnLoop> loop = close_loop(std::move(edges), slack_, chains_.moved);
    if (!loop) {
      chains_.strays.push_back(start);
      return false;
    }
    loop->instances = {instance};
    loop->origin = origin;
    chains_.loops.push_back(std::move(*loop));
    return true;
  }

  void chain_open_edges() {
    LooseEnds ends(edges_, slack_, extent_);
    chains_.gaps_closed = ends.gaps_closed();
    std::vector<bool> is_chained(edges_.size());
    for (const std::vector<Index>& chain : ends.simple_chains()) {
      std::vector<Edge> edges;
      for (const Index end : chain) {
        is_chained[end / 2] = true;
        edges.push_back(end % 2 == 0 ? *edges_[end / 2].edge : edges_[end / 2].edge->reversed());
      }
      add_loop(std::move(edges), {edges_[chain[0] / 2].stroke->layer, Sketch::unfilled});
    }
    std::vector<Index> numbers;
    std::vector<LooseEdge> rest;
    for (Index edge = 0; edge < std::ssize(edges_); ++edge) {
      if (is_chained[edge] || ends.is_point(edge)) continue;
      numbers.push_back(edge);
      rest.push_back(edges_[edge]);
    }
    Web web = best_web(rest);
    std::vector<bool> is_free(2 * edges_.size());
    for (std::size_t j = 0; j < rest.size(); ++j) {
      for (const int end : {0, 1})
        is_free[2 * numbers[j] + end] = web.is_free[j][end] && web.parts[j] == Web::Part::stray;
    }
    ends.refuse_wide_gap(is_free);
    add_web(rest, std::move(web));
  }

  [[nodiscard]] std::optional<Complex> lost_outline(std::span<const LooseEdge> edges, const Web& web) const {
    std::vector<const Edge*> strays;
    for (std::size_t j = 0; j < edges.size(); ++j) {
      if (web.parts[j] == Web::Part::stray) strays.push_back(edges[j].edge);
    }
    std::vector<const DrawnLoop*> loops;
    for (const DrawnLoop& loop : chains_.loops) loops.push_back(&loop);
    for (const DrawnLoop& face : web.faces) loops.push_back(&face);
    return lost_outline_among(std::move(strays), loops);
  }

  /// Dimension lines overshoot each other too, so lines are trimmed only where the outline is lost without
  /// that.
  Web best_web(std::span<const LooseEdge> edges) {
    std::vector<const Path*> loops;
    for (const DrawnLoop& loop : chains_.loops) loops.push_back(&loop.path);
    Web web = web_of(edges, loops, slack_, extent_, false);
    chains_.lost_outline = lost_outline(edges, web);
    if (!chains_.lost_outline) return web;
    Web trimmed = web_of(edges, loops, slack_, extent_, true);
    const auto area_of = [](std::span<const DrawnLoop> some) {
      return std::accumulate(some.begin(), some.end(), 0.0,
                             [](double sum, const DrawnLoop& loop) { return sum + loop.area; });
    };
    if (!(area_of(trimmed.faces) > 2 * area_of(web.faces) + area_of(chains_.loops)) ||
        lost_outline(edges, trimmed))
      return web;
    chains_.lost_outline.reset();
    chains_.trimmed_face = std::ranges::max(trimmed.faces, {}, &DrawnLoop::area).path.edges[0].start();
    return trimmed;
  }

  void add_web(std::span<const LooseEdge> edges, Web web) {
    const Sketch::Stroke* last_stray = nullptr;
    for (std::size_t j = 0; j < edges.size(); ++j) {
      if (web.parts[j] == Web::Part::repeat) ++chains_.duplicates;
      if (web.parts[j] == Web::Part::stray && std::exchange(last_stray, edges[j].stroke) != edges[j].stroke)
        chains_.strays.push_back(edges[j].edge->start());
    }
    chains_.append({.loops = std::move(web.faces),
                    .moved = web.moved,
                    .annex = web.annex,
                    .inner_face = web.inner_face});
  }

  Slack slack_;
  double extent_;
  /// Those of closed strokes come first, and are dropped once they are loops.
  std::vector<LooseEdge> edges_;
  std::vector<Repeat> repeats_;
  std::map<const Sketch::Stroke*, std::size_t> loop_of_stroke_;
  Chains chains_;
};

}  // namespace

void Chains::append(Chains other) {
  std::ranges::move(other.loops, std::back_inserter(loops));
  gaps_closed += other.gaps_closed;
  duplicates += other.duplicates;
  moved = std::max(moved, other.moved);
  strays.insert(strays.end(), other.strays.begin(), other.strays.end());
  for (const auto place :
       {&Chains::lost_outline, &Chains::annex, &Chains::inner_face, &Chains::trimmed_face}) {
    if (other.*place) this->*place = other.*place;
  }
}

Chains chain_strokes(std::span<const Sketch::Stroke* const> strokes, const Sketch& sketch) {
  return Chainer(strokes, sketch).run();
}

}  // namespace szego
