#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "shapes/drawings/dxf/arcs.hpp"
#include "shapes/drawings/dxf/hatches.hpp"
#include "shapes/drawings/dxf/polylines.hpp"
#include "shapes/drawings/dxf/splines.hpp"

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

class DxfReader {
 public:
  explicit DxfReader(std::string_view text) : document_(text) {}

  Sketch read() {
    if (size_of(document_.entities, 0) > limits::drawing_entities)
      throw InputError(
          fmt::format("its blocks expand to more entities than the limit of {}", limits::drawing_entities));
    draw_all(document_.entities, {.layer = &document_.layer("0")});
    if (document_.has_clipped_blocks) sketch_.doubt("its blocks were not clipped, so each counts whole");
    return std::move(sketch_);
  }

 private:
  /// Where a block's entities go. A third coordinate becomes height + stretch·z.
  struct Placement {
    Affine transform{};
    double height = 0, stretch = 1;
    const DxfDocument::Layer* layer;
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
      const DxfDocument::Block* block = entity.type == "INSERT" ? document_.block_of(entity) : nullptr;
      if (block == nullptr) continue;
      if (!sizes_.contains(block)) {
        const double own = size_of(block->entities, depth + 1);
        sizes_[block] = own;
      }
      size += copies_of(entity) * (1 + sizes_[block]);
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
    if (const std::string own = entity.text(8, "0"); own != "0") placement.layer = &document_.layer(own);
    const std::string type(entity.type);
    const Index layer = sketch_.layer_number(placement.layer->name, placement.layer->spellings);
    if (entity.whole(67) == 1) return sketch_.leave_out(layer, "in paper space", Omission::harmless);
    if (placement.layer->is_frozen || (placement.layer->is_off && type != "INSERT") || entity.whole(60) == 1)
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
    std::vector<double> heights = heights_of(entity, is_in_world ? vertices : vertices.first(0));
    for (double& height : heights) height = placement.height + placement.stretch * height;
    pen.set_heights(std::ranges::min(heights), std::ranges::max(heights));
    if (!draw_curve(entity, vertices, pen)) sketch_.leave_out(layer, type, Omission::doubtful);
    pen.lift();
  }

  /// `vertices` are those of a polyline in space.
  static std::vector<double> heights_of(const DxfRecord& entity, std::span<const DxfRecord> vertices) {
    std::vector<double> heights;
    for (const DxfRecord& vertex : vertices) {
      if (vertex.type == "VERTEX") heights.push_back(vertex.number(30));
    }
    if (entity.type == "LINE") return {entity.number(30), entity.number(31)};
    if (entity.type == "LWPOLYLINE") return {entity.number(38)};
    if (entity.type == "SPLINE") heights = entity.numbers(entity.numbers(10).empty() ? 31 : 30);
    return heights.empty() ? std::vector{entity.number(30)} : heights;
  }

  /// Returns whether it knows the type.
  static bool draw_curve(const DxfRecord& entity, std::span<const DxfRecord> vertices, Pen& pen) {
    const auto is_closed = [&] { return (entity.whole(70) & closed_flag) != 0; };
    if (entity.type == "LINE") {
      pen.move_to(entity.point(10));
      pen.line_to(entity.point(11));
    } else if (entity.type == "CIRCLE") {
      pen.whole_ellipse(entity.point(10), std::abs(entity.number(40)), {0, std::abs(entity.number(40))});
    } else if (entity.type == "ARC" || entity.type == "ELLIPSE") {
      draw_arc_entity(entity, pen);
    } else if (entity.type == "LWPOLYLINE") {
      std::vector<PolylineSide> sides = sides_through(entity.split_at(10), is_closed());
      const double constant_width = std::abs(entity.number(43));
      for (PolylineSide& side : sides) {
        if (side.widths == std::array{0.0, 0.0}) side.widths.fill(constant_width);
      }
      draw_polyline(sides, pen);
    } else if (entity.type == "POLYLINE") {
      std::vector<DxfRecord> points(vertices.begin(), vertices.end());
      std::erase_if(points, [](const DxfRecord& vertex) {
        return vertex.type != "VERTEX" || (vertex.whole(70) & frame_flag) != 0;
      });
      draw_polyline(sides_through(points, is_closed(), {entity.number(40), entity.number(41)}), pen);
    } else if (entity.type == "SPLINE") {
      draw_spline(entity, codes_of_entity, is_closed(), pen);
    } else if (entity.type == "HATCH") {
      draw_hatch(entity, pen);
    } else {
      return false;
    }
    return true;
  }

  static void draw_arc_entity(const DxfRecord& entity, Pen& pen) {
    const double radius = std::abs(entity.number(40));
    const Complex major = entity.point(11);
    // An ellipse has its axes in the world's coordinates, so one that is seen from below turns the other way.
    const double ratio = entity.number(230, 1) < 0 ? -entity.number(40, 1) : entity.number(40, 1);
    const DxfArc arc =
        entity.type == "ARC"
            ? DxfArc{entity.point(10), radius, {0, radius}, entity.number(50), entity.number(51, 360), 360}
            : DxfArc{entity.point(10),          major, ratio * times_i(major), entity.number(41),
                     entity.number(42, two_pi), two_pi};
    if (!arc.has_same_ends()) return arc.draw(pen);
    if (entity.type == "ARC" || arc.first != arc.last)
      return pen.sketch().leave_out(pen.layer(), std::string(entity.type) + " of no length",
                                    Sketch::Omission::doubtful);
    pen.sketch().doubt("an ELLIPSE ends at the angle at which it starts, and was taken as whole",
                       pen.layer());
    arc.draw(pen);
  }

  void insert(const DxfRecord& entity, Index layer, const Placement& placement) {
    const DxfDocument::Block* found = document_.block_of(entity);
    if (found == nullptr || (found->head.whole(70) & external_flag) != 0)
      return sketch_.leave_out(
          layer, fmt::format("INSERT of '{}', which is not in this file", excerpt(entity.text(2))),
          Sketch::Omission::doubtful);
    const DxfDocument::Block& block = *found;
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
  std::map<const DxfDocument::Block*, double> sizes_;
  Sketch sketch_;
  Index edges_ = 0;
};

}  // namespace

Sketch read_dxf(std::string_view text) { return DxfReader(text).read(); }

}  // namespace szego
