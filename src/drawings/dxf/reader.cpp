#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "drawings/dxf/document.hpp"
#include "drawings/dxf/splines.hpp"
#include "numerics/angles.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

constexpr auto annotations = std::to_array<std::string_view>(
    {"TEXT", "MTEXT", "DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER",
     "MULTILEADER", "TOLERANCE", "ATTDEF", "ATTRIB", "POINT", "VIEWPORT", "XLINE", "RAY", "IMAGE", "WIPEOUT",
     "ACAD_TABLE", "OLE2FRAME"});
constexpr auto solids =
    std::to_array<std::string_view>({"3DSOLID", "3DFACE", "BODY", "MESH", "HELIX", "SURFACE",
                                     "EXTRUDEDSURFACE", "LOFTEDSURFACE", "REVOLVEDSURFACE", "SWEPTSURFACE"});
// An extrusion direction that leans by more takes an entity out of the plane.
constexpr double most_tilt = 1e-7;

// The flags of a POLYLINE, and that of a VERTEX which only steers a fitted spline.
constexpr Index closed_flag = 1;
constexpr Index spatial_flag = 8;
constexpr Index mesh_flags = 16 | 64;
constexpr Index frame_flag = 16;
constexpr Index external_flag = 4;

/// Exact at right angles.
Complex turn_of(double degrees) {
  const double quarters = std::round(degrees / 90);
  Complex turn = std::polar(1.0, (degrees - 90 * quarters) * one_degree);
  for (auto count = static_cast<int>(std::fmod(std::fmod(quarters, 4) + 4, 4)); count > 0; --count)
    turn = times_i(turn);
  return turn;
}

/// From one angle counter-clockwise to another. Equal ones mean a whole turn, and so does 2π with few digits.
double sweep_between(double first, double last, double whole) {
  if (std::abs(last - first - whole) < 1e-6 * whole) return whole;
  const double sweep = std::fmod(std::fmod(last - first, whole) + whole, whole);
  return sweep < 1e-13 * whole ? whole : sweep;
}

class DxfReader {
 public:
  explicit DxfReader(std::string_view text) : document_(text) {}

  Sketch read() {
    if (size_of(document_.entities, 0) > limits::drawing_entities)
      throw InputError(
          fmt::format("its blocks expand to more entities than the limit of {}", limits::drawing_entities));
    draw_all(document_.entities, {});
    return std::move(sketch_);
  }

 private:
  /// Where a block's entities go. A third coordinate becomes height + stretch·z.
  struct Placement {
    Affine transform{};
    double height = 0, stretch = 1;
    std::string layer = "0";
  };

  static double copies_of(const DxfRecord& insert) {
    return static_cast<double>(std::max<Index>(1, insert.whole(70))) *
           static_cast<double>(std::max<Index>(1, insert.whole(71)));
  }

  /// The groups that drawing them will visit, in entities of a usual length.
  double size_of(std::span<const DxfRecord> entities, Index depth) {
    constexpr double usual_groups = 64;
    if (depth > limits::drawing_depth)
      throw InputError(fmt::format("its blocks contain themselves, or nest deeper than the limit of {}",
                                   limits::drawing_depth));
    double size = 0;
    for (const DxfRecord& entity : entities) {
      size += std::max(1.0, static_cast<double>(entity.groups.size()) / usual_groups);
      const auto block =
          entity.type == "INSERT" ? document_.blocks.find(lowercase(entity.text(2))) : document_.blocks.end();
      if (block == document_.blocks.end()) continue;
      if (!sizes_.contains(block->first)) sizes_[block->first] = size_of(block->second.entities, depth + 1);
      size += copies_of(entity) * (1 + sizes_[block->first]);
    }
    return size;
  }

  void draw_all(std::span<const DxfRecord> entities, const Placement& placement) {
    for (auto entity = entities.begin(), end = entity; entity != entities.end(); entity = end) {
      end = std::find_if(entity + 1, entities.end(), [](const DxfRecord& next) {
        return next.type != "VERTEX" && next.type != "SEQEND";
      });
      try {
        if (entity->type != "SEQEND") draw(*entity, {entity + 1, end}, placement);
      } catch (const InputError& error) {
        if (!error.key().empty() || error.cause().starts_with("line ")) throw;
        throw InputError(fmt::format("line {}: {}: {}", entity->line, excerpt(entity->type), error.cause()));
      }
    }
  }

