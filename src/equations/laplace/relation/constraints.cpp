// The rows beside the relation. With W = V less its loop's ramp, the flux through a stretch of wall is σ·[V].
//
//     Kirchhoff:   Σ σ·(W after − W before) = 0    round a vertex at which u is not held
//     conductor:   Σ σ·[V] = the given flux        over the faces of a floating part
//     tip:         f before = f after              at the tip of a slit
//     net flux:    Σ Q = 0                         over the loops of a cell

#include "equations/laplace/relation/constraints.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

namespace szego {
namespace {

// Cells within this factor of a good conductor count as part of it.
constexpr double like_conductivity = 10;

void add(const Constraint& part, Constraint& sum) {
  sum.terms.insert(sum.terms.end(), part.terms.begin(), part.terms.end());
  sum.loops.insert(sum.loops.end(), part.loops.begin(), part.loops.end());
}

/// The wedge for which leads_fan() holds.
Index leader_of(const Fan& fan) { return fan.is_closed ? std::ranges::min(fan.wedges) : fan.wedges[0]; }

class ConstraintList {
 public:
  ConstraintList(const Border& border, const MeshPart& part, const DofMap& dofs, const BoundaryState& slots)
      : part_(part), mesh_(part.mesh), border_(border), dofs_(dofs), slots_(slots) {
    for (const Span& span : mesh_.spans) {
      for (const bool at_end : {false, true}) {
        if (!span.touches(at_end)) continue;
        const Index face = at_end ? border.next(span.face) : span.face;
        if (dofs.starts_arc(face) || border.faces[face].is_interface())
          fans_.push_back(leader_of(fan_of(border, face)));
      }
    }
    fans_ = distinct(std::move(fans_));
  }

  /// A flux could otherwise enter at any vertex where u is not held.
  void add_kirchhoff_rows() {
    for (const Index face : fans_) {
      const Face& first = border_.faces[face];
      if (!dofs_.starts_arc(face) && !first.joins()) continue;
      const Fan fan = fan_of(border_, face);
      if (std::ranges::none_of(fan.wedges, [&](Index wedge) { return dofs_.starts_arc(wedge); })) continue;
      // Round a loop of Neumann conditions, the flux is known from the data.
      const bool is_idle =
          dofs_.is_whole(border_, first.loop) && dofs_.flux_scalars[first.loop] < 0 &&
          std::ranges::none_of(border_.faces_of(border_.loops[first.loop]), [&](const Face& side) {
            return side.is_interface() || border_.on(side).is_robin;
          });
      if (!is_idle && is_free(fan)) list_.push_back(kirchhoff_at(face));
    }
  }

  /// The flux that a good conductor exchanges with the rest is a tiny part of each Kirchhoff row on it. Their
  /// sum holds that part alone.
  void add_balances() {
    if (border_.cells.size() == 1) return;
    std::vector<Index> owners;
    for (const Index cell : part_.cells.keys()) owners.push_back(border_.known_parts[cell].level_owner);
    for (const Index face : fans_) {
      for (const Index wedge : fan_of(border_, face).wedges)
        owners.push_back(border_.known_parts[border_.faces[wedge].cell].level_owner);
    }
    for (const Index number : distinct(std::move(owners))) {
      if (!border_.known_parts[number].has_dirichlet) add_balance(number);
    }
  }

  void add_conductors(double scale) {
    for (const Conductor& conductor : dofs_.conductors) {
      if (conductor.is_whole_loop) continue;
      Constraint& sum =
          list_.emplace_back(Constraint{Constraint::key_of(Constraint::conductor, conductor.faces[0])});
      if (mesh_.has_start(conductor.faces[0])) sum.right = conductor.flux / scale;
      std::set<Index> fans;
      for (const Index number : conductor.faces) {
        const Face& face = border_.faces[number];
        if (mesh_.has_start(number))
          sum.terms.emplace_back(slots_.flux_slot(face.loop), border_.cell_of(face).sigma() * face.length /
                                                                  border_.loops[face.loop].length);
        sum.loops.push_back(face.loop);
        fans.insert({number, fan_of(border_, border_.next(number)).wedges[0]});
      }
      for (const Index first : fans) add(kirchhoff_at(first), sum);
    }
  }

