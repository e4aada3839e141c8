// The rows beside the relation. With W = V less its loop's ramp, the flux through a stretch of wall is σ·[V].
//
//     Kirchhoff:   Σ σ·(W after − W before) = 0    round a vertex at which u is not held
//     conductor:   Σ σ·[V] = the given flux        over the faces of a floating part
//     tip:         f before = f after              at the tip of a slit
//     net flux:    Σ Q = 0                         over the loops of a cell

#include "equations/laplace/relation/constraints.hpp"

#include <algorithm>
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

class ConstraintList {
 public:
  ConstraintList(const Border& border, const Mesh& mesh, const DofMap& dofs)
      : mesh_(mesh), border_(border), dofs_(dofs), slots_(mesh, dofs) {}

  /// A flux could otherwise enter at any vertex where u is not held.
  void add_kirchhoff_rows() {
    for (Index face = 0; face < std::ssize(border_.faces); ++face) {
      const Face& first = border_.faces[face];
      if (!leads_fan(border_, face) || (!dofs_.starts_arc(face) && !first.joins())) continue;
      const Fan fan = fan_of(border_, face);
      if (std::ranges::none_of(fan.wedges, [&](Index wedge) { return dofs_.starts_arc(wedge); })) continue;
      // Round a loop of Neumann conditions, the flux is known from the data.
      const bool is_idle =
          dofs_.is_whole(border_, first.loop) && dofs_.flux_scalars[first.loop] < 0 &&
          std::ranges::none_of(border_.faces_of(border_.loops[first.loop]), [&](const Face& side) {
            return side.is_interface() || border_.on(side).is_robin;
          });
      if (!is_idle && is_free(fan)) list_.push_back(kirchhoff_sum(border_, dofs_, slots_, fan));
    }
  }

  /// The flux that a good conductor exchanges with the rest is a tiny part of each Kirchhoff row on it. Their
  /// sum holds that part alone.
  void add_balances() {
    for (Index number = 0; number < std::ssize(border_.cells); ++number) {
      const Cell& cell = border_.cells[number];
      if (border_.known(cell).level_owner == number && !border_.known(cell).has_dirichlet &&
          border_.cells.size() > 1)
        add_balance(cells_like(number));
    }
  }

  void add_conductors(double scale) {
    for (const Conductor& conductor : dofs_.conductors) {
      if (conductor.is_whole_loop) continue;
      Constraint& sum =
          list_.emplace_back(Constraint{.right = conductor.flux / scale, .face = conductor.faces[0]});
      std::set<Index> fans;
      for (const Index number : conductor.faces) {
        const Face& face = border_.faces[number];
        sum.terms.emplace_back(slots_.flux_slot(face.loop),
                               border_.cell_of(face).sigma() * face.length / border_.loops[face.loop].length);
        sum.loops.push_back(face.loop);
        fans.insert({number, fan_of(border_, border_.next(number)).wedges[0]});
      }
      for (const Index first : fans) add(kirchhoff_sum(border_, dofs_, slots_, fan_of(border_, first)), sum);
    }
  }

  /// The two faces of a slit give the same equations, which then admit ρ^−½ at its tip. Equal values rule
  /// that out.
  void add_tips(const PanelCompletion& completion) {
    for (Index face = 0; face < std::ssize(border_.faces); ++face) {
      if (!border_.corners[face].is_tip) continue;
      const Index loop = border_.faces[face].loop;
      const Index previous = border_.previous(face);
      const Index before = mesh_.face_starts[previous + 1] * order - 1;
      const Index after = mesh_.face_starts[face] * order;
      const auto is_given = [&](Given given) {
        return border_.conditions[previous].given == given && border_.conditions[face].given == given;
      };
      const bool is_held = mesh_.face_starts[face] < mesh_.face_starts[face + 1];
      const auto join = [&](double of_u, double of_v) {
        list_.push_back({{}, {loop}});
        if (is_held) {
          add_end_value(before / order, true, {of_u, of_v}, list_.back());
          add_end_value(after / order, false, {-of_u, -of_v}, list_.back());
          list_.back().terms.emplace_back(slots_.flux_slot(loop), after < before ? -of_v : 0);
        }
        if (border_.faces[face].is_interface())
          list_.back().loops.push_back(border_.faces[border_.faces[face].twin].loop);
      };
      if (is_given(Given::flux)) {
        // The condition already joins V across the tip, the more firmly the smaller a/b is. Only the unknown
        // is free.
        const auto sign_at = [&](Index node) { return is_held ? completion.robin_sign(node) : 0; };
        const auto [earlier, later] = std::minmax(before, after);
        join(1, sign_at(later) != 0 ? sign_at(later) : sign_at(earlier));
        continue;
      }
      if (!is_given(Given::real_part)) join(1, 0);
      if (!is_given(Given::imaginary_part)) join(0, 1);
    }
  }