  void draw(const DxfRecord& entity, std::span<const DxfRecord> vertices, Placement placement) {
    using Omission = Sketch::Omission;
    if (const std::string own = entity.text(8, "0"); own != "0") placement.layer = own;
    const std::string type(entity.type);
    const Index layer = sketch_.layer_number(placement.layer);
    const std::string lower = lowercase(placement.layer);
    if (entity.whole(67) == 1) return sketch_.leave_out(layer, "in paper space", Omission::harmless);
    if (document_.hidden_layers.contains(lower) || lower == "defpoints" || entity.whole(60) == 1)
      return sketch_.leave_out(layer, "hidden", Omission::harmless);
    if (std::ranges::count(annotations, entity.type) > 0)
      return sketch_.leave_out(layer, type, Omission::harmless);
    const double up = entity.number(230, 1);
    const bool is_in_world =
        type == "LINE" || type == "SPLINE" || (type == "POLYLINE" && (entity.whole(70) & spatial_flag) != 0);
    if (std::ranges::count(solids, entity.type) > 0 ||
        (type == "POLYLINE" && (entity.whole(70) & mesh_flags) != 0))
      return sketch_.leave_out(layer, type, Omission::solid);
    if (!is_in_world && modulus(entity.point(210)) > most_tilt * std::abs(up))
      return sketch_.leave_out(layer, "tilted " + type, Omission::solid);
    // Seen from below, an entity's own x runs the other way.
    if (!is_in_world && type != "ELLIPSE" && up < 0) {
      placement.transform = placement.transform * Affine{0, -1};
      placement.stretch *= -1;
    }
    if (type == "INSERT") return insert(entity, layer, placement);
    Pen pen(sketch_, edges_, layer, placement.transform);
    std::vector<double> heights = entity.numbers(type == "LWPOLYLINE" ? 38 : 30);
    if (type == "POLYLINE" && is_in_world) heights.clear();
    for (const DxfRecord& vertex : is_in_world ? vertices : vertices.first(0))
      heights.push_back(vertex.number(30));
    if (type == "LINE") heights = {entity.number(30), entity.number(31)};
    if (heights.empty()) heights = {0.0};
    for (double& height : heights) height = placement.height + placement.stretch * height;
    pen.set_heights(std::ranges::min(heights), std::ranges::max(heights));
    if (!draw_curve(entity, vertices, pen)) sketch_.leave_out(layer, type, Omission::doubtful);
    pen.lift();
  }

  /// Returns whether it knows the type.
  bool draw_curve(const DxfRecord& entity, std::span<const DxfRecord> vertices, Pen& pen) {
    if (entity.type == "LINE") {
      pen.move_to(entity.point(10));
      pen.line_to(entity.point(11));
    } else if (entity.type == "CIRCLE" || entity.type == "ARC") {
      const double radius = std::abs(entity.number(40));
      const double sweep =
          entity.type == "ARC" ? sweep_between(entity.number(50), entity.number(51), 360) : 360;
      if (entity.type == "ARC" && entity.number(50) == entity.number(51, 360)) return false;
      const Complex arm = radius * turn_of(entity.type == "ARC" ? entity.number(50) : 0);
      draw_ellipse(entity.point(10), arm, times_i(arm), {0, sweep == 360 ? two_pi : sweep * one_degree},
                   radius * turn_of(entity.number(51)), pen);
    } else if (entity.type == "ELLIPSE") {
      const Complex major = entity.point(11);
      const Complex minor = std::copysign(entity.number(40, 1), entity.number(230, 1)) * times_i(major);
      const double last = entity.number(42, two_pi);
      draw_ellipse(entity.point(10), major, minor,
                   {entity.number(41), sweep_between(entity.number(41), last, two_pi)},
                   major * std::cos(last) + minor * std::sin(last), pen);
    } else if (entity.type == "LWPOLYLINE" || entity.type == "POLYLINE") {
      draw_polyline(entity, vertices, pen);
    } else if (entity.type == "SPLINE") {
      draw_spline(entity, pen);
    } else {
      return false;
    }
    return true;
  }

