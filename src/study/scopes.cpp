#include "study/scopes.hpp"

#include "shapes/drawings/formats.hpp"

namespace szego {
namespace {

bool is_floating(const Section& wall) { return wall.word("condition") == "floating"; }
/// A wall without a condition is either refused for that, or has no use for one.
bool may_be(const Section& wall, std::string_view condition) {
  return !wall.has_conditions || wall.word("condition").empty() || wall.word("condition") == condition;
}
bool may_have_data(const Section& wall) { return !wall.has_conditions || !is_floating(wall); }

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

const Scope robin_wall{[](const Section& wall) { return may_be(wall, "robin"); },
                       R"(only condition = "robin" uses it)",
                       [](const Section& wall) { return wall.word("condition") != "robin"; }};
const Scope floating_wall{[](const Section& wall) { return may_be(wall, "floating"); },
                          R"(only condition = "floating" uses it)",
                          [](const Section& wall) { return !is_floating(wall); }};
const Scope wall_with_data{
    may_have_data, R"(condition = "floating" has no data; its total flux is the key flux)", is_floating};
const Scope wall_with_data_file{[](const Section& wall) {
                                  return may_be(wall, "") ||
                                         (may_have_data(wall) && wall.mentions("data_file"));
                                },
                                "only data from a data_file use it", is_floating};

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
