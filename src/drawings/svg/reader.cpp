#include <fmt/format.h>
#include <pugixml.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "drawings/scanner.hpp"
#include "drawings/svg/path_data.hpp"
#include "text/limits.hpp"

namespace szego {
namespace {

constexpr auto shapes =
    std::to_array<std::string_view>({"path", "rect", "circle", "ellipse", "line", "polyline", "polygon"});
constexpr auto containers = std::to_array<std::string_view>({"svg", "g", "a", "switch", "use"});
// These draw nothing where they stand.
constexpr auto definitions = std::to_array<std::string_view>(
    {"defs", "symbol", "clipPath", "mask", "marker", "pattern", "linearGradient", "radialGradient", "filter",
     "style", "script", "metadata", "title", "desc", "view", "font", "animate", "animateTransform", "set"});
// A visit to an element counts as one entity for each of this many characters of its attributes.
constexpr std::size_t characters_per_entity = 256;

std::string_view name_of_element(const pugi::xml_node& node) {
  const std::string_view name = node.name();
  return name.starts_with("svg:") ? name.substr(4) : name;
}

/// The value that a list of CSS declarations gives a property, or else `otherwise`.
std::string declared(std::string_view declarations, std::string_view property, std::string otherwise) {
  for (const std::string& declaration : split(declarations, ';')) {
    const std::size_t colon = declaration.find(':');
    if (colon != std::string::npos && trim(std::string_view(declaration).substr(0, colon)) == property)
      otherwise = trim(std::string_view(declaration).substr(colon + 1));
  }
  return otherwise;
}

class SvgReader : public pugi::xml_tree_walker {
 public:
  explicit SvgReader(std::string_view text) : text_(text) {
    const pugi::xml_parse_result result =
        document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!result)
      throw InputError(
          fmt::format("line {}: it is not XML: {}", line_at(result.offset), result.description()));
    if (name_of_element(document_.document_element()) != "svg")
      throw InputError("its outermost element is not <svg>");
  }

  Sketch read() {
    document_.traverse(*this);
    // SVG's y runs downwards.
    visit(document_.document_element(), {Affine{0, 1}}, 0);
    return std::move(sketch_);
  }

  bool for_each(pugi::xml_node& node) override {
    if (const std::string id = node.attribute("id").value(); !id.empty())
      elements_.try_emplace("#" + id, node);
    if (name_of_element(node) != "style") return true;
    for (const std::string& rule : split(node.text().get(), '}')) {
      const std::size_t brace = rule.find('{');
      if (brace == std::string::npos) continue;
      for (const std::string& selector : split(std::string_view(rule).substr(0, brace), ','))
        rules_[std::string(trim(selector))] += ";" + rule.substr(brace + 1);
    }
    return true;
  }

 private:
  /// What an element takes from those round it.
  struct Context {
    Affine transform;
    std::string layer{};
    std::vector<std::string> names{};
    bool is_filled = true, is_stroked = false, is_visible = true, is_displayed = true;
  };

  [[nodiscard]] Index line_at(std::ptrdiff_t offset) const {
    return 1 + std::ranges::count(text_.substr(0, std::max<std::ptrdiff_t>(offset, 0)), '\n');
  }

  /// From its attributes, the simple rules of the style sheets, and its own style.
  [[nodiscard]] std::string property(const pugi::xml_node& node, const char* name) const {
    std::string value(trim(node.attribute(name).value()));
    std::vector<std::string> selectors{std::string(name_of_element(node))};
    for (const std::string& word : split(node.attribute("class").value(), ' '))
      selectors.push_back("." + word);
    selectors.push_back(std::string("#") + node.attribute("id").value());
    for (const std::string& selector : selectors) {
      if (const auto rule = rules_.find(selector); rule != rules_.end())
        value = declared(rule->second, name, value);
    }
    return declared(node.attribute("style").value(), name, value);
  }

