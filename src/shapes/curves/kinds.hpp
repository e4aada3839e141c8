#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "szego/domain.hpp"

namespace szego {

struct DomainNumber {
  std::string name;
  bool may_be_complex = false;
  std::optional<double> default_value{};
};

/// A value of `kind` in a study.
struct DomainKind {
  std::string name;
  std::vector<DomainNumber> numbers;
  /// The keys of a ring that are no numbers.
  std::vector<std::string> other_keys;
  /// Null for the kind that is no ring.
  DomainPtr (*restore)(const DomainRecord&);
};

const std::vector<DomainKind>& domain_kinds();

/// Whether some kind of ring has a key of this name.
bool is_key_of_a_ring(std::string_view name);

/// The domain that a record describes. For a closed form, its kind and numbers are all the record needs.
DomainPtr restore_domain(const DomainRecord& record);

}  // namespace szego
