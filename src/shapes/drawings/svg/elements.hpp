#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "szego/types.hpp"

namespace pugi {
class xml_document;
class xml_node;
}  // namespace pugi

namespace szego {

struct SvgElement {
  /// Without its prefix.
  std::string_view name;
  /// Whether it belongs to SVG, and not to another namespace.
  bool is_svg;
  /// XLink's and Inkscape's are named xlink:… and inkscape:…, whatever prefix the file gives them.
  std::vector<std::pair<std::string, std::string_view>> attributes{};
  const SvgElement* parent = nullptr;
  std::vector<const SvgElement*> children{};
  /// Among its parent's children, and among all elements.
  std::size_t position = 0, number = 0;
  /// In the file.
  std::ptrdiff_t offset = 0;
  /// Of a <style> alone.
  std::string text{};

  [[nodiscard]] std::optional<std::string_view> attribute(std::string_view wanted) const;
};

/// The elements of an SVG file, with its entities and namespaces resolved.
class SvgTree {
 public:
  /// Throws InputError if it is no SVG.
  explicit SvgTree(std::string_view text);
  SvgTree(const SvgTree&) = delete;
  SvgTree& operator=(const SvgTree&) = delete;
  ~SvgTree();

  /// In the order of the file, from the outermost.
  [[nodiscard]] const std::deque<SvgElement>& elements() const { return elements_; }
  /// By a reference such as #hole. Null if it is not in this file.
  [[nodiscard]] const SvgElement* find(std::string_view reference) const;
  [[nodiscard]] Index line_at(std::ptrdiff_t offset) const;
  /// Whether an entity or a style sheet lies in another file.
  [[nodiscard]] bool needs_other_files() const { return needs_other_files_; }

 private:
  /// From prefix to namespace. The last entry of a prefix holds.
  using Scope = std::map<std::string_view, std::vector<std::string_view>>;
  void add(const pugi::xml_node& node, SvgElement* parent, Index depth, Scope& scope);

  std::unique_ptr<pugi::xml_document> document_;
  std::vector<std::ptrdiff_t> line_ends_;
  std::deque<SvgElement> elements_;
  std::map<std::string_view, const SvgElement*> by_id_;
  std::string_view own_namespace_;
  bool needs_other_files_ = false;
};

}  // namespace szego
