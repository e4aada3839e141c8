#include "equations/laplace/precondition/margin.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <set>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

namespace szego {
namespace {

std::vector<std::set<Index>> cells_of_scalars(const Border& border, const DofMap& dofs) {
  std::vector<std::set<Index>> cells(dofs.scalar_loops.size());
  for (const Face& face : border.faces) {
    const ConditionArc& arc = dofs.arcs[dofs.arc_of_face[face.number]];
    const auto add = [&](Index scalar, bool moves_v) {
      if (scalar < 0) return;
      cells[scalar].insert(face.cell);
      // A Neumann side takes V from its twin.
      if (moves_v && face.role == Role::dirichlet_side) cells[scalar].insert(border.faces[face.twin].cell);
    };
    for (const Index scalar : {arc.scalar, arc.own_level, arc.other_level})
      add(scalar, arc.given == Given::flux);
    add(dofs.flux_scalars[face.loop], true);
    add(dofs.constants[face.cell], false);
  }
  return cells;
}

/// By cell: the scalars whose columns reach it, each at the place of its colour, with −1 in the gaps. No two
/// of one colour reach the same cell, so one product gives the columns of them all.
struct Colouring {
  std::vector<Index> of_scalars;
  std::vector<std::vector<Index>> on_cells;
};

Colouring colouring_of(const Border& border, const DofMap& dofs) {
  Colouring found{{}, std::vector<std::vector<Index>>(border.cells.size())};
  for (const std::set<Index>& cells : cells_of_scalars(border, dofs)) {
    Index colour = 0;
    const auto is_taken = [&](Index cell) {
      return colour < std::ssize(found.on_cells[cell]) && found.on_cells[cell][colour] >= 0;
    };
    while (std::ranges::any_of(cells, is_taken)) ++colour;
    for (const Index cell : cells) {
      found.on_cells[cell].resize(std::max(std::ssize(found.on_cells[cell]), colour + 1), -1);
      found.on_cells[cell][colour] = std::ssize(found.of_scalars);
    }
    found.of_scalars.push_back(colour);
  }
  return found;
}

class MarginMaker {
 public:
  MarginMaker(const PanelRelation& relation, const RelationBlock& block)
      : relation_(relation), part_(relation.part()), mesh_(relation.mesh()), block_(block) {}

  void add_means() {
    for (Index k = 0; k < block_.size(); ++k) {
      for (const Index loop :
           distinct({mesh_.loop_of(block_.panels()[k]), mesh_.loop_of(block_.panels()[block_.partner(k)])})) {
        for (const int part : free_parts_of(loop)) {
          std::vector<double> strip(block_.columns_of_panel);
          for (Index j = 0; j < std::ssize(strip); ++j) {
            for (const auto& [node, value] : block_.terms_of(k * block_.columns_of_panel + j)) {
              if (mesh_.loop_of(node / order) == loop)
                strip[j] += squared(mesh_.weights[node]) * (part == 0 ? value.real() : value.imag()) /
                            root_weight(loop);
            }
          }
          add_strip(line_of(mean, 2 * loop + part), k, strip);
        }
      }
    }
  }

  void add_free_constants() {
    for (Index panel = 0; panel < mesh_.size(); ++panel) {
      const Index loop = mesh_.loop_of(panel);
      for (const int part : free_parts_of(loop)) {
        std::vector<double> strip(block_.rows_of_panel);
        for (Index j = 0; j < order; ++j)
          strip[2 * j + part] = mesh_.weights[panel * order + j] / root_weight(loop);
        add_strip(line_of(free_constant, 2 * loop + part), panel, strip);
      }
    }
  }

