#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "study/case.hpp"
#include "szego/general.hpp"

namespace szego {

// All of these throw InputError under a key.

/// The walls with their parts, the regions and the periods of a case, without conditions or materials. A
/// ring's walls are "outer" and "inner".
Posed<GeneralProblem> shapes_of(const Case& item);

/// Of one [[boundary]] or [[region]], by its position among the study's.
std::vector<Outline> outlines_of(const Case& item, std::size_t table);

/// The domain of a ring of any kind but `curves`.
DomainPtr closed_form_domain(const Case& item);

/// A key's formula or function on a wall. It is empty if the key is not set.
WallFunction function_at(const Case& item, const std::string& path);

}  // namespace szego
