#pragma once

#include <span>
#include <vector>

#include "equations/laplace/conditions/data_error.hpp"
#include "equations/laplace/relation/dof_map.hpp"
#include "mesh/mesh_part.hpp"

namespace szego {

// All of these are collective, and take a rank's own spans.

std::vector<DataError> data_errors_of(const Comm& comm, const Border& border, std::span<const Span> spans);
/// The size of u that the data suggest, from each rank's part of the errors.
double size_of_data(const Comm& comm, const Border& border, std::span<const DataError> errors);
/// Refines until the data are resolved to `level`, but not beyond `most_panels`.
std::vector<Span> resolving_the_data(const Comm& comm, const Border& border, std::vector<Span> spans,
                                     double level, Index most_panels);
/// Looks at the data on a mesh that resolves them, and throws InputError if they admit no solution.
void check_data(const Comm& comm, const Border& border, const DofMap& dofs, std::vector<Span> spans);

}  // namespace szego
