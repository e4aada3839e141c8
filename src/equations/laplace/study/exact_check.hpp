#pragma once

#include "method/method.hpp"
#include "study/case.hpp"

namespace szego {

/// `error` is measured on the boundary, which is enough only for an [exact] that is harmonic in the domain.
/// If it is not, this warns, and raises `error` to the difference that it has seen inside.
void check_exact_inside(const Case& item, Answer& answer);

}  // namespace szego
