#include "equations/laplace/relation/dof_map.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <string>

#include "base/numerics/components.hpp"
#include "base/text/strings.hpp"
#include "mesh/fans.hpp"

namespace szego {
namespace {

bool is_floating(const Border& border, const Face& face) {
  return border.condition(face) == Condition::floating;
}

/// Floating faces with the same key share their constant.
std::pair<Index, Index> conductor_key(const Border& border, const Face& face) {
  return {border.on(face).rule, border.rule_of(face).is_of_loop ? 0 : face.outline};
}

bool starts_an_arc(const Border& border, Index face) {
  const Face& before = border.faces[border.previous(face)];
  const Face& after = border.faces[face];
  if (before.is_interface() || after.is_interface())
    return before.role != after.role || before.resistance != after.resistance ||
           border.next(after.twin) != before.twin;
  return border.on(before).given != border.on(after).given;
}

void require_insulated_conductors(const Border& border) {
  for (Index face = 0; face < std::ssize(border.faces); ++face) {
    const Face& first = border.faces[face];
    if (!border.holds_value(first)) continue;
    const Fan fan = fan_of(border, face);
    const Face& last = border.faces[border.previous(fan.wedges.back())];
    if (!border.holds_value(last) || (!is_floating(border, first) && !is_floating(border, last))) continue;
    const std::string key =
        border.rules[border.on((is_floating(border, first) ? first : last)).rule].key + ".condition";
    if (conductor_key(border, first) != conductor_key(border, last))
      throw InputError(
          key,
          fmt::format("a floating part must be insulated from other prescribed values by a neumann or robin "
                      "part, but they meet at z = {}",
                      brief(first.edge.start())));
    if (first.shift != last.shift && first.edge.start() == last.edge.end())
      throw InputError(
          key, fmt::format("it meets its own copy at z = {}, and so is a perfect conductor without end",
                           brief(first.edge.start())));
  }
}

class DofMapBuilder {
 public:
  DofMapBuilder(const Border& border, DofMap& dofs)
      : border_(border),
        dofs_(dofs),
        links_(std::ssize(border.cells)),
        is_coupled_(border.cells.size()),
        is_shared_(border.loops.size()) {}

  void build() {
    dofs_.arcs.reserve(border_.loops.size());
    dofs_.arc_of_face.resize(border_.faces.size());
    for (Index loop = 0; loop < std::ssize(border_.loops); ++loop) add_arcs(loop);
    find_conductors();
    link_cells();
    std::vector<bool> is_known;
    for (Index loop = 0; loop < std::ssize(border_.loops); ++loop) {
      const bool is_anchored = is_shared_[loop] || holds_level(loop);
      dofs_.anchored.push_back(is_anchored);
      is_known.push_back(!border_.is_laplace() || (!is_anchored && dofs_.is_whole(border_, loop)));
    }
    derive_fluxes(is_known);
    add_scalars(is_known);
    add_levels();
  }

 private:
  Index new_scalar(Index loop) {
    dofs_.scalar_loops.push_back(loop);
    return std::ssize(dofs_.scalar_loops) - 1;
  }

  void add_arcs(Index loop) {
    const Index count = border_.loops[loop].end - border_.loops[loop].first;
    Index face = border_.loops[loop].first;
    for (Index step = 0; step < count && !starts_an_arc(border_, face); ++step) face = border_.next(face);
    for (Index step = 0; step < count; ++step, face = border_.next(face)) {
      const Given given = border_.conditions[face].given;
      if (step == 0 || starts_an_arc(border_, face)) {
        Index& first = given == Given::real_part ? dofs_.first_real : dofs_.first_imaginary;
        if (!border_.is_laplace() && first < 0) first = std::ssize(dofs_.arcs);
        dofs_.arcs.push_back({border_.faces[face].loop, border_.faces[face].number, 0, given});
      }
      ++dofs_.arcs.back().faces;
      dofs_.arc_of_face[face] = std::ssize(dofs_.arcs) - 1;
    }
  }

