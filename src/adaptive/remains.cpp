#include "adaptive/remains.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <iterator>
#include <map>
#include <utility>

#include "base/parallel/parcel.hpp"
#include "mesh/spans.hpp"

namespace szego {
namespace {

/// The new index of each panel and each line, or −1.
struct Renumbering {
  std::vector<Index> panels, lines;
};

/// Adds to `to` all of `from` that refers to its panels and its lines, which `to` must have already.
void add_renumbered(const Remains& from, const Renumbering& map, Remains& to) {
  const auto renumbered = [&](std::vector<Index> numbers, Index each) {
    for (Index& number : numbers) {
      const Index line = number - each * std::ssize(from.panels);
      number = line < 0 ? map.panels[number / each] * each + number % each
                        : each * std::ssize(to.panels) + map.lines[line];
    }
    return numbers;
  };
  for (const auto& [line, k, first] : from.margin.strips) {
    if (std::min(map.lines[line], map.panels[k]) < 0) continue;
    to.margin.strips.push_back(
        {static_cast<int>(map.lines[line]), static_cast<int>(map.panels[k]), std::ssize(to.margin.values)});
    std::copy_n(&from.margin.values[first],
                from.margin.lines[line].is_row ? from.columns_of_panel : from.rows_of_panel,
                std::back_inserter(to.margin.values));
  }
  for (const auto& [row, column, value] : from.margin.entries) {
    if (std::min(map.lines[row], map.lines[column]) >= 0)
      to.margin.entries.push_back(
          {static_cast<int>(map.lines[row]), static_cast<int>(map.lines[column]), value});
  }
  for (const auto& [members, rows, columns, factor] : from.remainders) {
    if (rows.empty() && columns.empty()) continue;
    Remainder& remainder = to.remainders.emplace_back(Remainder{
        {}, renumbered(rows, from.rows_of_panel), renumbered(columns, from.columns_of_panel), factor});
    for (const Index k : members) {
      if (map.panels[k] >= 0) remainder.members.push_back(map.panels[k]);
    }
  }
  std::ranges::copy(renumbered(from.columns, from.columns_of_panel), std::back_inserter(to.columns));
}

std::vector<bool> panels_in_use(const Remains& remains, const BlockMatrix& block) {
  std::vector<bool> is_used(block.size());
  const auto use = [&](Index k) {
    if (k < block.size()) is_used[k] = is_used[block.partner(k)] = true;
  };
  for (const Index column : remains.columns) use(column / block.columns_of_panel);
  for (const Index row : remains.rows()) use(row / block.rows_of_panel);
  // One panel tells where a remainder of lines alone lies.
  for (const Remainder& remainder : remains.remainders) {
    if (!remainder.rows.empty() || !remainder.columns.empty()) use(remainder.members[0]);
  }
  return is_used;
}

}  // namespace

std::vector<Index> Remains::rows() const {
  std::vector<Index> all;
  for (const Remainder& remainder : remainders)
    all.insert(all.end(), remainder.rows.begin(), remainder.rows.end());
  return all;
}

Remains Remains::pruned(const BlockMatrix& block) const {
  Remains left{rows_of_panel, columns_of_panel};
  Renumbering map;
  const std::vector<bool> is_used = panels_in_use(*this, block);
  for (Index k = 0; k < block.size(); ++k) {
    map.panels.push_back(is_used[k] ? std::ssize(left.panels) : -1);
    if (!is_used[k]) continue;
    left.panels.push_back(panels[k]);
    std::ranges::copy(block.record_of(k), std::back_inserter(left.records));
  }
  for (const Remainder& remainder : remainders) {
    // By cell: the squares of the panels that go, for one that stays to take over.
    std::map<Index, double> squares;
    const auto cell_of = [&](Index k) { return block.mesh().cell_of(block.panels()[k]); };
    for (const Index k : remainder.members) squares[cell_of(k)] += is_used[k] ? 0 : panels[k].square;
    for (const Index k : remainder.members) {
      if (is_used[k]) left.panels[map.panels[k]].square += std::exchange(squares[cell_of(k)], 0);
    }
  }
  for (std::size_t line = 0; line < margin.lines.size(); ++line) {
    map.lines.push_back(is_active_line[line] ? std::ssize(left.margin.lines) : -1);
    if (is_active_line[line]) left.margin.lines.push_back(margin.lines[line]);
  }
  add_renumbered(*this, map, left);
  return left;
}

Remains merged(std::vector<Remains> parts) {
  Remains all{parts[0].rows_of_panel, parts[0].columns_of_panel};
  std::vector<Renumbering> maps(parts.size());
  std::vector<std::pair<std::size_t, std::size_t>> origins;
  std::map<Index, Index> lines;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    maps[part].panels.resize(parts[part].panels.size());
    for (std::size_t k = 0; k < parts[part].panels.size(); ++k) origins.emplace_back(part, k);
    for (const Margin::Line& line : parts[part].margin.lines) {
      const auto [place, is_new] = lines.try_emplace(line.key, std::ssize(all.margin.lines));
      if (is_new) all.margin.lines.push_back(line);
      maps[part].lines.push_back(place->second);
    }
  }
  std::ranges::sort(origins, comes_before,
                    [&](const auto& origin) { return parts[origin.first].panels[origin.second].span; });
  for (const auto& [part, k] : origins) {
    const Remains& from = parts[part];
    const std::size_t length = from.records.size() / from.panels.size();
    maps[part].panels[k] = std::ssize(all.panels);
    all.panels.push_back(from.panels[k]);
    std::ranges::copy(std::span(from.records).subspan(k * length, length), std::back_inserter(all.records));
  }
  for (std::size_t part = 0; part < parts.size(); ++part)
    add_renumbered(std::exchange(parts[part], {}), maps[part], all);
  return all;
}

