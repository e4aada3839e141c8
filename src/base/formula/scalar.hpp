#pragma once

#include "base/formula/expression.hpp"

namespace szego {

/// What each operation means; operands beyond its arity are ignored. Branches are principal, and a point on
/// a cut belongs to its upper side. Ordering numbers that are not real gives NaN.
Complex apply(Op op, Complex a, Complex b = 0, Complex c = 0);

}  // namespace szego
