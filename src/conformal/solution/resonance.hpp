#pragma once

#include "szego/problem.hpp"

namespace szego {

/// The problem with random data, whose μ has modes of size 1 up to `degree`. Each seed gives other data.
Problem with_random_data(const Problem& problem, Index degree, Index seed);

}  // namespace szego
