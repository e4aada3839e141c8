#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "shapes/drawings/faces/filling.hpp"
#include "shapes/drawings/svg/paint.hpp"
#include "shapes/drawings/svg/shapes.hpp"

namespace szego {
namespace {

constexpr auto containers = std::to_array<std::string_view>({"svg", "g", "a", "switch", "use"});
// These draw nothing where they stand.
constexpr auto definitions = std::to_array<std::string_view>(
    {"defs", "symbol", "clipPath", "mask", "marker", "pattern", "linearGradient", "radialGradient", "filter",
     "style", "metadata", "title", "desc", "view", "font", "font-face", "cursor", "color-profile"});
constexpr auto animations = std::to_array<std::string_view>(
    {"script", "animate", "animateTransform", "animateMotion", "animateColor", "set"});
// Properties that change what is seen, and are not applied.
constexpr auto effects = std::to_array<std::string_view>(
    {"clip-path", "mask", "mask-image", "filter", "marker", "marker-start", "marker-mid", "marker-end",
     "translate", "rotate", "scale", "offset-path", "animation", "animation-name", "all"});
// A visit to an element counts as one entity for each of this many characters of its attributes.
constexpr std::size_t characters_per_entity = 256;
// Shares of the drawing's extent: a stroke that is more than a line, and an overhang that is more than
// rounding.
constexpr double widest_line = 0.03;
constexpr double least_overhang = 1e-3;
// The paper covers the page but for this share of its extent.
constexpr double margin_of_paper = 0.01;

/// The least box round some strokes. An edge's own box has a margin.
Box tight_box(std::span<const Sketch::Stroke> strokes) {
  constexpr int bisections = 40;
  Box box;
  for (const Sketch::Stroke& stroke : strokes) {
    for (const Edge& edge : stroke.edges) {
      box.include(edge.start());
      box.include(edge.end());
      for (const Complex axis : {Complex(1), imaginary_unit}) {
        // An edge turns little, so each half of it has one extreme at most.
        for (auto [low, high] : {std::pair(0.0, 0.5), std::pair(0.5, 1.0)}) {
          const bool rises = dot(low == 0 ? edge.direction(false) : edge.velocity(low), axis) > 0;
          if (!edge.is_line()) {
            for (int step = 0; step < bisections; ++step) {
              const double middle = (low + high) / 2;
              const bool is_before = (dot(edge.velocity(middle), axis) > 0) == rises;
              low = is_before ? middle : low;
              high = is_before ? high : middle;
            }
          }
          box.include(edge.point(low));
        }
      }
    }
  }
  return box;
}

/// The image of a rectangle.
Path window_of(const Box& box, const Affine& transform) {
  const std::array corners{box.low, Complex(box.high.real(), box.low.imag()), box.high,
                           Complex(box.low.real(), box.high.imag())};
  Path path;
  for (std::size_t j = 0; j < corners.size(); ++j)
    path.edges.emplace_back(transform(corners[j]), transform(corners[(j + 1) % corners.size()]));
  return path;
}

/// Whether a box reaches further than `margin` out of a window.
bool overhangs(const Box& box, const Path& window, double margin) {
  const double sense = window.area() > 0 ? 1 : -1;
  return std::ranges::any_of(window_of(box, {}).edges, [&](const Edge& corner) {
    return std::ranges::any_of(window.edges, [&](const Edge& side) {
      return sense * cross(side.end() - side.start(), corner.start() - side.start()) <
             -margin * side.length();
    });
  });
}

class SvgReader {
 public:
  explicit SvgReader(std::string_view text) : tree_(text), cascade_(tree_) {}

  Sketch read() {
    // SVG's y runs downwards.
    visit(tree_.elements()[0], {Affine{0, 1}}, 0);
    for (const std::string& doubt : cascade_.doubts()) sketch_.doubt(doubt);
    if (tree_.needs_other_files())
      sketch_.doubt("it takes a style sheet or an entity from another file, which was not opened");
    const auto moves = [](const SvgElement& element) {
      return element.is_svg && std::ranges::count(animations, element.name) > 0;
    };
    if (std::ranges::any_of(tree_.elements(), moves))
      sketch_.doubt("its animations and scripts were not run");
    doubt_strokes_and_overhangs();
    return std::move(sketch_);
  }

