#pragma once

#include <string>

#include "szego/domain.hpp"

namespace szego {

/// A domain's kind, numbers and formula as lines of `name = "value"`, and back.
std::string domain_text(const DomainRecord& record);
DomainRecord parse_domain_text(const std::string& text);

}  // namespace szego