  void find_conductors() {
    std::vector<double> errors;
    for (Index number = 0; number < std::ssize(border_.faces); ++number) {
      const Face& face = border_.faces[number];
      if (!is_floating(border_, face)) continue;
      const auto [place, is_new] =
          conductor_numbers_.try_emplace(conductor_key(border_, face), dofs_.conductors.size());
      if (is_new)
        dofs_.conductors.push_back({border_.on(face).rule,
                                    face.outline,
                                    -1,
                                    face.loop,
                                    {},
                                    false,
                                    border_.rule_of(face).condition->flux});
      errors.resize(dofs_.conductors.size());
      Conductor& conductor = dofs_.conductors[place->second];
      conductor.faces.push_back(number);
      conductor.flux -= border_.known_fluxes[face.number].value;
      errors[place->second] += border_.known_fluxes[face.number].error;
      if (face.loop == conductor.loop) continue;
      is_shared_[face.loop] = is_shared_[conductor.loop] = true;
      const Index host = border_.cell_of_loop(conductor.loop);
      if (host != face.cell) couple(host, face.cell);
      if (border_.cell_of(face).sigma() > border_.cells[host].sigma()) conductor.loop = face.loop;
    }
    for (std::size_t j = 0; j < errors.size(); ++j) {
      Conductor& conductor = dofs_.conductors[j];
      conductor.is_whole_loop = !is_shared_[conductor.loop] && dofs_.is_whole(border_, conductor.loop);
      if (std::abs(conductor.flux) <= errors[j]) conductor.flux = 0;
    }
  }

  void couple(Index cell, Index other) {
    links_.join(cell, other);
    is_coupled_[cell] = is_coupled_[other] = true;
  }

  [[nodiscard]] bool holds_level(const Face& face) const {
    if (!border_.is_laplace()) return dofs_.arc_of_face[face.number] == dofs_.first_real;
    return face.role == Role::wall &&
           (border_.on(face).is_robin || (border_.holds_value(face) && !is_floating(border_, face)));
  }
  [[nodiscard]] bool holds_level(Index loop) const {
    return std::ranges::any_of(border_.faces_of(border_.loops[loop]),
                               [&](const Face& face) { return holds_level(face); });
  }

  void link_cells() {
    for (const Face& face : border_.faces) {
      if (!face.is_interface()) continue;
      couple(face.cell, border_.faces[face.twin].cell);
      is_shared_[face.loop] = true;
    }
    dofs_.is_held.resize(border_.cells.size());
    for (const Face& face : border_.faces) {
      if (holds_level(face)) dofs_.is_held[links_.root(face.cell)] = true;
    }
    for (Index cell = 0; cell < std::ssize(border_.cells); ++cell)
      dofs_.is_held[cell] = dofs_.is_held[dofs_.pieces.emplace_back(links_.root(cell))];
  }

  /// An inclusion then costs no logarithm, and its flux is right at any contrast.
  void derive_fluxes(std::vector<bool>& is_known) {
    std::vector<Index> waiting;
    std::vector<Index> unknown_holes;
    for (const Cell& cell : border_.cells) {
      unknown_holes.push_back(
          std::count(is_known.begin() + cell.first_loop + 1, is_known.begin() + cell.end_loop, false));
      if (unknown_holes.back() == 0) waiting.push_back(cell.number);
    }
    while (!waiting.empty()) {
      const Index number = waiting.back();
      waiting.pop_back();
      const Index outer = border_.cells[number].first_loop;
      if (!is_coupled_[number] || border_.cells[number].is_unbounded || is_known[outer]) continue;
      is_known[outer] = true;
      dofs_.derived_fluxes.push_back(outer);
      const Face& face = border_.faces[border_.loops[outer].first];
      if (!face.is_interface() || !dofs_.is_whole(border_, outer)) continue;
      const Face& twin = border_.faces[face.twin];
      if (!dofs_.is_whole(border_, twin.loop)) continue;
      is_known[twin.loop] = true;
      dofs_.derived_fluxes.push_back(twin.loop);
      dofs_.inclusions.emplace_back(number, twin.loop);
      dofs_.anchored[twin.loop] = false;
      if (--unknown_holes[twin.cell] == 0) waiting.push_back(twin.cell);
    }
  }