 private:
  /// What an element takes from those round it.
  struct Context {
    Affine transform;
    Yardstick yardstick{};
    SvgPaint paint{};
    std::string layer{};
    std::vector<std::string> names{};
    /// The inner viewports that clip it.
    std::vector<Path> windows{};
    std::set<std::string_view> effects{};
  };

  Index layer_of(const Context& context) { return sketch_.layer_number(context.layer, context.names); }

  void count_visit(const SvgElement& element, const Context& context, Index depth) {
    if (depth > limits::drawing_depth)
      throw InputError(fmt::format("its elements refer to themselves, or nest deeper than the limit of {}",
                                   limits::drawing_depth));
    for (const auto& [name, value] : element.attributes)
      visits_ += static_cast<Index>(value.size() / characters_per_entity);
    visits_ += 1 + std::ssize(element.children) + std::ssize(context.names) / 4 + std::ssize(context.windows);
    if (visits_ > limits::drawing_entities)
      throw InputError(
          fmt::format("it expands to more elements than the limit of {}", limits::drawing_entities));
  }

  /// `user` is the <use> that refers to it, if one does.
  void visit(const SvgElement& element, Context context, Index depth, const SvgElement* user = nullptr) {
    const bool is_symbol = element.name == "symbol" && user != nullptr;
    if (!is_symbol && !is_rendered(element)) return;
    count_visit(element, context, depth);
    for (const char* attribute : {"inkscape:label", "id"}) {
      const std::string_view name = element.attribute(attribute).value_or("");
      if (name.empty() || depth == 0) continue;
      if (context.layer.empty()) context.layer = name;
      context.names.emplace_back(name);
    }
    const SvgStyle& style = cascade_.style_of(element);
    if (!is_symbol && lowercase(style["display"]) == "none")
      return sketch_.leave_out(layer_of(context), "hidden", Sketch::Omission::harmless);
    inherit(style, context);
    const std::string box_kind = lowercase(style["transform-box"]);
    const bool needs_own_box =
        !style["transform"].empty() && box_kind.ends_with("-box") && box_kind != "view-box";
    const Box own_box = needs_own_box ? box_of(element, context, depth, user) : Box{};
    if (attempt(element, context,
                [&] { apply_transform(style, needs_own_box ? &own_box : nullptr, context); }))
      visit_content(element, context, depth, user);
  }

  static bool is_rendered(const SvgElement& element) {
    return element.is_svg && std::ranges::count(definitions, element.name) == 0 &&
           std::ranges::count(animations, element.name) == 0;
  }

  /// A fault counts only if its layer is chosen. Returns whether there was none.
  template <class Step>
  bool attempt(const SvgElement& element, const Context& context, const Step& step) {
    try {
      step();
      return true;
    } catch (const InputError& error) {
      const std::string cause = fmt::format("line {}: <{}>: {}", tree_.line_at(element.offset),
                                            excerpt(element.name), error.cause());
      // The fault of a group may concern any layer within it.
      if (!is_svg_shape(element) || edges_ > limits::vertices) throw InputError(cause);
      sketch_.leave_out(layer_of(context), cause, Sketch::Omission::faulty);
      return false;
    }
  }

  static void inherit(const SvgStyle& style, Context& context) {
    context.paint.inherit(style);
    for (const std::string_view effect : effects) {
      if (!style[effect].empty() && lowercase(style[effect]) != "none") context.effects.insert(effect);
    }
    double& font_size = context.yardstick.font_size;
    try {
      if (const std::string_view size = style["font-size"]; !size.empty() && size != "inherit")
        font_size = Yardstick{{font_size, font_size}, font_size}.length(size, Yardstick::across);
    } catch (const InputError&) {
      font_size = not_a_number;  // which matters only to a length in em
    }
  }

  /// In the element's own coordinates.
  Box box_of(const SvgElement& element, Context context, Index depth, const SvgElement* user) {
    context.transform = {};
    context.windows.clear();
    Sketch rest = std::exchange(sketch_, {});
    auto widths = std::exchange(stroke_widths_, {});
    visit_content(element, context, depth, user);
    stroke_widths_ = std::move(widths);
    return tight_box(std::exchange(sketch_, std::move(rest)).strokes);
  }