  /// The two faces of a slit give the same equations, which then admit ρ^−½ at its tip. Equal values rule
  /// that out.
  void add_tips() {
    for (const Index face : tips()) {
      const Index loop = border_.faces[face].loop;
      const Index previous = border_.previous(face);
      const bool starts_loop = face == border_.loops[loop].first;
      const auto is_given = [&](Given given) {
        return border_.conditions[previous].given == given && border_.conditions[face].given == given;
      };
      const auto join = [&](Constraint::Kind kind, double of_u, double of_v) {
        Constraint& sum =
            list_.emplace_back(Constraint{.key = Constraint::key_of(kind, face), .loops = {loop}});
        if (const Index before = mesh_.panel_at(previous, true); before >= 0)
          add_end_value(before, true, {of_u, of_v}, sum);
        if (const Index after = mesh_.panel_at(face, false); after >= 0) {
          add_end_value(after, false, {-of_u, -of_v}, sum);
          sum.terms.emplace_back(slots_.flux_slot(loop), starts_loop ? -of_v : 0);
        }
        if (border_.faces[face].is_interface())
          sum.loops.push_back(border_.faces[border_.faces[face].twin].loop);
      };
      if (is_given(Given::flux)) {
        // The condition already joins V across the tip, the more firmly the smaller a/b is. Only the unknown
        // is free.
        std::array signs{robin_sign_at(face, false), robin_sign_at(previous, true)};
        if (starts_loop) std::swap(signs[0], signs[1]);
        join(Constraint::tip_in_u, 1, signs[0] != 0 ? signs[0] : signs[1]);
        continue;
      }
      if (!is_given(Given::real_part)) join(Constraint::tip_in_u, 1, 0);
      if (!is_given(Given::imaginary_part)) join(Constraint::tip_in_v, 0, 1);
    }
  }

  void add_net_fluxes() {
    for (const Index number : part_.cells.keys()) {
      const Cell& cell = border_.cells[number];
      if (std::any_of(dofs_.flux_scalars.begin() + cell.first_loop,
                      dofs_.flux_scalars.begin() + cell.end_loop, [](Index scalar) { return scalar >= 0; }))
        list_.push_back({Constraint::key_of(Constraint::net_flux, number), net_flux_of(cell, 1).terms});
    }
  }

  std::vector<Constraint> take() {
    std::erase_if(list_, [](const Constraint& constraint) { return constraint.terms.empty(); });
    for (Constraint& constraint : list_) constraint.loops = distinct(std::move(constraint.loops));
    std::ranges::sort(list_, {}, &Constraint::key);
    return std::move(list_);
  }

 private:
  [[nodiscard]] Constraint kirchhoff_at(Index face) const {
    return kirchhoff_sum(border_, mesh_, dofs_, slots_, fan_of(border_, face));
  }

  /// The faces that start at the tips beside own panels.
  [[nodiscard]] std::vector<Index> tips() const {
    std::vector<Index> faces;
    for (const Span& span : mesh_.spans) {
      for (const bool at_end : {false, true}) {
        if (span.touches(at_end) && border_.corner(span.face, at_end).is_tip)
          faces.push_back(at_end ? border_.next(span.face) : span.face);
      }
    }
    return distinct(std::move(faces));
  }

  /// Beside one end of a face, or 0 unless it has a Robin condition.
  [[nodiscard]] double robin_sign_at(Index number, bool at_end) const {
    constexpr double beside_end = 1e-6;
    const Face& face = border_.faces[number];
    if (!border_.on(face).is_robin) return 0;
    const ConditionValues values = border_.sample(face, at_end, std::array{beside_end});
    return robin_sign(values.a[0], values.b[0]);
  }

  /// Adds U and V at one end of a panel, times the two `factors`. A graded panel is so rough that its last
  /// node serves as well as its polynomial.
  void add_end_value(Index panel, bool at_end, Complex factors, Constraint& sum) const {
    AtNodes<double> weights{};
    weights[at_end ? order - 1 : 0] = 1;
    if (mesh_.spans[panel].power > 1) weights = gauss().interpolation(at_end ? 1 : -1);
    for (int j = 0; j < order; ++j) {
      if (weights[j] == 0) continue;
      sum.terms.emplace_back(2 * (panel * order + j), weights[j] * factors.real());
      sum.terms.emplace_back(2 * (panel * order + j) + 1, weights[j] * factors.imag());
    }
  }

  [[nodiscard]] bool is_free(const Fan& fan) const {
    const auto is_flux = [&](Index face) { return border_.conditions[face].given == Given::flux; };
    return fan.is_closed || (is_flux(fan.wedges[0]) && is_flux(border_.previous(fan.wedges.back())));
  }

  [[nodiscard]] Constraint net_flux_of(const Cell& cell, double factor) const {
    Constraint sum;
    const std::vector<Index>& own = part_.loops.keys();
    for (auto loop = std::ranges::lower_bound(own, cell.first_loop);
         loop != own.end() && *loop < cell.end_loop; ++loop) {
      if (!part_.keeps(*loop)) continue;
      sum.terms.emplace_back(slots_.flux_slot(*loop), factor);
      sum.loops.push_back(*loop);
    }
    return sum;
  }

