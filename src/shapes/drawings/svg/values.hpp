#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "shapes/drawings/sketch/pen.hpp"

/// The small languages of SVG's properties. Each throws InputError for a text that it cannot read.
namespace szego {

/// What relative lengths refer to.
struct Yardstick {
  /// The width and the height of which percentages are shares. NaN if the file gives none.
  Complex size{not_a_number, not_a_number};
  double font_size = 16;

  enum Axis : std::uint8_t { across, down, diagonal };
  /// In user units; 0 for an empty text.
  [[nodiscard]] double length(std::string_view text, Axis axis) const;
  [[nodiscard]] Complex point(std::string_view x, std::string_view y) const {
    return {length(x, across), length(y, down)};
  }
};

/// A list of SVG's or CSS's functions.
Affine svg_transform(std::string_view text, const Yardstick& yardstick);
/// From the corner of the box that the yardstick measures.
Complex svg_transform_origin(std::string_view text, const Yardstick& yardstick);

/// Nothing for an empty text.
std::optional<Box> svg_view_box(std::string_view text);
/// Fits a view box into a viewport of this size, as preserveAspectRatio says.
Affine svg_fit(const Box& view_box, Complex size, std::string_view aspect_rule);

enum class Ink : std::uint8_t { none, white, coloured };
/// Of a colour in lower case. One that it does not know is coloured.
Ink ink_of(std::string_view colour);
/// Whether an opacity or a width is 0, or less.
bool is_nil(std::string_view text);

}  // namespace szego