  static void apply_transform(const SvgStyle& style, const Box* own_box, Context& context) {
    if (style["transform"].empty() || (own_box != nullptr && !own_box->meets(*own_box))) return;
    Yardstick yardstick = context.yardstick;
    if (own_box != nullptr) yardstick.size = own_box->high - own_box->low;
    const Complex origin =
        (own_box != nullptr ? own_box->low : 0) + svg_transform_origin(style["transform-origin"], yardstick);
    context.transform = context.transform * Affine{1, 0, origin} *
                        svg_transform(style["transform"], yardstick) * Affine{1, 0, -origin};
  }

  /// The outermost viewport only gives percentages their meaning: the drawing keeps its user units, and is
  /// not clipped.
  void enter_page(const SvgElement& element, Context& context) {
    const SvgStyle& style = cascade_.style_of(element);
    try {
      const std::optional<Box> view_box = svg_view_box(element.attribute("viewBox").value_or(""));
      const Box page =
          view_box ? *view_box : Box{0, context.yardstick.point(style["width"], style["height"])};
      const Complex size = page.high - page.low;
      if (!(size.real() > 0 && size.imag() > 0)) return;
      context.yardstick.size = size;
      page_ = window_of(page, context.transform);
    } catch (const InputError&) {
      // Its size is left to the screen.
    }
  }

  /// Of an inner <svg> or a <symbol>, whose size a <use> may give. Returns whether it has any room.
  bool enter_viewport(const SvgElement& element, const SvgElement* user, Context& context) {
    const SvgStyle& style = cascade_.style_of(element);
    const std::optional<Box> view_box = svg_view_box(element.attribute("viewBox").value_or(""));
    const auto side = [&](std::string_view name, Yardstick::Axis axis, double whole) {
      for (const std::string_view text :
           {user != nullptr ? cascade_.style_of(*user)[name] : "", style[name]}) {
        if (!text.empty() && text != "auto") return context.yardstick.length(text, axis);
      }
      return view_box ? context.yardstick.length("100%", axis) : whole;
    };
    const Complex size(side("width", Yardstick::across, context.yardstick.size.real()),
                       side("height", Yardstick::down, context.yardstick.size.imag()));
    context.transform = context.transform * Affine{1, 0, context.yardstick.point(style["x"], style["y"])};
    const std::string overflow = lowercase(style["overflow"]);
    if (overflow != "visible" && overflow != "auto" && !std::isnan(modulus(size)))
      context.windows.push_back(window_of({0, size}, context.transform));
    if (view_box)
      context.transform =
          context.transform * svg_fit(*view_box, size, element.attribute("preserveAspectRatio").value_or(""));
    context.yardstick.size = view_box ? view_box->high - view_box->low : size;
    return !(size.real() <= 0 || size.imag() <= 0 || context.yardstick.size.real() <= 0 ||
             context.yardstick.size.imag() <= 0);
  }

  void visit_content(const SvgElement& element, Context& context, Index depth, const SvgElement* user) {
    const bool is_viewport = element.name == "symbol" || element.name == "svg";
    if (!is_viewport && std::ranges::count(containers, element.name) == 0) {
      attempt(element, context, [&] { draw(element, context); });
      return;
    }
    bool has_room = true;
    attempt(element, context, [&] {
      const SvgStyle& style = cascade_.style_of(element);
      if (depth == 0) enter_page(element, context);
      if (depth > 0 && is_viewport) has_room = enter_viewport(element, user, context);
      if (element.name == "use")
        context.transform = context.transform * Affine{1, 0, context.yardstick.point(style["x"], style["y"])};
    });
    if (!has_room) return sketch_.leave_out(layer_of(context), "hidden", Sketch::Omission::harmless);
    if (element.name == "use") {
      const SvgElement* target =
          tree_.find(element.attribute("href").value_or(element.attribute("xlink:href").value_or("")));
      if (target != nullptr) return visit(*target, context, depth + 1, &element);
      return sketch_.leave_out(layer_of(context), "<use> of what is not in this file",
                               Sketch::Omission::doubtful);
    }
    for (const SvgElement* child : element.children) {
      if (!is_rendered(*child) || child->attribute("requiredExtensions")) continue;
      if (child->attribute("systemLanguage") && child->name != "text")
        sketch_.doubt("some of it is shown only in certain languages, and was taken as shown");
      visit(*child, context, depth + 1);
      if (element.name == "switch") return;
    }
  }

