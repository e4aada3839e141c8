#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/parallel/comm.hpp"
#include "method/method.hpp"
#include "study/keys.hpp"

namespace szego {

class Case;
class Requirements;

/// All that a study knows of an equation. Each folder of src/equations defines one.
struct Equation {
  /// Its word for `[domain] equation`.
  const char* name;
  /// The keys that it adds to the study's own tables, to a boundary or a part, and to a region.
  std::vector<Key> (*study_keys)();
  std::vector<Key> (*wall_keys)(const std::string& section);
  std::vector<Key> (*region_keys)(const std::string& section);
  /// Asks for the keys that a case must set.
  void (*require_keys)(Requirements& case_needs);
  /// Throws InputError for a case whose keys do not go together. Returns the path of a key that asks for
  /// something that only panels find, or nothing.
  std::string (*check_case)(const Case& item);
  /// Throws InputError unless the case's shapes bound a domain. It needs no MPI.
  void (*require_domain)(const Case& item);
  /// The case on panels. The case must outlive the method.
  std::unique_ptr<CaseMethod> (*pose)(const Case& item, const Comm& comm, double bytes_per_rank);
  /// Whether a boundary's table of points has a trailing edge, which must not be rounded off. It may be null.
  bool (*is_airfoil)(const Case& item, const std::string& boundary) = nullptr;
};

/// The first is the default. It alone has rings and maps.
using Equations = std::span<const Equation* const>;

}  // namespace szego
