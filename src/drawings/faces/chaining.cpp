#include "drawings/faces/chaining.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <tuple>
#include <utility>
#include <variant>

#include "numerics/box_tree.hpp"
#include "numerics/components.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

// Shares of the drawing's extent: ends that are one point, and the widest gap that is closed.
constexpr double same_point = 1e-9;
constexpr double widest_gap = 1e-4;
// Edges are drawn twice if they agree to the lesser of these shares, of that extent and of their length.
constexpr double same_curve = 1e-6;
constexpr double same_curve_by_length = 1e-3;
// A gap of up to this share of the extent of the curves that it would close is no accident.
constexpr double suspect_gap = 0.1;
// Shares of a loop's extent: a side that is rounding, and the width of a loop that encloses nothing.
constexpr double shortest_side = 1e-6;
constexpr double shortest_surveyed_side = 1e-11;
constexpr double least_width = 1e-10;
// An end is compared with at most this many others.
constexpr std::size_t most_neighbours = 16;

Box box_round(Complex z, double reach) { return Box{z, z}.grown(reach); }

bool coincide(const Edge& one, const Edge& other, double within) {
  const auto is_near = [&](Complex a, Complex b) { return modulus(a - b) <= within; };
  return is_near(one.point(0.5), other.point(0.5)) &&
         ((is_near(one.start(), other.start()) && is_near(one.end(), other.end())) ||
          (is_near(one.start(), other.end()) && is_near(one.end(), other.start())));
}

class Chainer {
 public:
  Chainer(std::span<const Sketch::Stroke* const> strokes, bool is_drafted) : is_drafted_(is_drafted) {
    for (const bool is_closed : {true, false}) {
      for (const Sketch::Stroke* stroke : strokes) {
        for (const Edge& edge : stroke->edges) {
          if (stroke->is_closed != is_closed) break;
          links_.push_back({&edge, stroke});
          box_.include(edge.box());
        }
      }
    }
  }

  Chains run() {
    const std::vector<bool> is_repeat = find_repeats();
    std::vector<Link> open;
    for (std::size_t first = 0, end = 0; first < links_.size(); first = end) {
      const Sketch::Stroke& stroke = *links_[first].stroke;
      end = first + (stroke.is_closed ? stroke.edges.size() : 1);
      // Loops may share edges, so only one that is repeated whole is dropped.
      if (std::all_of(is_repeat.begin() + static_cast<Index>(first),
                      is_repeat.begin() + static_cast<Index>(end), [](bool flag) { return flag; }) &&
          (!stroke.is_closed || repeats_one_stroke(first, end))) {
        ++chains_.duplicates;
      } else if (stroke.is_closed) {
        add_loop(stroke.edges, stroke.layer);
      } else {
        open.push_back(links_[first]);
      }
    }
    links_ = std::move(open);
    chain_open_links();
    return std::move(chains_);
  }

 private:
  /// An edge. Among the open ones, link j has the ends 2j and 2j + 1.
  struct Link {
    const Edge* edge;
    const Sketch::Stroke* stroke;
  };
  using Pair = std::tuple<double, Index, Index>;

  [[nodiscard]] Complex place(Index end) const { return links_[end / 2].edge->vertex(end % 2 == 1).high; }

  std::vector<bool> find_repeats() {
    std::vector<Box> middles;
    for (const Link& link : links_) middles.push_back(box_round(link.edge->point(0.5), 0));
    const BoxTree tree(middles);
    std::vector<bool> is_repeat(links_.size());
    originals_.resize(links_.size());
    for (std::size_t j = 0; j < links_.size(); ++j) {
      if (is_repeat[j]) continue;
      const Edge& edge = *links_[j].edge;
      const double within = std::min(same_curve * box_.extent(), same_curve_by_length * edge.length());
      tree.for_each_meeting(middles[j].grown(within), [&](std::size_t other) {
        if (other <= j || links_[other].stroke == links_[j].stroke ||
            !coincide(edge, *links_[other].edge, within))
          return;
        is_repeat[other] = true;
        originals_[other] = links_[j].stroke;
      });
    }
    return is_repeat;
  }

