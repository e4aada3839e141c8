#pragma once

#include <span>

namespace szego {

/// The step of the last digit with which the largest of these numbers were written.
double last_digit_of(std::span<const double> numbers);

/// Whether the misfits of a smooth fit, in their order, are random errors of the table and no feature of it.
bool looks_like_noise(std::span<const double> misfits);

}  // namespace szego