  /// `angles` are the first and the sweep, and `last_arm` leads from the centre to the end.
  static void draw_ellipse(Complex centre, Complex major, Complex minor, std::array<double, 2> angles,
                           Complex last_arm, Pen& pen) {
    if (angles[1] == two_pi) return pen.whole_ellipse(centre, major, minor);
    pen.move_to(centre + major * std::cos(angles[0]) + minor * std::sin(angles[0]));
    pen.ellipse_to(centre + last_arm, major, minor, angles[0], angles[1]);
  }

  static void draw_polyline(const DxfRecord& entity, std::span<const DxfRecord> vertices, Pen& pen) {
    // Each with the bulge of the side that leaves it.
    std::vector<std::pair<Complex, double>> points;
    for (const DxfRecord& vertex : vertices) {
      if (vertex.type == "VERTEX" && (vertex.whole(70) & frame_flag) == 0)
        points.emplace_back(vertex.point(10), vertex.number(42));
    }
    for (const DxfRecord::Group& group : entity.groups) {
      if (group.code == 10 && entity.type == "LWPOLYLINE")
        points.emplace_back(DxfRecord::number_of(group), 0);
      if (points.empty() || entity.type != "LWPOLYLINE") continue;
      if (group.code == 20) points.back().first.imag(DxfRecord::number_of(group));
      if (group.code == 42) points.back().second = DxfRecord::number_of(group);
    }
    if (points.empty()) return;
    if ((entity.whole(70) & closed_flag) != 0) points.push_back(points[0]);
    pen.move_to(points[0].first);
    for (std::size_t j = 1; j < points.size(); ++j)
      pen.arc_to(points[j].first, 4 * std::atan(points[j - 1].second));
  }

  void draw_spline(const DxfRecord& entity, Pen& pen) {
    const Nurbs spline{entity.whole(71, 3), entity.numbers(40), entity.numbers(41), entity.points(10)};
    if (!spline.controls.empty()) return draw_nurbs(spline, pen);
    const auto tangent = [&](int code) {
      return entity.point(code) != 0.0 ? std::optional(entity.point(code)) : std::nullopt;
    };
    draw_spline_through(entity.points(11), (entity.whole(70) & closed_flag) != 0, tangent(12), tangent(13),
                        pen);
    if (!std::exchange(has_fitted_spline_, true))
      sketch_.doubt(
          fmt::format("the SPLINE on line {} has fit points alone, and was taken as the cubic through them "
                      "by chord length",
                      entity.line));
  }

  void insert(const DxfRecord& entity, Index layer, const Placement& placement) {
    const auto found = document_.blocks.find(lowercase(entity.text(2)));
    if (found == document_.blocks.end() || (found->second.head.whole(70) & external_flag) != 0)
      return sketch_.leave_out(
          layer, fmt::format("INSERT of '{}', which is not in this file", excerpt(entity.text(2))),
          Sketch::Omission::doubtful);
    const DxfDocument::Block& block = found->second;
    const Complex turn = turn_of(entity.number(50));
    const Affine shape = Affine::of_axes(entity.number(41, 1) * turn, entity.number(42, 1) * times_i(turn)) *
                         Affine{1, 0, -block.head.point(10)};
    const double stretch = placement.stretch * entity.number(43, 1);
    for (Index column = 0; column < std::max<Index>(1, entity.whole(70)); ++column) {
      for (Index row = 0; row < std::max<Index>(1, entity.whole(71)); ++row) {
        const Complex step(static_cast<double>(column) * entity.number(44),
                           static_cast<double>(row) * entity.number(45));
        draw_all(block.entities,
                 {placement.transform * Affine{1, 0, entity.point(10) + turn * step} * shape,
                  placement.height + placement.stretch * entity.number(30) - stretch * block.head.number(30),
                  stretch, placement.layer});
      }
    }
  }

  DxfDocument document_;
  std::map<std::string, double> sizes_;
  Sketch sketch_;
  Index edges_ = 0;
  bool has_fitted_spline_ = false;
};

}  // namespace

Sketch read_dxf(std::string_view text) { return DxfReader(text).read(); }

}  // namespace szego