  void draw(const SvgElement& element, const Context& context) {
    using Omission = Sketch::Omission;
    const std::string_view name = element.name;
    const Index layer = layer_of(context);
    const Affine& transform = context.transform;
    const double stretch = std::sqrt(std::abs(cross(transform.vector(1), transform.vector(imaginary_unit))));
    if (!context.paint.is_visible() || stretch == 0)
      return sketch_.leave_out(layer, "hidden", Omission::harmless);
    if (!is_svg_shape(element))
      return sketch_.leave_out(
          layer, fmt::format("<{}>", excerpt(name)),
          name == "text" || name == "flowRoot" || name == "image" ? Omission::harmless : Omission::doubtful);
    const Ink ink = context.paint.fill(tree_);
    const bool is_stroked = context.paint.is_stroked(tree_);
    if (ink == Ink::none && !is_stroked)
      return sketch_.leave_out(layer, fmt::format("<{}> that paints nothing", name), Omission::harmless);
    const std::size_t first = sketch_.strokes.size();
    Pen pen(sketch_, edges_, layer, transform);
    if (ink != Ink::none) pen.set_fill(sketch_.add_fill({context.paint.rule(), ink == Ink::white}));
    draw_svg_shape(element, cascade_.style_of(element), context.yardstick, ink != Ink::none && !is_stroked,
                   pen);
    if (ink == Ink::white && name == "rect" && page_ && first < sketch_.strokes.size())
      sketch_.fills.back().is_paper =
          !overhangs(page_->box(), window_of(tight_box({&sketch_.strokes.back(), 1}), {}),
                     margin_of_paper * page_->box().extent());
    clip(first, ink != Ink::none, context);
    for (const std::string_view effect : context.effects)
      sketch_.doubt(
          fmt::format("its property {} was not applied, so each shape counts as its outline has it", effect),
          layer);
    if (!is_stroked) return;
    try {
      const std::string_view width = context.paint.stroke_width();
      stroke_widths_[layer] =
          std::max(stroke_widths_[layer],
                   stretch * (width.empty() ? 1 : context.yardstick.length(width, Yardstick::diagonal)));
    } catch (const InputError&) {
      // The width only decides on a doubt.
    }
  }

  /// The strokes from `first` on are those of one shape.
  void clip(std::size_t first, bool is_filled, const Context& context) {
    if (context.windows.empty() || first == sketch_.strokes.size()) return;
    const Box box = tight_box(std::span(sketch_.strokes).subspan(first));
    const double margin = sketch_.slack().same_curve * box.extent();
    if (std::ranges::none_of(context.windows,
                             [&](const Path& window) { return overhangs(box, window, margin); }))
      return;
    if (is_filled) return flatten_fill(sketch_, first, context.windows);
    sketch_.doubt("an unfilled curve reaches out of an inner viewport, and was not cut off there",
                  layer_of(context));
  }

  void doubt_strokes_and_overhangs() {
    Box all;
    std::vector<Box> by_layer(sketch_.layers.size());
    for (const Sketch::Stroke& stroke : sketch_.strokes) {
      for (const Edge& edge : stroke.edges) by_layer[stroke.layer].include(edge.start());
      by_layer[stroke.layer].include(stroke.edges.back().end());
      all.include(by_layer[stroke.layer]);
    }
    for (Index layer = 0; layer < std::ssize(by_layer); ++layer) {
      if (!by_layer[layer].meets(all)) continue;
      if (page_ && overhangs(by_layer[layer], *page_, least_overhang * all.extent()))
        sketch_.doubt("its shapes reach beyond its page, and were not cut off there", layer);
      if (const auto width = stroke_widths_.find(layer);
          width != stroke_widths_.end() && width->second > widest_line * all.extent())
        sketch_.doubt(
            "its strokes are wide, but each shape counts by its outline alone; convert a stroke that is "
            "meant as a shape to a path",
            layer);
    }
  }

  SvgTree tree_;
  Cascade cascade_;
  Sketch sketch_;
  std::optional<Path> page_;
  /// The greatest on each layer.
  std::map<Index, double> stroke_widths_;
  Index edges_ = 0, visits_ = 0;
};

}  // namespace

Sketch read_svg(std::string_view text) { return SvgReader(text).read(); }

}  // namespace szego
