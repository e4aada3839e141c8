#pragma once

#include <string_view>

#include "shapes/drawings/svg/cascade.hpp"
#include "shapes/drawings/svg/values.hpp"

namespace szego {

/// What an element would paint with, by its own style and by those round it. It points into those styles.
class SvgPaint {
 public:
  /// Goes one element further in.
  void inherit(const SvgStyle& style);

  [[nodiscard]] bool is_visible() const;
  [[nodiscard]] Ink fill(const SvgTree& tree) const;
  [[nodiscard]] bool is_stroked(const SvgTree& tree) const;
  [[nodiscard]] Sketch::Fill::Rule rule() const;
  [[nodiscard]] std::string_view stroke_width() const { return stroke_width_; }

 private:
  [[nodiscard]] Ink ink(std::string_view paint, const SvgTree& tree) const;

  // An empty one has its initial value.
  std::string_view fill_, fill_opacity_, fill_rule_, stroke_, stroke_opacity_, stroke_width_, colour_,
      visibility_;
  bool is_transparent_ = false;
};

}  // namespace szego
