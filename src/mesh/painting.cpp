#include "mesh/painting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

#include "base/text/strings.hpp"

namespace szego {
namespace {

bool has_trace_of(std::span<const Noding::Trace> traces, Index shape) {
  return std::ranges::find(traces, shape, &Noding::Trace::path) != traces.end();
}

}  // namespace

Painting::Painting(const GeneralProblem& problem, const Drawing& drawing, const PlanarGraph& graph)
    : problem_(problem),
      drawing_(drawing),
      shapes_(drawing.shapes()),
      graph_(graph),
      edge_counts_(shapes_.size()),
      sides_(graph.face_count()),
      wanted_(graph.face_count()) {
  if (const auto& contact = graph.noding().self_contact) {
    const Drawing::Shape& shape = shapes_[contact->first];
    throw InputError(drawing.key_of(shape), fmt::format("{} crosses, touches or retraces itself near z = {}",
                                                        drawing.name_of(shape), brief(contact->place)));
  }
  tally_walls();
  require_no_crossing();
  for (Index face = 0; face < graph.face_count(); ++face) {
    Side& side = sides_[face];
    side.is_in_domain = is_in_domain(graph.paths_around(face));
    if (const std::vector<Index> coats = coats_of(face); !coats.empty()) side.paint = coats.back();
    if (side.is_in_domain) side.wall = wall_of(face);
  }
  for (Index face = 0; face < graph.face_count(); ++face)
    wanted_[face] =
        side(face).is_in_domain &&
        (side(face).wall != nullptr || !side(PlanarGraph::twin(face)).is_in_domain || is_interface(face));
  require_every_wall_in_use();
  require_every_region_in_use();
}

void Painting::tally_walls() {
  for (Index face = 0; face < graph_.face_count(); face += 2) {
    const std::span<const Noding::Trace> traces = graph_.traces(face);
    for (const Noding::Trace& trace : traces) {
      if (shapes_[trace.path].wall < 0) continue;
      ++edge_counts_[trace.path];
      for (const Index other : graph_.paths_around(face)) {
        if (shapes_[other].wall >= 0 && !has_trace_of(traces, other)) ++tallies_[{trace.path, other}].inside;
      }
      for (const Noding::Trace& other : traces) {
        if (shapes_[other.path].wall >= 0 && other.path != trace.path)
          ++tallies_[{trace.path, other.path}].along;
      }
    }
  }
}

bool Painting::lies_within(Index shape, Index other) const {
  const auto found = tallies_.find({shape, other});
  return found != tallies_.end() && found->second.inside > 0 &&
         found->second.inside + found->second.along == edge_counts_[shape];
}

std::vector<Index> Painting::coats_of(Index face) const {
  std::vector<Index> coats;
  for (const Index shape : graph_.paths_around(face)) {
    if (shapes_[shape].region < 0) continue;
    if (!shapes_[shape].path->is_cut_out()) {
      coats.push_back(shape);
    } else if (!coats.empty()) {
      coats.pop_back();
    }
  }
  return coats;
}

/// A piece may be an island in a hole.
bool Painting::is_in_domain(const std::vector<Index>& around) const {
  if (drawing_.frame().kind != Frame::none && (around.empty() || around.back() + 1 != std::ssize(shapes_)))
    return false;
  const auto is_hole = [&](Index shape) {
    return shapes_[shape].wall >= 0 && !drawing_.is_outer(shapes_[shape]);
  };
  if ((problem_.unbounded || problem_.lattice) && std::ranges::none_of(around, is_hole)) return true;
  return std::ranges::any_of(around, [&](Index outer) {
    return drawing_.is_outer(shapes_[outer]) && std::ranges::all_of(around, [&](Index hole) {
             return !is_hole(hole) || lies_within(outer, hole);
           });
  });
}

/// A slit replaces a closed wall, and a later closed wall an earlier one.
const Noding::Trace* Painting::wall_of(Index face) const {
  const Noding::Trace* closed = nullptr;
  const Noding::Trace* slit = nullptr;
  for (const Noding::Trace& trace : graph_.traces(face)) {
    const Drawing::Shape& shape = shapes_[trace.path];
    if (shape.wall < 0) continue;
    if (!shape.path->is_slit) {
      if (std::ranges::binary_search(graph_.paths_around(face), trace.path) == drawing_.is_outer(shape))
        closed = &trace;
      continue;
    }
    if (slit != nullptr && !may_overlap(trace.path) && !may_overlap(slit->path))
      throw InputError(
          drawing_.key_of(shape),
          fmt::format("{} run along each other near z = {}; with overlap = true the later one holds there",
                      drawing_.names_of(shapes_[slit->path], shape), brief(trace.edge.point(0.5))));
    slit = &trace;
  }
  return slit != nullptr ? slit : closed;
}

/// Within one region it takes a contact resistance, or copies whose sources a formula gives.
bool Painting::is_interface(Index face) const {
  const Index region = region_of(face);
  if (region != region_of(PlanarGraph::twin(face))) return true;
  if (region < 0) return false;
  if (resistance(face) > 0) return true;
  return problem_.regions[region].source && !problem_.regions[region].source.constant() &&
         shapes_[side(face).paint].shift != shapes_[side(PlanarGraph::twin(face)).paint].shift;
}

bool Painting::is_on_rim(Index face) const {
  const std::vector<Index> beyond = coats_of(PlanarGraph::twin(face));
  const Edge& edge = graph_.traces(face)[0].edge;
  // A layer's path has upright ends, but the layer goes on.
  const bool is_upright =
      std::abs((edge.end() - edge.start()).imag()) > std::abs((edge.end() - edge.start()).real());
  return std::ranges::none_of(coats_of(face), [&](Index shape) {
    return shapes_[shape].region == region_of(face) &&
           (std::ranges::find(beyond, shape) != beyond.end() || (shapes_[shape].path->layer && is_upright));
  });
}

double Painting::resistance(Index face) const {
  double sum = 0;
  for (const Index own : {face, PlanarGraph::twin(face)}) {
    const double of_region = region_of(own) < 0 ? 0 : problem_.regions[region_of(own)].contact_resistance;
    if (of_region > 0 && is_on_rim(own)) sum += of_region;
  }
  return sum;
}

Complex Painting::common_point(Index shape, Index other) const {
  for (Index face = 0; face < graph_.face_count(); ++face) {
    const auto is_of_other = [&](Index next) { return has_trace_of(graph_.traces(next), other); };
    if (has_trace_of(graph_.traces(face), shape) &&
        std::ranges::any_of(graph_.star(graph_.vertex(face)), is_of_other))
      return PlanarGraph::along(face, graph_.traces(face)[0]).start();
  }
  return shapes_[shape].path->edges[0].start();
}

void Painting::refuse_crossing(Index shape, Index other, Complex place) const {
  const Drawing::Shape& first = shapes_[std::min(shape, other)];
  const Drawing::Shape& second = shapes_[std::max(shape, other)];
  throw InputError(drawing_.key_of(second),
                   fmt::format("{} cross near z = {}{}", drawing_.names_of(first, second), brief(place),
                               drawing_.is_outer(second) ? "" : "; if that is meant, set overlap = true"));
}

void Painting::require_no_crossing() const {
  for (const auto& [pair, tally] : tallies_) {
    const auto [shape, other] = pair;
    if (tally.inside > 0 && !lies_within(shape, other) && !may_overlap(shape) && !may_overlap(other))
      refuse_crossing(shape, other, common_point(shape, other));
  }
  for (Index vertex = 0; vertex < graph_.noding().vertex_count; ++vertex) {
    if (graph_.star(vertex).size() < 4) continue;
    std::vector<Index> slits;
    for (const Index face : graph_.star(vertex)) {
      for (const Noding::Trace& trace : graph_.traces(face)) {
        if (shapes_[trace.path].path->is_slit && !may_overlap(trace.path)) slits.push_back(trace.path);
      }
    }
    for (auto first = slits.begin(); first != slits.end(); ++first) {
      const auto last = std::find(first + 1, slits.end(), *first);
      const auto crossing = std::find_first_of(last, slits.end(), first + 1, last);
      if (crossing != slits.end()) refuse_crossing(*first, *crossing, common_point(*first, *crossing));
    }
  }
}

void Painting::refuse_idle_wall(Index idle) const {
  const Drawing::Shape& shape = shapes_[idle];
  const std::string name = drawing_.name_of(shape);
  const std::string place = brief(shape.path->edges[0].start());
  Index around = -1;
  Index along = -1;
  for (auto item = tallies_.lower_bound({idle, 0}); item != tallies_.end() && item->first.first == idle;
       ++item) {
    const Index other = item->first.second;
    if (lies_within(idle, other) && (drawing_.is_outer(shape) || !drawing_.is_outer(shapes_[other])))
      around = other;
    if (item->second.along > 0) along = other;
  }
  std::string cause = fmt::format("{} bounds no part of the domain, near z = {}", name, place);
  if (around >= 0) {
    const char* remedy =
        !drawing_.is_outer(shape) ? "that is a hole, and no part of the domain; an island needs piece = true"
        : drawing_.is_outer(shapes_[around]) ? "a piece must lie outside the rest of the domain"
                                             : "the outer boundary must come first, so swap them";
    cause = fmt::format("{} lies inside {}, at z = {}; {}", name, drawing_.name_of(shapes_[around]), place,
                        remedy);
  } else if (along >= 0) {
    cause = fmt::format("{} runs along {} near z = {}, and nothing of it is left to bound the domain", name,
                        drawing_.name_of(shapes_[along]), place);
  } else if (drawing_.is_outer(shape) && (problem_.unbounded || problem_.lattice)) {
    cause = fmt::format("{} lies in the domain, at z = {}; a piece of this one must be an island in a hole",
                        name, place);
  } else if (!drawing_.is_outer(shape) && drawing_.is_outer(shapes_[0]) && !tallies_.contains({idle, 0})) {
    cause = fmt::format(
        "{} lies outside the outer boundary {}, at z = {}; the two are not nested, and a separate piece "
        "needs piece = true",
        name, drawing_.name_of(shapes_[0]), place);
  }
  throw InputError(drawing_.key_of(shape), cause);
}

void Painting::require_every_wall_in_use() const {
  if (!problem_.walls.empty() && !problem_.walls[0].piece) {
    for (Index other = 1; other < std::ssize(shapes_); ++other) {
      if (drawing_.is_outer(shapes_[0]) && lies_within(0, other) && !drawing_.is_outer(shapes_[other]))
        refuse_idle_wall(0);
    }
  }
  // With overlap, some of a wall's many outlines may well be covered.
  const auto name_of = [&](Index shape) {
    return std::pair(shapes_[shape].wall, may_overlap(shape) ? 0 : shapes_[shape].outline);
  };
  std::set<std::pair<Index, Index>> in_use;
  for (Index face = 0; face < graph_.face_count(); ++face) {
    if (side(face).wall == nullptr) continue;
    const Side& other = side(PlanarGraph::twin(face));
    if (other.is_in_domain && other.wall == nullptr) refuse_idle_wall(side(face).wall->path);
    in_use.insert(name_of(side(face).wall->path));
  }
  for (Index shape = 0; shape < std::ssize(shapes_) && shapes_[shape].wall >= 0; ++shape) {
    if (!in_use.contains(name_of(shape))) refuse_idle_wall(shape);
  }
  if (std::ranges::find(wanted_, true) == wanted_.end())
    throw InputError("boundary", "the boundaries leave no domain");
}

void Painting::require_every_region_in_use() const {
  // For each region: itself if it shows, or else one that covers it, or −1.
  std::vector<Index> on_top(problem_.regions.size(), -1);
  for (Index face = 0; face < graph_.face_count(); ++face) {
    for (const Index shape : coats_of(face)) {
      const Index region = shapes_[shape].region;
      if (side(face).is_in_domain && on_top[region] != region) on_top[region] = region_of(face);
    }
  }
  for (const Drawing::Shape& shape : shapes_) {
    if (shape.region < 0 || on_top[shape.region] == shape.region) continue;
    const Material& region = problem_.regions[shape.region];
    const Path& given = region.outlines[0].path();
    const std::string place =
        given.layer
            ? "y = " + brief(std::isfinite(given.layer->above) ? given.layer->above : given.layer->below)
            : "z = " + brief(given.edges[0].start());
    throw InputError(
        region.name,
        on_top[shape.region] < 0
            ? fmt::format("the region '{}', at {}, lies outside the domain", region.name, place)
            : fmt::format(
                  "the region '{}', at {}, is painted over by '{}'; a later region covers an earlier one",
                  region.name, place, problem_.regions[on_top[shape.region]].name));
  }
}

std::vector<std::string> Painting::notes() const {
  std::vector<std::string> found = drawing_.notes();
  const Noding::NearMiss* nearest = nullptr;
  const auto is_drawn = [&](Index shape) { return shapes_[shape].wall >= 0 || shapes_[shape].region >= 0; };
  for (const Noding::NearMiss& miss : graph_.noding().near_misses) {
    // Two smooth walls that come close are an ordinary narrow gap.
    const bool is_suspect =
        miss.is_at_corner || shapes_[miss.first].region >= 0 || shapes_[miss.second].region >= 0;
    if (is_suspect && is_drawn(miss.first) && is_drawn(miss.second) &&
        (nearest == nullptr || miss.gap < nearest->gap))
      nearest = &miss;
  }
  if (nearest != nullptr) {
    found.push_back(
        fmt::format("{} nearly meet at z = {}, but are {:.1e} apart there, and were solved so; if they "
                    "should meet, give that point to all its digits",
                    drawing_.names_of(shapes_[nearest->first], shapes_[nearest->second]),
                    brief(nearest->place), nearest->gap));
  }
  std::set<Index> told;
  std::set<Index> merged;
  for (Index face = 0; face < graph_.face_count(); ++face) {
    for (const Noding::Trace& trace : graph_.traces(face)) {
      const Drawing::Shape& shape = shapes_[trace.path];
      const bool is_cut_off = shape.path->is_slit && !problem_.lattice && !may_overlap(trace.path) &&
                              !side(face).is_in_domain && !side(PlanarGraph::twin(face)).is_in_domain;
      if (is_cut_off && told.insert(trace.path).second)
        found.push_back(
            fmt::format("{} leaves the domain near z = {}, and only its part in the domain counts",
                        drawing_.name_of(shape), brief(trace.edge.point(0.5))));
      const bool is_swallowed = shape.region >= 0 && !shape.path->layer && side(face).is_in_domain &&
                                shape.region == region_of(face) && !wanted_[face] &&
                                shape.region == region_of(PlanarGraph::twin(face));
      if (is_swallowed && problem_.regions[shape.region].contact_resistance > 0 &&
          merged.insert(shape.region).second)
        found.push_back(fmt::format(
            "'{}' overlaps itself or its copy near z = {}, and was taken as one body there, with no contact "
            "resistance inside",
            drawing_.key_of(shape), brief(trace.edge.point(0.5))));
      const bool is_on_wall =
          shape.region >= 0 && shape.region == region_of(face) && side(face).wall != nullptr;
      if (is_on_wall && problem_.regions[shape.region].contact_resistance > 0 &&
          told.insert(trace.path).second)
        found.push_back(fmt::format(
            "the rim of {} runs along a boundary near z = {}, where its contact resistance does not "
            "apply; a robin condition gives a boundary one",
            drawing_.name_of(shape), brief(trace.edge.point(0.5))));
    }
  }
  return found;
}

}  // namespace szego