  void add_net_fluxes() {
    for (const Cell& cell : border_.cells) {
      if (*std::max_element(dofs_.flux_scalars.begin() + cell.first_loop,
                            dofs_.flux_scalars.begin() + cell.end_loop) >= 0)
        list_.push_back({net_flux_of(cell, 1).terms, {}, cell.number});
    }
  }

  std::vector<Constraint> take() {
    for (Constraint& constraint : list_) {
      std::ranges::sort(constraint.loops);
      constraint.loops.erase(std::unique(constraint.loops.begin(), constraint.loops.end()),
                             constraint.loops.end());
    }
    return std::move(list_);
  }

 private:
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
    for (Index loop = cell.first_loop; loop < cell.end_loop; ++loop) {
      sum.terms.emplace_back(slots_.flux_slot(loop), factor);
      sum.loops.push_back(loop);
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

  void add_balance(const std::set<Index>& cells) {
    std::set<Index> fans;
    Constraint sum;
    bool has_poor_neighbour = false;
    for (const Index number : cells) {
      for (const Face& face : border_.faces_of(border_.cells[number])) {
        const Fan fan = fan_of(border_, face.number);
        if (!is_free(fan)) return;
        has_poor_neighbour = has_poor_neighbour || border_.on(face).is_robin ||
                             (face.is_interface() && !cells.contains(border_.faces[face.twin].cell));
        if (std::ranges::any_of(fan.wedges, [&](Index wedge) { return dofs_.starts_arc(wedge); }))
          fans.insert(fan.is_closed ? std::ranges::min(fan.wedges) : fan.wedges[0]);
      }
      add(net_flux_of(border_.cells[number], -border_.cells[number].sigma()), sum);
    }
    if (fans.size() < 2 || !has_poor_neighbour) return;
    for (const Index first : fans) add(kirchhoff_sum(border_, dofs_, slots_, fan_of(border_, first)), sum);
    list_.push_back(std::move(sum));
  }

  const Mesh& mesh_;
  const Border& border_;
  const DofMap& dofs_;
  const BoundaryState slots_;
  std::vector<Constraint> list_;
};

}  // namespace

double Constraint::left(const BoundaryState& state) const {
  double sum = 0;
  for (const auto& [slot, factor] : terms) sum += factor * state[slot];
  return sum;
}

Index end_slot(const Border& border, const DofMap& dofs, const BoundaryState& slots, Index face) {
  const Index next = border.next(face);
  return dofs.starts_arc(next) ? slots.scalar_slot(dofs.arcs[dofs.arc_of_face[face]].scalar)
                               : slots.start_slot(next);
}

Constraint kirchhoff_sum(const Border& border, const DofMap& dofs, const BoundaryState& slots,
                         const Fan& fan) {
  Constraint sum{.face = fan.wedges[0]};
  const auto add_term = [&](Index face, bool at_end, double sign) {
    sum.terms.emplace_back(at_end ? end_slot(border, dofs, slots, face) : slots.start_slot(face),
                           sign * border.cell_of(border.faces[face]).sigma());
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

Imbalances imbalances_of(const Border& border, const Mesh& mesh, const DofMap& dofs,
                         const BoundaryState& state, double scale) {
  ConstraintList list(border, mesh, dofs);
  list.add_kirchhoff_rows();
  list.add_conductors(scale);
  list.add_net_fluxes();
  Imbalances found{std::vector<double>(border.faces.size()), std::vector<double>(border.cells.size())};
  for (const Constraint& row : list.take()) {
    if (row.cell < 0) {
      found.on_faces[row.face] += scale * (row.left(state) - row.right);
    } else {
      found.in_cells[row.cell] = -scale * border.cells[row.cell].sigma() * row.left(state);
    }
  }
  return found;
}

std::vector<Constraint> constraints_of(const Border& border, const Mesh& mesh, const DofMap& dofs,
                                       const PanelCompletion& completion, double scale) {
  ConstraintList list(border, mesh, dofs);
  list.add_kirchhoff_rows();
  list.add_balances();
  list.add_conductors(scale);
  list.add_tips(completion);
  list.add_net_fluxes();
  return list.take();
}

}  // namespace szego
