#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "shapes/curves/kinds.hpp"
#include "study/study.hpp"

namespace szego {

/// The kinds of domain that a study's cases have; all of them if it names none.
std::vector<const DomainKind*> kinds_in_use(const Study& study);

/// Adds an error for each key that a case needs and lacks, and each that no case would use. The `faulty`
/// paths and sections have had their error already.
void check_completeness(const Study& study, const std::set<std::string>& faulty,
                        const std::map<std::string, Place>& sections, ErrorList& errors);

}  // namespace szego