  [[nodiscard]] std::set<Index> cells_like(Index first) const {
    std::set<Index> found{first};
    for (std::vector<Index> waiting{first}; !waiting.empty();) {
      const Cell& cell = border_.cells[waiting.back()];
      waiting.pop_back();
      for (const Face& face : border_.faces_of(cell)) {
        const Index other = face.joins() ? border_.faces[face.twin].cell : first;
        if (border_.known_parts[other].level_owner == first &&
            like_conductivity * border_.cells[other].sigma() > border_.cells[first].sigma() &&
            found.insert(other).second)
          waiting.push_back(other);
      }
    }
    return found;
  }

  void add_balance(Index owner) {
    const std::set<Index> cells = cells_like(owner);
    std::set<Index> fans;
    Constraint sum{Constraint::key_of(Constraint::balance, owner)};
    bool has_poor_neighbour = false;
    for (const Index number : cells) {
      for (const Face& face : border_.faces_of(border_.cells[number])) {
        const Fan fan = fan_of(border_, face.number);
        if (!is_free(fan)) return;
        has_poor_neighbour = has_poor_neighbour || border_.on(face).is_robin ||
                             (face.is_interface() && !cells.contains(border_.faces[face.twin].cell));
        if (std::ranges::any_of(fan.wedges, [&](Index wedge) { return dofs_.starts_arc(wedge); }))
          fans.insert(leader_of(fan));
      }
      add(net_flux_of(border_.cells[number], -border_.cells[number].sigma()), sum);
    }
    if (fans.size() < 2 || !has_poor_neighbour) return;
    for (const Index first : fans) add(kirchhoff_at(first), sum);
    list_.push_back(std::move(sum));
  }

  const MeshPart& part_;
  const Mesh& mesh_;
  const Border& border_;
  const DofMap& dofs_;
  const BoundaryState& slots_;
  /// The leading wedges of the fans at the ends of own panels, where an arc may start.
  std::vector<Index> fans_;
  std::vector<Constraint> list_;
};

}  // namespace

double Constraint::left(const BoundaryState& state) const {
  double sum = 0;
  for (const auto& [slot, factor] : terms) sum += factor * state[slot];
  return sum;
}

Index slot_at(const Mesh& mesh, const DofMap& dofs, const BoundaryState& slots, Index face, bool at_end) {
  const Index next = at_end ? mesh.layout->next(face) : face;
  if (at_end && dofs.starts_arc(next))
    return mesh.panel_at(face, true) < 0 ? -1 : slots.scalar_slot(dofs.arcs[dofs.arc_of_face[face]].scalar);
  const Index panel = mesh.panel_at(next, false);
  return panel < 0 ? -1 : slots.start_slot(panel);
}

Constraint kirchhoff_sum(const Border& border, const Mesh& mesh, const DofMap& dofs,
                         const BoundaryState& slots, const Fan& fan) {
  Constraint sum{Constraint::key_of(Constraint::kirchhoff, fan.wedges[0])};
  const auto add_term = [&](Index face, bool at_end, double sign) {
    if (const Index slot = slot_at(mesh, dofs, slots, face, at_end); slot >= 0)
      sum.terms.emplace_back(slot, sign * border.cell_of(border.faces[face]).sigma());
  };
  for (const Index wedge : fan.wedges) {
    for (const auto& [number, at_end] : {std::pair(wedge, false), {border.previous(wedge), true}}) {
      const Face& face = border.faces[number];
      sum.loops.push_back(face.loop);
      if (face.is_interface()) sum.loops.push_back(border.faces[face.twin].loop);
      if (border.on(face).given == Given::flux) add_term(number, at_end, at_end ? -1 : 1);
      if (face.role == Role::neumann_side && !face.joins()) add_term(face.twin, !at_end, at_end ? -1 : 1);
    }
  }
  return sum;
}

Imbalances imbalances_of(const Border& border, const MeshPart& part, const DofMap& dofs,
                         const BoundaryState& state, double scale) {
  ConstraintList list(border, part, dofs, state);
  list.add_kirchhoff_rows();
  list.add_conductors(scale);
  list.add_net_fluxes();
  Imbalances found{std::vector<double>(border.faces.size()), std::vector<double>(border.cells.size())};
  for (const Constraint& row : list.take()) {
    const double created = scale * (row.left(state) - row.right);
    if (row.kind() == Constraint::net_flux) {
      found.in_cells[row.number()] = -border.cells[row.number()].sigma() * created;
    } else {
      found.on_faces[row.number()] += created;
    }
  }
  part.comm.sum_each(found.on_faces);
  part.comm.sum_each(found.in_cells);
  return found;
}

std::vector<Constraint> constraints_of(const Border& border, const MeshPart& part, const DofMap& dofs,
                                       double scale) {
  const BoundaryState slots(part.mesh, dofs);
  ConstraintList list(border, part, dofs, slots);
  list.add_kirchhoff_rows();
  list.add_balances();
  list.add_conductors(scale);
  list.add_tips();
  list.add_net_fluxes();
  return list.take();
}

}  // namespace szego