  void add_scalars(const std::vector<bool>& is_known) {
    auto arc = dofs_.arcs.begin();
    for (Index loop = 0; loop < std::ssize(border_.loops); ++loop) {
      for (; arc != dofs_.arcs.end() && arc->loop == loop; ++arc) {
        const Face& face = border_.faces[arc->first_face];
        if (is_floating(border_, face)) {
          Conductor& conductor = conductor_of(face);
          if (conductor.scalar < 0) conductor.scalar = new_scalar(is_shared_[loop] ? -1 : loop);
          arc->scalar = conductor.scalar;
        } else if (arc->given != Given::real_part || (!border_.is_laplace() && !holds_level(face))) {
          arc->scalar = new_scalar(loop);
        }
      }
      dofs_.flux_scalars.push_back(is_known[loop] ? -1 : new_scalar(loop));
    }
  }

  Conductor& conductor_of(const Face& face) {
    return dofs_.conductors[conductor_numbers_.at(conductor_key(border_, face))];
  }

  /// Where a level is unknown, U's mean on the outer loop is 0 instead. A piece that nothing holds keeps one
  /// at 0.
  void add_levels() {
    dofs_.levels.assign(border_.cells.size(), -1);
    dofs_.constants = dofs_.levels;
    std::vector<bool> may_float = dofs_.is_held;
    std::vector<bool> is_inclusion(border_.cells.size());
    for (const auto& [cell, hole] : dofs_.inclusions) is_inclusion[cell] = true;
    for (Index number = 0; number < std::ssize(border_.cells); ++number) {
      const Cell& cell = border_.cells[number];
      const auto first = dofs_.anchored.begin() + cell.first_loop;
      const auto end = dofs_.anchored.begin() + cell.end_loop;
      if (is_coupled_[number] && border_.known(cell).level_owner == number &&
          !border_.known(cell).has_dirichlet) {
        if (may_float[dofs_.pieces[number]] || is_inclusion[number]) dofs_.levels[number] = new_scalar(-1);
        if (!is_inclusion[number]) may_float[dofs_.pieces[number]] = true;
        if (!cell.is_unbounded) *first = false;
      } else if (std::find(first, end, true) != end && (cell.is_unbounded || !*first)) {
        dofs_.constants[number] = new_scalar(-1);
      }
    }
    for (std::size_t cell = 0; cell < border_.cells.size(); ++cell)
      dofs_.levels[cell] = dofs_.levels[border_.known_parts[cell].level_owner];
    for (ConditionArc& arc : dofs_.arcs) {
      const Face& face = border_.faces[arc.first_face];
      arc.own_level = dofs_.levels[face.cell];
      if (face.role == Role::dirichlet_side) arc.other_level = dofs_.levels[border_.faces[face.twin].cell];
      if (is_floating(border_, face))
        arc.other_level = dofs_.levels[border_.cell_of_loop(conductor_of(face).loop)];
      if (arc.own_level == arc.other_level) arc.own_level = arc.other_level = -1;
    }
  }

  const Border& border_;
  DofMap& dofs_;
  Components links_;
  /// Whether a cell, or a loop, shares unknowns with another.
  std::vector<bool> is_coupled_, is_shared_;
  std::map<std::pair<Index, Index>, std::size_t> conductor_numbers_;
};

}  // namespace

DofMap::DofMap(const Border& border) {
  require_insulated_conductors(border);
  DofMapBuilder(border, *this).build();
}

std::vector<double> DofMap::levels_of_inclusions(const Border& border,
                                                 std::span<const Complex> loop_means) const {
  std::vector<double> found(border.cells.size());
  for (auto item = inclusions.rbegin(); item != inclusions.rend(); ++item)
    found[item->first] = found[border.cell_of_loop(item->second)] - loop_means[item->second].real();
  return found;
}

}  // namespace szego