  void add_scalars() {
    const Colouring colours = colouring_of(relation_.border(), relation_.dofs());
    const std::vector<Index>& own = relation_.own_scalars();
    for (Index k = 0; k < std::ssize(own); ++k)
      margin_.lines[line_of(scalar, own[k])].own_column = mesh_.node_count() + k;
    const Index count = colours.of_scalars.empty() ? 0 : std::ranges::max(colours.of_scalars) + 1;
    std::vector<double> y(relation_.columns().local);
    std::vector<double> rows(relation_.rows().local);
    for (Index colour = 0; colour < count; ++colour) {
      for (Index k = 0; k < std::ssize(own); ++k)
        y[mesh_.node_count() + k] = colours.of_scalars[own[k]] == colour ? 1 : 0;
      relation_.multiply(y, rows, Precision::full);
      for (const MeshPart::Run& run : part_.runs) {
        const std::vector<Index>& scalars = colours.on_cells[mesh_.cell_of(run.panels.first)];
        if (colour < std::ssize(scalars) && scalars[colour] >= 0)
          add_column(line_of(scalar, scalars[colour]), run, rows);
      }
    }
  }

  void add_constraints() {
    const std::vector<double>& weights = relation_.column_weights();
    for (const Constraint& row : relation_.constraints()) {
      const int line = line_of(constraint, row.key);
      for (auto entry = row.at_nodes.begin(); entry != row.at_nodes.end();) {
        const Index panel = entry->first / order;
        std::vector<double> strip(block_.columns_of_panel);
        for (; entry != row.at_nodes.end() && entry->first / order == panel; ++entry)
          strip[entry->first % order] = entry->second / weights[entry->first];
        add_strip(line, panel, strip);
      }
      for (const auto& [number, entry] : row.at_scalars)
        margin_.entries.push_back(
            {line, line_of(scalar, number), entry / weights[relation_.column_of(number)]});
    }
  }

  Margin take() { return std::move(margin_); }

 private:
  enum Kind : std::uint8_t { mean, constraint, free_constant, scalar };
  // It has no factor in common with the usual numbers of ranks, so the keys of one kind spread over all.
  static constexpr Index kinds = 7;

  int line_of(Kind kind, Index number) {
    const Index key = number * kinds + kind;
    const auto [place, is_new] = lines_.try_emplace(key, margin_.lines.size());
    if (is_new) margin_.lines.push_back({key, kind == mean || kind == constraint});
    return place->second;
  }

  void add_strip(int line, Index k, std::span<const double> values) {
    if (std::ranges::all_of(values, [](double value) { return value == 0; })) return;
    margin_.strips.push_back({line, static_cast<int>(k), std::ssize(margin_.values)});
    margin_.values.insert(margin_.values.end(), values.begin(), values.end());
  }

  /// From a product's rows.
  void add_column(int line, const MeshPart::Run& run, std::span<const double> rows) {
    std::vector<double> strip(block_.rows_of_panel);
    std::array<double, 2> sums{};
    for (Index panel = run.panels.first; panel < run.panels.last; ++panel) {
      std::copy_n(&rows[2 * panel * order], 2 * order, strip.begin());
      for (int i = 0; i < 2 * order; ++i) sums[i % 2] += mesh_.weights[panel * order + i / 2] * strip[i];
      add_strip(line, panel, strip);
    }
    for (const int part : free_parts_of(run.loop))
      margin_.entries.push_back(
          {line_of(mean, 2 * run.loop + part), line, sums[part] / root_weight(run.loop)});
  }

  /// 0 is the real part.
  [[nodiscard]] std::vector<int> free_parts_of(Index loop) const {
    return relation_.dofs().anchored[loop] ? std::vector{1} : std::vector{0, 1};
  }
  [[nodiscard]] double root_weight(Index loop) const { return std::sqrt(part_.loop_weights[loop]); }

  const PanelRelation& relation_;
  const MeshPart& part_;
  const Mesh& mesh_;
  const RelationBlock& block_;
  Margin margin_;
  std::unordered_map<Index, int> lines_;
};

}  // namespace

Margin margin_of(const PanelRelation& relation, const RelationBlock& block, bool are_all) {
  MarginMaker maker(relation, block);
  maker.add_means();
  if (are_all) {
    maker.add_free_constants();
    maker.add_scalars();
    maker.add_constraints();
  }
  return maker.take();
}

}  // namespace szego