  void enter(const pugi::xml_node& node, bool is_outermost, Context& context) {
    const auto inherit = [&](const char* name, bool& flag) {
      const std::string value = property(node, name);
      if (!value.empty() && value != "inherit")
        flag = value != "none" && value != "hidden" && value != "collapse";
    };
    inherit("fill", context.is_filled);
    inherit("stroke", context.is_stroked);
    inherit("visibility", context.is_visible);
    context.is_displayed = property(node, "display") != "none";
    context.transform = context.transform * svg_transform(property(node, "transform"));
    for (const char* attribute : {"inkscape:label", "id"}) {
      const std::string name = node.attribute(attribute).value();
      if (name.empty() || is_outermost) continue;
      if (context.layer.empty()) context.layer = name;
      context.names.push_back(name);
    }
    const std::string clip = property(node, "clip-path") + property(node, "mask");
    if (clip.find("url") != std::string::npos && !std::exchange(is_clipped_, true))
      sketch_.doubt("its clip paths and masks were not applied, so each shape counts whole");
  }

  /// Of a nested <svg> or a <symbol>, whose size `sized` gives.
  static Affine viewport_of(const pugi::xml_node& node, const pugi::xml_node& sized) {
    Scanner box(node.attribute("viewBox").value(), svg_blanks);
    if (box.peek() == '\0') return {};
    const Complex corner = box.point();
    const Complex sides = box.point();
    const auto length = [&](const char* name) {
      return svg_length((sized.attribute(name).empty() ? node : sized).attribute(name).as_string("100%"));
    };
    const Complex room(length("width"), length("height"));
    const std::string_view rule = node.attribute("preserveAspectRatio").as_string("xMidYMid");
    Complex scale(room.real() / sides.real(), room.imag() / sides.imag());
    const auto has = [&](std::string_view word) { return rule.find(word) != std::string_view::npos; };
    if (!has("none"))
      scale = Complex(1, 1) *
              (has("slice") ? std::max(scale.real(), scale.imag()) : std::min(scale.real(), scale.imag()));
    const Complex spare = room - Complex(scale.real() * sides.real(), scale.imag() * sides.imag());
    const Complex shift(spare.real() * (has("xMin") ? 0 : (has("xMax") ? 1 : 0.5)),
                        spare.imag() * (has("YMin") ? 0 : (has("YMax") ? 1 : 0.5)));
    return Affine::of_axes(scale.real(), {0, scale.imag()}, shift) * Affine{1, 0, -corner};
  }

  static Complex point_of(const pugi::xml_node& node, const char* x, const char* y) {
    return {svg_length(node.attribute(x).value()), svg_length(node.attribute(y).value())};
  }

  /// `user` is the <use> that refers to it, if one does.
  void visit(const pugi::xml_node& node, Context context, Index depth, const pugi::xml_node& user = {}) {
    const std::string_view name = name_of_element(node);
    const bool is_symbol = name == "symbol" && !user.empty();
    if (node.type() != pugi::node_element || name.find(':') != std::string_view::npos ||
        (!is_symbol && std::ranges::count(definitions, name) > 0))
      return;
    if (depth > limits::drawing_depth)
      throw InputError(fmt::format("its elements refer to themselves, or nest deeper than the limit of {}",
                                   limits::drawing_depth));
    for (const pugi::xml_attribute& attribute : node.attributes())
      visits_ += static_cast<Index>(std::string_view(attribute.value()).size() / characters_per_entity);
    if ((visits_ += 1 + std::ssize(context.names) / 4) > limits::drawing_entities)
      throw InputError(
          fmt::format("it expands to more elements than the limit of {}", limits::drawing_entities));
    const bool is_container = is_symbol || std::ranges::count(containers, name) > 0;
    try {
      enter(node, depth == 0, context);
      if (name == "use" || (name == "svg" && depth > 0))
        context.transform = context.transform * Affine{1, 0, point_of(node, "x", "y")};
      if (is_symbol || (name == "svg" && depth > 0))
        context.transform = context.transform * viewport_of(node, user);
      if (!is_container || !context.is_displayed) return draw(node, context);
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("line {}: <{}>: {}", line_at(node.offset_debug()), excerpt(name), error.cause()));
    }
    if (name == "use") {
      const auto target =
          elements_.find(node.attribute("href").as_string(node.attribute("xlink:href").value()));
      if (target != elements_.end()) return visit(target->second, context, depth + 1, node);
      return sketch_.leave_out(sketch_.layer_number(context.layer, context.names),
                               "<use> of what is not in this file", Sketch::Omission::doubtful);
    }
    for (const pugi::xml_node& child : node.children()) {
      ++visits_;
      if (name == "switch" &&
          (child.type() != pugi::node_element || !child.attribute("requiredExtensions").empty()))
        continue;
      visit(child, context, depth + 1);
      if (name == "switch") return;
    }
  }

