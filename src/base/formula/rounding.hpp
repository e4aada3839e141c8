#pragma once

#include <map>
#include <string>

#include "base/formula/expression.hpp"

namespace szego {

/// A running error analysis: how far rounding may move a formula's value. The names in `doubts` come with
/// that much error of their own.
double rounding_of(const Expression& formula, const Constants& values,
                   const std::map<std::string, double>& doubts);

}  // namespace szego
