#pragma once

#include <memory>

#include "method/field.hpp"

namespace szego {

/// Throws Error or std::out_of_range if the stored solution is damaged.
std::unique_ptr<Field> restore_field(StoredSolution stored);

}  // namespace szego
