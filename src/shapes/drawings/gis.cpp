#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text/limits.hpp"
#include "shapes/drawings/sketch/pen.hpp"
#include "shapes/drawings/sketch/scanner.hpp"

namespace szego {
namespace {

constexpr const char* taken_as_plane =
    "its coordinates look like degrees, and were taken as plane x and y; project it first if lengths and "
    "areas matter";

/// What GeoJSON and WKT share: nested lists of points.
class PointLists {
 public:
  PointLists() { sketch_.is_drafted = false; }

  Sketch& sketch() { return sketch_; }
  [[nodiscard]] bool fits_the_globe() const {
    return box_.low.real() >= -180 && box_.high.real() <= 360 && box_.low.imag() >= -90 &&
           box_.high.imag() <= 90;
  }
  static void require_depth(Index depth) {
    if (depth > limits::drawing_depth)
      throw InputError(fmt::format("it nests deeper than the limit of {}", limits::drawing_depth));
  }
  void note_third_coordinate(double value) {
    if (value != 0 && !std::exchange(has_heights_, true))
      sketch_.doubt("its points have a third coordinate, which was left out");
  }

  /// The lists that `add_rings` adds are those of one polygon.
  template <class Add>
  void add_polygon(const Add& add_rings) {
    const std::size_t first = sketch_.strokes.size();
    add_rings();
    const Index fill = sketch_.add_fill({});
    for (Sketch::Stroke& ring : std::span(sketch_.strokes).subspan(first)) ring.fill = fill;
  }

  /// The lists that `add_parts` adds make one curve, as far as each starts where the last has ended.
  template <class Add>
  void add_compound(const Add& add_parts) {
    const std::size_t first = sketch_.strokes.size();
    add_parts();
    std::vector<Sketch::Stroke> parts(sketch_.strokes.begin() + static_cast<Index>(first),
                                      sketch_.strokes.end());
    sketch_.strokes.resize(first);
    for (Sketch::Stroke& part : parts) {
      if (sketch_.strokes.size() == first ||
          sketch_.strokes.back().edges.back().end() != part.edges[0].start()) {
        sketch_.strokes.push_back(std::move(part));
        continue;
      }
      Sketch::Stroke& whole = sketch_.strokes.back();
      whole.edges.insert(whole.edges.end(), part.edges.begin(), part.edges.end());
      whole.is_closed = whole.edges.back().end() == whole.edges[0].start();
    }
  }

  /// With `has_arcs`, every second point lies on an arc between its neighbours.
  void add(std::span<const Complex> points, Index layer, bool is_ring, bool has_arcs = false) {
    if (points.empty()) return;
    if (has_arcs && points.size() % 2 == 0)
      throw InputError("a CIRCULARSTRING needs an odd number of points");
    Pen pen(sketch_, edges_, layer, {});
    pen.move_to(points[0]);
    for (std::size_t j = 1; j < points.size(); ++j) {
      box_.include(points[j]);
      if (!has_arcs) {
        pen.line_to(points[j]);
      } else if (j % 2 == 0 && points[j] == points[j - 2]) {
        pen.arc_to(points[j - 1], pi);
        pen.arc_to(points[j], pi);
      } else if (j % 2 == 0) {
        pen.arc_to(points[j],
                   2 * std::arg((points[j] - points[j - 1]) * std::conj(points[j - 1] - points[j - 2])));
      }
    }
    is_ring ? pen.close() : pen.lift();
  }

