#pragma once

#include "method/method.hpp"
#include "shapes/curves/curves_domain.hpp"
#include "study/case.hpp"

namespace szego {

// All of these throw InputError under a key.

/// The curves of a case of kind `curves`, which still need their map.
CurvePair curves_of(const Case& item);

Posed<Problem> ring_problem(const Case& item, DomainPtr domain);

}  // namespace szego
