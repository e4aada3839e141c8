#include "study/case_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/periodic_fit.hpp"
#include "base/text/strings.hpp"
#include "study/case_drawings.hpp"

namespace szego {
namespace {

constexpr Index most_points_drawn = 2000;
// A point whose polar angle is this near to its t leaves nothing to choose.
constexpr double same_angle = 1e-3;

/// The vertices or rows that a boundary's t counts, if it counts any.
struct CountedPoints {
  std::vector<Complex> points{};
  const OutlineReading* table = nullptr;
};

CountedPoints counted_points(const Case& item, const std::string& section) {
  const std::string name = section.substr(0, section.find('.'));
  if (const Setting* file = item.find(item.is_general() ? name + ".file" : "domain." + name + "_file")) {
    const bool has_points =
        (item.is_general() || item.kind().name == "curves") && !item.study().table(*file).sketch;
    return {{}, has_points ? &outline_in(item, *file) : nullptr};
  }
  CountedPoints counted;
  for (std::size_t j = 0; j < item.study().boundaries.size(); ++j) {
    if (item.study().boundaries[j].name != name) continue;
    for (const Vertex& vertex : item.vertices(j)) counted.points.push_back(vertex.z);
  }
  return counted;
}

bool is_star_about(std::span<const Complex> points, Complex centre) {
  double net = 0;
  double total = 0;
  for (std::size_t j = 0; j < points.size(); ++j) {
    const double turn = std::arg((points[(j + 1) % points.size()] - centre) / (points[j] - centre));
    net += turn;
    total += std::abs(turn) < pi - same_angle ? std::abs(turn) : infinity;
  }
  return std::abs(net) > pi && total < std::abs(net) + same_angle;
}

/// The origin or else the centroid, if every ray from it meets the outline once.
std::optional<Complex> centre_of_rays(std::span<const Complex> points) {
  if (is_star_about(points, 0)) return 0;
  Complex moment = 0;
  double area = 0;
  for (std::size_t j = 1; j + 1 < points.size(); ++j) {
    const double piece = cross(points[j] - points[0], points[j + 1] - points[0]);
    area += piece;
    moment += piece * (points[j] + points[j + 1] - 2.0 * points[0]) / 3.0;
  }
  const Complex centroid = points[0] + moment / area;
  return is_star_about(points, centroid) ? std::optional(centroid) : std::nullopt;
}

void interpret_angle(const CountedPoints& counted, const std::string& column, PlacedData& placed) {
  const std::vector<Complex>& points =
      counted.table != nullptr ? counted.table->points().all() : counted.points;
  if (points.empty()) return;
  const std::optional<Complex> centre = centre_of_rays(points);
  const auto lag = [&](Index j) {
    return std::abs(nearest_branch(std::arg(points[j] - *centre) - grid_angle(j, std::ssize(points)), 0));
  };
  double largest_lag = centre ? 0 : pi;
  if (centre) {
    for (Index j = 0; j < std::ssize(points); ++j) largest_lag = std::max(largest_lag, lag(j));
  }
  const bool is_series = counted.table != nullptr && counted.table->curve();
  if (is_series && largest_lag < same_angle) return;
  // Even samples from the x-axis on have a parameter of their own, which people call an angle too.
  const bool has_own_angle = centre && is_series && counted.table->curve()->knots.empty() &&
                             !counted.table->curve()->reversed && lag(0) < same_angle;
  if (centre && !has_own_angle) {
    placed.centre = centre;
    placed.note = fmt::format(
        "{} was read as the polar angle about z = {}; head it t to count the outline's points instead",
        column, brief(*centre));
    return;
  }
  placed.note = fmt::format(
      "{} was read as t, which is 2*pi*j/n at the outline's point j, and not as a polar angle{}; head it t "
      "to confirm that",
      column,
      centre ? fmt::format(", from which that differs by up to {:.2g} degrees", largest_lag / one_degree)
             : ", which would not fix a point of this outline");
}

void add_outline(const Case& item, const Setting& file, TableFindings& found) {
  const auto add = [&](const std::string& account, const std::vector<std::string>& doubts) {
    found.account += account;
    for (const std::string& doubt : doubts)
      found.notes.push_back(fmt::format("{}: {}: {}", file.key->path(), file.text, doubt));
  };
  if (const auto drawing = drawing_in(item, file)) {
    found.fit_distance = std::fmax(found.fit_distance, drawing->moved);
    return add(drawing->account, drawing->doubts);
  }
  const OutlineReading& reading = outline_in(item, file);
  add(reading.account(), reading.doubts());
  found.fit_distance = std::fmax(found.fit_distance, reading.fit_distance());
  found.polygon_distance = std::fmax(found.polygon_distance, reading.polygon_distance());
  found.needs_panels = found.needs_panels || !reading.curve();
  try {
    if (item.method() == Method::conformal) static_cast<void>(reading.nearest_curve());
  } catch (const InputError&) {
    found.defies_the_map = true;
  }
}

void add_data(const Case& item, const Setting& file, TableFindings& found) {
  const PlacedData placed = data_in(item, file);
  found.account += placed.reading->account + (placed.centre ? ", in the polar angle" : "");
  for (const std::string& note : {placed.note, placed.reading->note}) {
    if (!note.empty()) found.notes.push_back(note);
  }
  found.data_fit_distance = std::fmax(found.data_fit_distance, placed.reading->distance);
  found.needs_panels = found.needs_panels || !placed.reading->of_angle;
}

}  // namespace

Join join_of(const Case& item, const Setting& file) {
  const Setting* join =
      item.find(file.key->section + (file.key->type == Key::data_file ? ".data_join" : ".join"));
  return join != nullptr ? static_cast<Join>(join->choice()) : Join::automatic;
}

const OutlineReading& outline_in(const Case& item, const Setting& file) {
  const StudyTable& table = item.study().table(file);
  const auto is_airfoil = item.study().equation->is_airfoil;
  const auto [entry, is_new] = table.outlines.try_emplace(
      {join_of(item, file), is_airfoil != nullptr && is_airfoil(item, file.key->section)});
  auto& [reading, fault] = entry->second;
  try {
    if (is_new)
      reading = std::make_shared<const OutlineReading>(table.numbers.points(), entry->first.first,
                                                       entry->first.second);
  } catch (const InputError& error) {
    fault = error.cause();
  }
  if (!reading) throw InputError(file.key->path(), file.text + ": " + fault);
  return *reading;
}

PlacedData data_in(const Case& item, const Setting& file) {
  const StudyTable& table = item.study().table(file);
  const CountedPoints counted = counted_points(item, file.key->section);
  PlacedData placed{nullptr};
  if (!table.numbers.angle_name.empty())
    interpret_angle(
        counted, fmt::format("the column '{}' of {}", excerpt(table.numbers.angle_name), file.text), placed);
  placed.shares_the_angle = !placed.centre && counted.table != nullptr && counted.table->curve();
  const Curve* curve = placed.shares_the_angle ? &*counted.table->curve() : nullptr;
  const std::pair key(join_of(item, file), curve);
  try {
    if (!table.data.contains(key))
      table.data.emplace(key, read_data(table.numbers, file.text, key.first, [curve](double t) {
                           return curve != nullptr ? curve->angle(t) : t;
                         }));
  } catch (const InputError& error) {
    throw InputError(file.key->path(), error.cause());
  }
  placed.reading = &table.data.at(key);
  return placed;
}

TableFindings findings_of(const Case& item) {
  TableFindings found;
  for (const Setting* file : item.fault() ? std::vector<const Setting*>() : item.files()) {
    const std::vector<std::string>& doubts = item.study().table(*file).numbers.doubts;
    found.notes.insert(found.notes.end(), doubts.begin(), doubts.end());
    if (file->key->type == Key::circles_file) continue;
    found.account += (found.account.empty() ? "" : "\n") + file->key->path() + ": ";
    try {
      (file->key->type == Key::curve_file ? add_outline : add_data)(item, *file, found);
    } catch (const InputError&) {
      found.account += refused_table;
    }
  }
  return found;
}

Method method_for(const Case& item) {
  if (item.method() == Method::panels || item.study().tables.empty()) return item.method();
  const TableFindings found = findings_of(item);
  if (item.method() == Method::automatic) return found.needs_panels ? Method::panels : Method::automatic;
  const bool needs_the_map =
      item.word("solver.method") == "conformal" ||
      std::ranges::any_of(std::array{"solver.basis", "solver.relation"},
                          [&](const char* key) { return item.find(key) != nullptr; }) ||
      item.options().K || item.options().K_of_N;
  return found.defies_the_map && !needs_the_map ? Method::panels : Method::conformal;
}

std::vector<Complex> table_points_of(const Case& item) {
  std::vector<Complex> some;
  for (const Setting* file : item.files()) {
    if (file->key->type != Key::curve_file || item.study().table(*file).sketch) continue;
    const TablePoints& points = outline_in(item, *file).points();
    for (const Index j : spread_indices(points.size(), most_points_drawn)) some.push_back(points[j]);
  }
  return some;
}

}  // namespace szego
