#pragma once

#include <mpi.h>
#include <functional>
#include <span>

#include "szego/options.hpp"
#include "szego/solution.hpp"

namespace szego {

// Everything here is collective and needs a Session. Errors are thrown on every rank.

struct Result {
  Solution solution;
  Report report;
};

/// Solves on the ranks of `comm`, and gives each of them the whole solution. Throws InputError for a problem
/// that is badly posed and Error for one that does not fit in memory. Check report.ok and report.defect.
Result solve(const Problem& problem, const Options& options = {}, MPI_Comm comm = MPI_COMM_WORLD);

/// The ring between two smooth closed curves z(t), 0 ≤ t < 2π, which may run either way.
DomainPtr curves(const std::function<Complex(double)>& outer_curve,
                 const std::function<Complex(double)>& inner_curve, MPI_Comm comm = MPI_COMM_WORLD);
/// The ring between smooth curves fitted to points given in order.
DomainPtr curves(std::span<const Complex> outer_points, std::span<const Complex> inner_points,
                 MPI_Comm comm = MPI_COMM_WORLD);

}  // namespace szego