  [[nodiscard]] bool repeats_one_stroke(std::size_t first, std::size_t end) const {
    return std::count(originals_.begin() + static_cast<Index>(first),
                      originals_.begin() + static_cast<Index>(end),
                      originals_[first]) == static_cast<Index>(end - first);
  }

  /// The pairs of some ends that lie within reach of each other, from the nearest.
  template <class Reach>
  [[nodiscard]] std::vector<Pair> pairs_among(const std::vector<Index>& ends, const Reach& reach_of) const {
    std::vector<Box> boxes;
    boxes.reserve(ends.size());
    for (const Index end : ends) boxes.push_back(box_round(place(end), 0));
    const BoxTree tree(boxes);
    std::vector<Pair> pairs;
    for (const Index end : ends) {
      std::vector<Pair> near;
      double reach = reach_of(end);
      Box query = box_round(place(end), reach);
      tree.for_each_meeting(query, [&](Index other) {
        const double gap = modulus(place(ends[other]) - place(end));
        if (ends[other] == end || gap > reach) return;
        near.emplace_back(gap, end, ends[other]);
        if (near.size() < 2 * most_neighbours) return;
        std::ranges::sort(near);
        near.resize(most_neighbours);
        reach = std::get<0>(near.back());
        query = reach > 0 ? box_round(place(end), reach) : Box{};
      });
      pairs.insert(pairs.end(), near.begin(), near.end());
    }
    std::ranges::sort(pairs);
    return pairs;
  }

  /// The ends at each node, by the node's root, without the links that dangle.
  [[nodiscard]] std::vector<std::vector<Index>> stars_of(Components& nodes, bool prunes) const {
    std::vector<std::vector<Index>> stars(nodes.size());
    for (Index end = 0; end < nodes.size(); ++end) {
      if (nodes.root(end) != nodes.root(end ^ 1)) stars[nodes.root(end)].push_back(end);
    }
    for (Index first = 0; first < nodes.size() && prunes; ++first) {
      for (Index node = first; stars[node].size() == 1;) {
        const Index other = stars[node][0] ^ 1;
        stars[node].clear();
        std::erase(stars[node = nodes.root(other)], other);
      }
    }
    return stars;
  }

  /// Joins loose ends in pairs, the nearest first, and returns those pairs.
  template <class Reach>
  std::vector<Pair> join_loose_ends(Components& nodes, const Reach& reach_of) const {
    std::vector<Index> loose;
    for (const std::vector<Index>& star : stars_of(nodes, false)) {
      if (star.size() == 1) loose.push_back(star[0]);
    }
    std::vector<bool> is_joined(nodes.size());
    std::vector<Pair> joined;
    for (const auto& [gap, end, other] : pairs_among(loose, reach_of)) {
      if (is_joined[end] || is_joined[other] || end == (other ^ 1)) continue;
      is_joined[end] = is_joined[other] = true;
      nodes.join(end, other);
      joined.emplace_back(gap, end, other);
    }
    return joined;
  }

  void refuse_wide_gap(Components nodes) const {
    Components curves = nodes;
    for (Index end = 0; end < nodes.size(); end += 2) curves.join(end, end + 1);
    std::map<Index, Box> boxes;
    for (Index end = 0; end < nodes.size(); ++end) boxes[curves.root(end)].include(place(end));
    const std::vector<Pair> gaps =
        join_loose_ends(nodes, [&](Index end) { return suspect_gap * boxes[curves.root(end)].extent(); });
    const std::vector<std::vector<Index>> stars = stars_of(nodes, true);
    for (auto gap = gaps.rbegin(); gap != gaps.rend(); ++gap) {
      const auto [width, end, other] = *gap;
      if (stars[nodes.root(end)].empty()) continue;
      throw InputError(
          fmt::format("a loop has a gap of {:.2g} between z = {} and {}, and szego closes only those of up "
                      "to {:.2g}; close it "
                      "in the drawing, or leave its layer out with `layers`",
                      width, brief(place(end)), brief(place(other)), widest_gap * box_.extent()));
    }
  }

