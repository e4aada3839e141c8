#include "panels/border/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <utility>

#include "cauchy/point_group.hpp"
#include "outline/arrangement.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

constexpr double least_relative_area = 1e-14;
constexpr Index most_candidates = 8;

/// One outline of one wall.
struct Member {
  const Wall* wall;
  Index number;

  [[nodiscard]] std::string name() const {
    return wall->outlines.size() == 1 ? "'" + wall->name + "'"
                                      : fmt::format("hole {} of '{}'", number, wall->name);
  }
  [[nodiscard]] const Path& path() const { return wall->outlines[number].path(); }
};

std::vector<Member> members_of(const GeneralProblem& problem) {
  if (problem.walls.empty()) throw InputError("boundary", "the domain needs at least one boundary");
  if (problem.far && !problem.unbounded)
    throw InputError("domain.far", "only an unbounded domain has a far field");
  if (problem.far && !problem.far_derivative) throw InputError("domain.far", "its derivative is missing");
  std::vector<Member> members;
  std::set<std::string> names;
  Index edges = 0;
  for (const Wall& wall : problem.walls) {
    if (!names.insert(wall.name).second) throw InputError(wall.name, "two boundaries have this name");
    if (wall.outlines.empty()) throw InputError(wall.name, "it has no shape");
    for (Index number = 0; number < std::ssize(wall.outlines); ++number)
      edges += std::ssize(members.emplace_back(Member{&wall, number}).path().edges);
    if (std::ssize(members) > limits::boundaries)
      throw InputError(
          wall.name, fmt::format("the domain has more boundaries than the limit of {}", limits::boundaries));
    if (edges > limits::vertices)
      throw InputError(wall.name,
                       fmt::format("the domain has more vertices than the limit of {}", limits::vertices));
  }
  const Wall& first = problem.walls[0];
  if (!problem.unbounded && (first.outlines.size() > 1 || first.outlines[0].path().is_slit)) {
    throw InputError(first.name,
                     "the first boundary of a bounded domain is the outer one, and must be one closed "
                     "curve; put that first, or set unbounded = true");
  }
  return members;
}

void require_no_contact(const Arrangement& arrangement, const std::vector<Member>& members) {
  const auto contact = arrangement.find_contact();
  if (!contact) return;
  const Member& second = members[contact->second];
  throw InputError(second.wall->name,
                   contact->first == contact->second
                       ? fmt::format("{} crosses, touches or retraces itself near z = {}", second.name(),
                                     brief(contact->place))
                       : fmt::format("{} and {} cross or touch near z = {}", members[contact->first].name(),
                                     second.name(), brief(contact->place)));
}

void require_holes_in_domain(const Arrangement& arrangement, const std::vector<Member>& members,
                             bool unbounded) {
  for (Index index = 0; index < std::ssize(members); ++index) {
    const Member& member = members[index];
    const std::vector<Index> around = arrangement.paths_around(index);
    const std::string place = brief(member.path().edges[0].start());
    const bool is_outer = index == 0 && !unbounded;
    if (!around.empty() && (is_outer || unbounded || around.back() > 0)) {
      throw InputError(
          member.wall->name,
          fmt::format("{} lies inside {}, at z = {}; {}", member.name(), members[around.back()].name(), place,
                      is_outer ? "the outer boundary must come first, so swap them"
                               : "that is a hole, and no part of the domain"));
    }
    if (around.empty() && !is_outer && !unbounded) {
      throw InputError(member.wall->name,
                       fmt::format("{} lies outside the outer boundary {}, at z = {}; the two are not nested",
                                   member.name(), members[0].name(), place));
    }
  }
}

/// A loop's logarithm is singular at its start, which is best kept away from other loops. The leftmost vertex
/// keeps the logarithm's cut short.
void start_in_the_open(Path& path, const Arrangement& arrangement, Index index) {
  const double extent = path.box().extent();
  const auto room = [&](Complex z) { return arrangement.clearance(z, index, extent / 4); };
  if (path.is_slit) {
    if (room(path.edges.back().end()) > 2 * room(path.edges[0].start())) path = path.reversed();
    return;
  }
  auto best = std::min_element(path.edges.begin(), path.edges.end(), [](const Edge& a, const Edge& b) {
    return a.start().real() < b.start().real();
  });
  double needed = 4 * room(best->start());
  for (Index j = 0; j < std::ssize(path.edges) && needed < extent / 4;
       j += 1 + std::ssize(path.edges) / most_candidates) {
    const double found = room(path.edges[j].start());
    if (found <= needed) continue;
    best = path.edges.begin() + j;
    needed = found;
  }
  std::rotate(path.edges.begin(), best, path.edges.end());
}

/// Neighbours in the plane become neighbours in memory and on a rank.
void sort_by_place(std::vector<Path>& paths) {
  if (std::ssize(paths) <= order) return;
  std::vector<Complex> starts(paths.size());
  std::ranges::transform(paths, starts.begin(), [](const Path& path) { return path.edges[0].start(); });
  std::vector<Path> sorted;
  for (const Index place : group_points(starts).places) {
    if (place >= 0) sorted.push_back(std::move(paths[place]));
  }
  paths = std::move(sorted);
}

}  // namespace

std::vector<std::vector<Path>> lay_out(const GeneralProblem& problem) {
  const std::vector<Member> members = members_of(problem);
  std::vector<const Path*> given(members.size());
  std::transform(members.begin(), members.end(), given.begin(),
                 [](const Member& member) { return &member.path(); });
  const Arrangement arrangement(given);
  require_no_contact(arrangement, members);
  require_holes_in_domain(arrangement, members, problem.unbounded);
  std::vector<std::vector<Path>> paths(problem.walls.size());
  for (Index index = 0; index < std::ssize(members); ++index) {
    const auto [wall, number] = members[index];
    Path path = *given[index];
    if (!path.is_slit) {
      const double area = path.area();
      if (std::abs(area) < least_relative_area * std::pow(path.box().extent(), 2))
        throw InputError(wall->name,
                         members[index].name() + " encloses no area; a line of no thickness is a slit");
      if ((area > 0) != (index == 0 && !problem.unbounded)) path = path.reversed();
    }
    start_in_the_open(path, arrangement, index);
    for (Edge& edge : path.edges) edge.side = wall->outlines.size() > 1 ? number : edge.side;
    paths[wall - problem.walls.data()].push_back(std::move(path));
  }
  for (std::vector<Path>& of_wall : paths) sort_by_place(of_wall);
  return paths;
}

}  // namespace szego