void Remains::pack(std::vector<double>& parcel) const {
  szego::pack<Index>(std::array<Index, 3>{rows_of_panel, columns_of_panel, std::ssize(remainders)}, parcel);
  szego::pack<OnPanel>(panels, parcel);
  szego::pack<double>(records, parcel);
  szego::pack<Margin::Line>(margin.lines, parcel);
  szego::pack<Margin::Strip>(margin.strips, parcel);
  szego::pack<double>(margin.values, parcel);
  szego::pack<Margin::Entry>(margin.entries, parcel);
  szego::pack<Index>(columns, parcel);
  for (const Remainder& remainder : remainders) {
    const DenseMatrix& factor = remainder.factor;
    for (const std::vector<Index>& list :
         {remainder.members, remainder.rows, remainder.columns, {factor.rows(), factor.columns()}})
      szego::pack<Index>(list, parcel);
    szego::pack<double>({factor.data(), static_cast<std::size_t>(factor.rows() * factor.columns())}, parcel);
  }
}

Remains Remains::unpack(std::span<const double>& parcel) {
  const std::vector<Index> sizes = szego::unpack<Index>(parcel);
  Remains remains{static_cast<int>(sizes[0]), static_cast<int>(sizes[1]), szego::unpack<OnPanel>(parcel),
                  szego::unpack<double>(parcel)};
  remains.margin = {szego::unpack<Margin::Line>(parcel), szego::unpack<Margin::Strip>(parcel),
                    szego::unpack<double>(parcel), szego::unpack<Margin::Entry>(parcel)};
  remains.columns = szego::unpack<Index>(parcel);
  remains.remainders.resize(sizes[2]);
  for (Remainder& remainder : remains.remainders) {
    for (std::vector<Index>* list : {&remainder.members, &remainder.rows, &remainder.columns})
      *list = szego::unpack<Index>(parcel);
    const std::vector<Index> shape = szego::unpack<Index>(parcel);
    remainder.factor = DenseMatrix(shape[0], shape[1]);
    std::ranges::copy(szego::unpack<double>(parcel), remainder.factor.data());
  }
  return remains;
}

}  // namespace szego
