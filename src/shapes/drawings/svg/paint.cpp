#include "shapes/drawings/svg/paint.hpp"

#include <algorithm>
#include <string>

#include "base/text/strings.hpp"
#include "shapes/drawings/svg/css_text.hpp"

namespace szego {

void SvgPaint::inherit(const SvgStyle& style) {
  const auto take = [&](std::string_view property, std::string_view& value) {
    const std::string_view own = style[property];
    if (own.empty()) return;
    const std::string word = lowercase(own);
    if (word == "inherit" || word == "unset" || word == "revert" ||
        (property == "color" && word == "currentcolor"))
      return;
    value = word == "initial" ? "" : own;
  };
  take("fill", fill_);
  take("fill-opacity", fill_opacity_);
  take("fill-rule", fill_rule_);
  take("stroke", stroke_);
  take("stroke-opacity", stroke_opacity_);
  take("stroke-width", stroke_width_);
  take("color", colour_);
  take("visibility", visibility_);
  is_transparent_ = is_transparent_ || is_nil(style["opacity"]);
}

bool SvgPaint::is_visible() const {
  const std::string word = lowercase(visibility_);
  return !is_transparent_ && word != "hidden" && word != "collapse";
}

Ink SvgPaint::ink(std::string_view paint, const SvgTree& tree) const {
  if (lowercase(paint.substr(0, 4)) == "url(") {
    const std::string_view address = paint.substr(4, find_unnested(paint.substr(4), ")"));
    if (!unquoted(address).starts_with('#') || tree.find(unquoted(address)) != nullptr) return Ink::coloured;
    paint = trim(paint.substr(std::min(paint.size(), address.size() + 5)));
    if (paint.empty()) return Ink::none;
  }
  const std::string colour = lowercase(paint);
  return ink_of(colour == "currentcolor" ? lowercase(colour_) : colour);
}

Ink SvgPaint::fill(const SvgTree& tree) const { return is_nil(fill_opacity_) ? Ink::none : ink(fill_, tree); }

bool SvgPaint::is_stroked(const SvgTree& tree) const {
  return !stroke_.empty() && !is_nil(stroke_opacity_) && !is_nil(stroke_width_) &&
         ink(stroke_, tree) != Ink::none;
}

Sketch::Fill::Rule SvgPaint::rule() const {
  return lowercase(fill_rule_) == "evenodd" ? Sketch::Fill::even_odd : Sketch::Fill::nonzero;
}

}  // namespace szego
