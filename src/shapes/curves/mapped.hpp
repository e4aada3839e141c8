#pragma once

#include "base/formula/expression.hpp"
#include "szego/domain.hpp"

namespace szego {

/// The domain of a formula Ψ in w.
DomainPtr mapped(const Expression& map, const Constants& constants, double r);

}  // namespace szego