 private:
  Sketch sketch_;
  Index edges_ = 0;
  Box box_;
  bool has_heights_ = false;
};

using Json = nlohmann::json;

const Json& member(const Json& object, const char* name) {
  static const Json none;
  return object.is_object() && object.contains(name) ? object[name] : none;
}

void add_coordinates(const Json& list, Index levels, Index layer, bool is_ring, PointLists& lists) {
  if (!list.is_array()) throw InputError("the coordinates of a geometry are not lists of points");
  std::vector<Complex> points;
  for (const Json& item : list) {
    if (levels > 0) {
      add_coordinates(item, levels - 1, layer, is_ring, lists);
    } else if (item.is_array() && item.size() >= 2 &&
               std::all_of(item.begin(), item.end(), [](const Json& part) { return part.is_number(); })) {
      points.emplace_back(item[0].get<double>(), item[1].get<double>());
      if (item.size() > 2) lists.note_third_coordinate(item[2].get<double>());
    } else {
      throw InputError("a point of a geometry is not a list of two numbers");
    }
  }
  lists.add(points, layer, is_ring);
}

std::string name_of_feature(const Json& feature) {
  const Json& properties = member(feature, "properties");
  for (const Json* name : {&member(properties, "name"), &member(properties, "NAME"),
                           &member(properties, "Name"), &member(feature, "id")}) {
    if (name->is_string()) return name->get<std::string>();
    if (name->is_number()) return name->dump();
  }
  return "";
}

void add_object(const Json& object, const std::string& name, Index depth, PointLists& lists) {
  PointLists::require_depth(depth);
  if (object.is_null()) return;
  const std::string type =
      member(object, "type").is_string() ? member(object, "type").get<std::string>() : "";
  if (type == "Feature")
    return add_object(member(object, "geometry"), name_of_feature(object), depth + 1, lists);
  if (type == "FeatureCollection" || type == "GeometryCollection") {
    for (const Json& part : member(object, type == "FeatureCollection" ? "features" : "geometries"))
      add_object(part, name, depth + 1, lists);
    return;
  }
  const Index layer = lists.sketch().layer_number(name);
  if (type == "Point" || type == "MultiPoint")
    return lists.sketch().leave_out(layer, type, Sketch::Omission::harmless);
  const bool is_polygon = type == "Polygon" || type == "MultiPolygon";
  if (!is_polygon && type != "LineString" && type != "MultiLineString" && type != "LinearRing")
    throw InputError(fmt::format("'{}' is no type of GeoJSON", excerpt(type)));
  const Json& coordinates = member(object, "coordinates");
  const auto add_polygon = [&](const Json& rings) {
    lists.add_polygon([&] { add_coordinates(rings, 1, layer, true, lists); });
  };
  if (!is_polygon)
    return add_coordinates(coordinates, type == "MultiLineString" ? 1 : 0, layer, false, lists);
  if (type == "Polygon" || !coordinates.is_array()) return add_polygon(coordinates);
  for (const Json& rings : coordinates) add_polygon(rings);
}

void add_text(Scanner& scanner, std::string type, Index depth, PointLists& lists);

/// What stands in a pair of brackets: points, or further lists of the type `inner`.
void add_list(Scanner& scanner, const std::string& type, const std::string& inner, Index depth,
              PointLists& lists) {
  scanner.require('(');
  std::vector<Complex> points;
  do {
    if (!scanner.is_at_number()) {
      add_text(scanner, inner, depth + 1, lists);
      continue;
    }
    points.push_back(scanner.point());
    while (scanner.is_at_number()) lists.note_third_coordinate(scanner.number());
  } while (scanner.take(','));
  scanner.require(')');
  const Index layer = lists.sketch().layer_number("");
  if (!type.ends_with("point"))
    return lists.add(points, layer, type == "ring" || type.ends_with("polygon"), type == "circularstring");
  if (!points.empty()) lists.sketch().leave_out(layer, "POINT", Sketch::Omission::harmless);
}

/// A geometry, which has the given type unless it names its own.
void add_text(Scanner& scanner, std::string type, Index depth, PointLists& lists) {
  constexpr auto types = std::to_array<std::string_view>(
      {"point", "multipoint", "linestring", "multilinestring", "linearring", "polygon", "multipolygon",
       "triangle", "circularstring", "compoundcurve", "curvepolygon", "multicurve", "multisurface",
       "geometrycollection"});
  PointLists::require_depth(depth);
  for (std::string word = lowercase(scanner.word()); !word.empty(); word = lowercase(scanner.word())) {
    if (word == "empty") return;
    while (word.ends_with('z') || word.ends_with('m')) word.pop_back();
    if (word.empty()) continue;
    if (std::ranges::count(types, word) == 0)
      throw InputError(fmt::format("'{}' is no plane geometry of WKT", excerpt(word)));
    type = word;
  }
  if (type.empty()) scanner.refuse("a geometry such as POLYGON");
  if (type == "polygon" || type == "curvepolygon" || type == "triangle")
    return lists.add_polygon([&] { add_list(scanner, type, "ring", depth, lists); });
  if (type == "compoundcurve")
    return lists.add_compound([&] { add_list(scanner, type, "linestring", depth, lists); });
  add_list(scanner, type, type == "multipolygon" || type == "multisurface" ? "polygon" : type, depth, lists);
}

/// By its name, which ends in its number in the EPSG's register if it has one. The register keeps these two
/// ranges for projections; any other system may be in degrees.
bool is_projected(std::string_view system) {
  const std::string_view digits = system.substr(system.find_last_not_of("0123456789") + 1);
  const int code = digits.empty() || digits.size() > 5 ? 0 : std::stoi(std::string(digits));
  return (code >= 2000 && code < 4000) || (code >= 20000 && code < 33000);
}

}  // namespace

Sketch read_geojson(std::string_view text) {
  Json document;
  try {
    document = Json::parse(text);
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw InputError("it is not JSON: " + excerpt(cause.substr(cause.find(']') + 2), 120));
  }
  PointLists lists;
  add_object(document, "", 0, lists);
  // Older files name their system of coordinates, and null stands for none.
  const Json& system = member(member(member(document, "crs"), "properties"), "name");
  const bool is_geographic =
      !document.contains("crs") ||
      (!document["crs"].is_null() && !(system.is_string() && is_projected(system.get<std::string>())));
  if (is_geographic && lists.fits_the_globe()) lists.sketch().doubt(taken_as_plane);
  return std::move(lists.sketch());
}

Sketch read_wkt(std::string_view text) {
  PointLists lists;
  bool is_geographic = false;
  if (text = trim(text); lowercase(text.substr(0, 5)) == "srid=") {
    const std::string_view system = trim(text.substr(5, text.find(';') - 5));
    is_geographic = system != "0" && system != "-1" && !is_projected(system);
    text.remove_prefix(text.find(';') + 1);
  }
  for (Scanner scanner(text, " \t\n\r;"); scanner.peek() != '\0';) add_text(scanner, "", 0, lists);
  if (is_geographic && lists.fits_the_globe()) lists.sketch().doubt(taken_as_plane);
  return std::move(lists.sketch());
}

}  // namespace szego
