#pragma once

#include <mpi.h>

#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "szego/general.hpp"
#include "szego/general_solution.hpp"
#include "szego/map.hpp"
#include "szego/options.hpp"

namespace szego {

/// What a solve found on one wall. NaN stands for "does not apply".
struct WallReport {
  std::string name;
  /// ∮ σ∂u/∂n ds over all its outlines, and over each.
  double flux = not_a_number;
  std::vector<double> fluxes{};
  /// For each outline: u on its first floating part, and the constant added to the data of its first run of
  /// `real` or `imag`.
  std::vector<double> potentials{}, offsets{};
  /// For a wall of one outline: u on each floating part, with the part's number.
  std::vector<std::pair<Index, double>> part_potentials{};
  /// By part: the flux through it, if it has a name, and how far that may be off.
  std::vector<double> part_fluxes{}, part_flux_errors{};
};

template <>
inline constexpr auto first_members<WallReport> = std::tuple(&WallReport::name, &WallReport::flux,
                                                             &WallReport::fluxes, &WallReport::potentials,
                                                             &WallReport::offsets,
                                                             &WallReport::part_potentials);

struct GeneralResult {
  GeneralSolution solution;
  /// Its N is the number of nodes, and its K is 0.
  Report report;
  std::vector<WallReport> walls;
  /// For a domain with exactly two boundaries: the inner radius of the equivalent annulus, and 2π/log(1/r).
  double r = not_a_number, capacity = not_a_number;
};

/// Collective, and needs a Session: solves on adaptive panels, and gives each rank the whole solution. Throws
/// InputError for a problem that is badly posed and Error for one that does not fit in memory, on every rank.
/// Check report.ok and report.defect.
GeneralResult solve(const GeneralProblem& problem, const Options& options = {},
                    MPI_Comm comm = MPI_COMM_WORLD);

struct MapResult {
  ConformalMap map;
  Report report;
};

/// The same for a conformal map.
MapResult solve(const MapProblem& problem, const Options& options = {}, MPI_Comm comm = MPI_COMM_WORLD);

}  // namespace szego
