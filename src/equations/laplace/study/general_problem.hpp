#pragma once

#include <cstddef>
#include <vector>

#include "method/method.hpp"
#include "study/case.hpp"
#include "szego/general.hpp"

namespace szego {

/// A case of any kind, posed for panels. A ring's walls are "outer" and "inner". Throws InputError under a
/// key.
Posed<GeneralProblem> general_problem(const Case& item);
/// The same for a case with [map].
Posed<MapProblem> map_problem(const Case& item);

/// Of one [[boundary]] or [[region]], by its position among the study's.
std::vector<Outline> outlines_of(const Case& item, std::size_t table);

}  // namespace szego