  void draw(const pugi::xml_node& node, const Context& context) {
    using Omission = Sketch::Omission;
    const std::string_view name = name_of_element(node);
    const Index layer = sketch_.layer_number(context.layer, context.names);
    const std::string tag = fmt::format("<{}>", excerpt(name));
    if (!context.is_displayed || !context.is_visible)
      return sketch_.leave_out(layer, "hidden", Omission::harmless);
    if (std::ranges::count(shapes, name) == 0)
      return sketch_.leave_out(
          layer, tag,
          name == "text" || name == "flowRoot" || name == "image" ? Omission::harmless : Omission::doubtful);
    if (!context.is_filled && !context.is_stroked)
      return sketch_.leave_out(layer, tag + " with neither fill nor stroke", Omission::doubtful);
    Pen pen(sketch_, edges_, layer, context.transform);
    const bool shows_fill_alone = context.is_filled && !context.is_stroked;
    if (name == "path") {
      draw_svg_path(node.attribute("d").value(), shows_fill_alone, pen);
    } else if (name == "polygon" || name == "polyline") {
      const std::string_view points = trim(node.attribute("points").value());
      if (!points.empty())
        draw_svg_path(fmt::format("M{}{}", points, name == "polygon" ? "Z" : ""), shows_fill_alone, pen);
    } else if (name == "line") {
      pen.move_to(point_of(node, "x1", "y1"));
      pen.line_to(point_of(node, "x2", "y2"));
    } else if (name == "rect") {
      draw_rectangle(point_of(node, "x", "y"), point_of(node, "width", "height"), radii_of(node), pen);
    } else if (const Complex radii = name == "circle" ? point_of(node, "r", "r") : radii_of(node);
               radii.real() > 0 && radii.imag() > 0) {
      pen.whole_ellipse(point_of(node, "cx", "cy"), radii.real(), {0, radii.imag()});
    }
    pen.lift();
  }

  /// One that is missing is like the other.
  static Complex radii_of(const pugi::xml_node& node) {
    return point_of(node, node.attribute("rx").empty() ? "ry" : "rx",
                    node.attribute("ry").empty() ? "rx" : "ry");
  }

  static void draw_rectangle(Complex corner, Complex sides, Complex radii, Pen& pen) {
    if (!(sides.real() > 0 && sides.imag() > 0)) return;
    const bool is_round = radii.real() > 0 && radii.imag() > 0;
    const double rx = is_round ? std::min(radii.real(), sides.real() / 2) : 0;
    const double ry = is_round ? std::min(radii.imag(), sides.imag() / 2) : 0;
    const double w = sides.real();
    const double h = sides.imag();
    // The ends of each side, and then of the corner after it.
    const std::array<Complex, 8> points{
        {{w - rx, 0}, {w, ry}, {w, h - ry}, {w - rx, h}, {rx, h}, {0, h - ry}, {0, ry}, {rx, 0}}};
    pen.move_to(corner + rx);
    for (std::size_t side = 0; side < 4; ++side) {
      pen.line_to(corner + points[2 * side]);
      if (is_round)
        pen.ellipse_to(corner + points[2 * side + 1], rx, {0, ry}, (static_cast<double>(side) - 1) * pi / 2,
                       pi / 2);
    }
    pen.close();
  }

  std::string_view text_;
  pugi::xml_document document_;
  /// By the reference to each, and by their selectors.
  std::map<std::string, pugi::xml_node> elements_;
  std::map<std::string, std::string> rules_;
  Sketch sketch_;
  Index edges_ = 0, visits_ = 0;
  bool is_clipped_ = false;
};

}  // namespace

Sketch read_svg(std::string_view text) { return SvgReader(text).read(); }

}  // namespace szego
