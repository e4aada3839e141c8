#pragma once

#include <string>
#include <string_view>

namespace szego {

struct ExpandedXml {
  /// It has the same lines.
  std::string text;
  /// Whether it refers to an entity in another file, which is never opened.
  bool has_external_entity = false;
};

/// Puts in the entities that the DOCTYPE declares. Throws InputError if they refer to themselves, or grow
/// beyond the limit.
ExpandedXml expand_entities(std::string_view text);

}  // namespace szego
