#include "shapes/drawings/formats.hpp"

#include <algorithm>
#include <array>

#include "base/text/strings.hpp"

namespace szego {
namespace {

Sketch refuse_dwg(std::string_view /*text*/) {
  throw InputError("szego does not read DWG; save it as an ASCII DXF");
}

struct Format {
  std::string_view ending;
  Sketch (*read)(std::string_view);
};
constexpr auto formats = std::to_array<Format>({{".dxf", read_dxf},
                                                {".svg", read_svg},
                                                {".geojson", read_geojson},
                                                {".json", read_geojson},
                                                {".wkt", read_wkt},
                                                {".dwg", refuse_dwg}});

const Format* format_of(std::string_view name) {
  return std::ranges::find_if(
      formats, [lower = lowercase(name)](const Format& format) { return lower.ends_with(format.ending); });
}

}  // namespace

bool is_drawing(std::string_view name) { return format_of(name) != formats.end(); }

bool may_be_table(std::string_view name) { return !is_drawing(name) || lowercase(name).ends_with(".json"); }

Sketch read_sketch(std::string_view text, const std::string& name) {
  try {
    if (!is_drawing(name)) throw InputError("a drawing's name ends in .dxf, .svg, .geojson, .json or .wkt");
    return format_of(name)->read(text);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.cause());
  }
}

}  // namespace szego