  void chain_open_links() {
    Components nodes(2 * std::ssize(links_));
    std::vector<Index> ends(nodes.size());
    for (Index end = 0; end < nodes.size(); ++end) ends[end] = end;
    for (const auto& [gap, end, other] : pairs_among(ends, [&](Index) { return same_point * box_.extent(); }))
      nodes.join(end, other);
    chains_.gaps_closed =
        std::ssize(join_loose_ends(nodes, [&](Index) { return widest_gap * box_.extent(); }));
    refuse_wide_gap(nodes);
    const std::vector<std::vector<Index>> stars = stars_of(nodes, true);
    std::vector<bool> is_used(links_.size());
    for (const std::vector<Index>& star : stars) {
      if (star.size() > 2)
        throw InputError(fmt::format(
            "{} curves meet at z = {}, so they make no simple loops; choose among them with `layers`",
            star.size(), brief(place(star[0]))));
    }
    for (const std::vector<Index>& star : stars) {
      if (star.empty() || is_used[star[0] / 2]) continue;
      std::vector<Edge> edges;
      for (Index end = star[0]; !is_used[end / 2];) {
        is_used[end / 2] = true;
        edges.push_back(end % 2 == 0 ? *links_[end / 2].edge : links_[end / 2].edge->reversed());
        const std::vector<Index>& next = stars[nodes.root(end ^ 1)];
        end = next[next[0] == (end ^ 1) ? 1 : 0];
      }
      add_loop(std::move(edges), links_[star[0] / 2].stroke->layer);
    }
    const Sketch::Stroke* last = nullptr;
    for (Index link = 0; link < std::ssize(links_); ++link) {
      if (!is_used[link] && nodes.root(2 * link) != nodes.root(2 * link + 1) &&
          std::exchange(last, links_[link].stroke) != links_[link].stroke)
        chains_.strays.push_back(place(2 * link));
    }
  }

  /// Makes the edges meet. A line gives way to a curve, which so keeps its shape.
  void add_loop(std::vector<Edge> edges, Index layer) {
    const Complex start = edges[0].start();
    const double extent = Path{edges}.box().extent();
    const double shortest = std::max((is_drafted_ ? shortest_side : shortest_surveyed_side) * extent,
                                     64 * epsilon * modulus(start));
    std::erase_if(edges, [&](const Edge& edge) { return edge.length() < shortest; });
    for (std::size_t j = 0; j < edges.size(); ++j) {
      Edge& before = edges[j];
      Edge& after = edges[(j + 1) % edges.size()];
      const Complex gap = after.vertex(false) - before.vertex(true);
      if (gap == 0.0) continue;
      const double share = before.is_line() == after.is_line() ? 0.5 : (before.is_line() ? 1 : 0);
      const ExtendedPoint joint = before.vertex(true).moved(share * gap).high;
      chains_.moved = std::max(chains_.moved, std::max(share, 1 - share) * modulus(gap));
      before = before.between(before.vertex(false), joint);
      after = after.between(joint, after.vertex(true));
      before.smooth_end = after.smooth_start = false;
    }
    Path path{std::move(edges)};
    if (path.edges.size() < 2 || !(std::abs(path.area()) > least_width * extent * extent)) {
      // A figure of eight has no area either, and must be refused later.
      const auto is_off_axis = [&](const Edge& edge) {
        return std::abs(cross(edge.point(0.5) - start, path.edges[0].end() - start)) >
               least_width * extent * extent;
      };
      if (path.edges.size() < 2 || std::ranges::none_of(path.edges, is_off_axis))
        return chains_.strays.push_back(start);
    }
    chains_.loops.push_back({std::move(path), layer});
  }

  bool is_drafted_;
  std::vector<Link> links_;
  /// For a link that repeats another: that one's stroke.
  std::vector<const Sketch::Stroke*> originals_;
  Box box_;
  Chains chains_;
};

}  // namespace

Chains chain_strokes(std::span<const Sketch::Stroke* const> strokes, bool is_drafted) {
  return Chainer(strokes, is_drafted).run();
}

}  // namespace szego
