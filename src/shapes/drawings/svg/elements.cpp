#include "shapes/drawings/svg/elements.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <pugixml.hpp>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "shapes/drawings/svg/entities.hpp"

namespace szego {
namespace {

constexpr std::string_view svg_namespace = "http://www.w3.org/2000/svg";
constexpr auto known_prefixes = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"http://www.w3.org/1999/xlink", "xlink"}, {"http://www.inkscape.org/namespaces/inkscape", "inkscape"}});

/// The prefix, which may be empty, and the rest.
std::pair<std::string_view, std::string_view> split_prefix(std::string_view name) {
  const std::size_t colon = name.find(':');
  return colon == std::string_view::npos ? std::pair(std::string_view(), name)
                                         : std::pair(name.substr(0, colon), name.substr(colon + 1));
}

}  // namespace

std::optional<std::string_view> SvgElement::attribute(std::string_view wanted) const {
  for (const auto& [key, value] : attributes) {
    if (key == wanted) return value;
  }
  return std::nullopt;
}

SvgTree::SvgTree(std::string_view text) : document_(std::make_unique<pugi::xml_document>()) {
  const ExpandedXml xml = expand_entities(text);
  needs_other_files_ = xml.has_external_entity;
  for (std::size_t end = xml.text.find('\n'); end != std::string::npos; end = xml.text.find('\n', end + 1))
    line_ends_.push_back(static_cast<std::ptrdiff_t>(end));
  const pugi::xml_parse_result result = document_->load_buffer(
      xml.text.data(), xml.text.size(), pugi::parse_default | pugi::parse_pi, pugi::encoding_utf8);
  if (!result)
    throw InputError(fmt::format("line {}: it is not XML: {}", line_at(result.offset), result.description()));
  if (!document_->child("xml-stylesheet").empty()) needs_other_files_ = true;
  if (split_prefix(document_->document_element().name()).second != "svg")
    throw InputError("its outermost element is not <svg>");
  Scope scope;
  add(document_->document_element(), nullptr, 0, scope);
}

SvgTree::~SvgTree() = default;

void SvgTree::add(const pugi::xml_node& node, SvgElement* parent, Index depth, Scope& scope) {
  if (depth > limits::drawing_depth)
    throw InputError(fmt::format("its elements nest deeper than the limit of {}", limits::drawing_depth));
  std::vector<std::string_view> declared;
  for (const pugi::xml_attribute& attribute : node.attributes()) {
    const std::string_view name = attribute.name();
    if (name == "xmlns" || name.starts_with("xmlns:"))
      scope[declared.emplace_back(name.substr(std::min<std::size_t>(name.size(), 6)))].emplace_back(
          attribute.value());
  }
  const auto namespace_of = [&](std::string_view prefix) {
    const auto found = scope.find(prefix);
    return found == scope.end() || found->second.empty() ? std::string_view() : found->second.back();
  };
  const auto [prefix, name] = split_prefix(node.name());
  const std::string_view space = namespace_of(prefix);
  // A file that names no namespace, or misspells it on its outermost element, still means SVG.
  if (parent == nullptr) own_namespace_ = space;
  const bool is_svg =
      parent == nullptr ||
      (space.empty() ? prefix.empty() || prefix == "svg" : space == svg_namespace || space == own_namespace_);
  SvgElement& element = elements_.emplace_back(SvgElement{.name = name,
                                                          .is_svg = is_svg,
                                                          .parent = parent,
                                                          .number = elements_.size(),
                                                          .offset = node.offset_debug()});
  for (const pugi::xml_attribute& attribute : node.attributes()) {
    std::string key = attribute.name();
    const auto [own_prefix, local] = split_prefix(attribute.name());
    for (const auto& [known_space, usual] : known_prefixes) {
      if (!own_prefix.empty() && namespace_of(own_prefix) == known_space)
        key = fmt::format("{}:{}", usual, local);
    }
    if (key == "id") by_id_.try_emplace(attribute.value(), &element);
    element.attributes.emplace_back(std::move(key), attribute.value());
  }
  if (parent != nullptr) {
    element.position = parent->children.size();
    parent->children.push_back(&element);
  }
  for (const pugi::xml_node& child : node.children()) {
    if (child.type() == pugi::node_element) add(child, &element, depth + 1, scope);
    if (element.name == "style" && child.type() != pugi::node_pi) element.text += child.value();
  }
  for (const std::string_view ended : declared) scope[ended].pop_back();
}

const SvgElement* SvgTree::find(std::string_view reference) const {
  reference = trim(reference);
  const auto found = reference.starts_with('#') ? by_id_.find(reference.substr(1)) : by_id_.end();
  return found == by_id_.end() ? nullptr : found->second;
}

Index SvgTree::line_at(std::ptrdiff_t offset) const {
  return 1 + (std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
}

}  // namespace szego
