#pragma once

#include <span>
#include <utility>

#include "method/method.hpp"
#include "study/case.hpp"

namespace szego {

/// `error` is measured on the boundary, which is enough only for an [exact] that is harmonic in the domain.
/// If it is not, this warns, and raises `error` to the difference that it has seen inside.
/// The samples are z and u at a point of the boundary, and then at some well inside.
void check_exact_inside(const Case& item, std::span<const std::pair<Complex, double>> samples,
                        Report& report);

}  // namespace szego
