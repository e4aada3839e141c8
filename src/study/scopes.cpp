#include "study/scopes.hpp"

#include "shapes/drawings/formats.hpp"

namespace szego {
namespace {

/// A part has its boundary's file.
std::string_view file_of(const Section& section) {
  const std::string boundary = section.name.substr(0, section.name.find('.'));
  return Section{boundary, section.settings, section.mentioned}.word("file");
}

}  // namespace

std::string_view Section::word(const std::string& key) const {
  const auto found = settings.find(name + "." + key);
  return found == settings.end() ? std::string_view() : found->second->text;
}

namespace scopes {

const Scope shape_from_table{
    [](const Section& shape) { return !file_of(shape).empty() && may_be_table(file_of(shape)); },
    "only a shape from a file of points uses it"};
const Scope shape_from_drawing{[](const Section& shape) { return is_drawing(file_of(shape)); },
                               "only a shape from a .dxf, .svg, .geojson or .wkt file uses it"};

const Scope lattice{[](const Section& domain) {
                      return domain.mentions("period0") || domain.mentions("period1") ||
                             domain.mentions("periods");
                    },
                    "only a domain with periods uses it"};
const Scope map_with_centre{[](const Section& map) {
                              return map.word("onto").empty() || map.word("onto") == "disc" ||
                                     map.word("onto") == "circles";
                            },
                            "only a map onto the disc or onto circles has one"};
const Scope map_onto_rectangle{
    [](const Section& map) { return map.word("onto").empty() || map.word("onto") == "rectangle"; },
    "only a map onto the rectangle has them"};

}  // namespace scopes
}  // namespace szego
