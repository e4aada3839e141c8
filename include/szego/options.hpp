#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "szego/problem.hpp"
#include "szego/quantities.hpp"

namespace szego {

/// `cauchy` is Crowdy's relation. It needs two circles and always uses the boundary basis.
enum class Relation : std::uint8_t { szego, cauchy };
enum class Operator : std::uint8_t { automatic, assembled, matrix_free };

inline constexpr double default_tolerance = 1e-12;

/// The [solver] table of a study. An empty optional means "auto".
struct Options {
  std::optional<Index> N{}, K{};
  /// K as a function of N, for an automatic N. It is used when K is empty.
  std::function<Index(Index)> K_of_N{};
  double tolerance = default_tolerance;
  Index max_N = Index{1} << 22;
  Basis basis = Basis::conformal;
  Relation relation = Relation::szego;
  Operator operator_kind = Operator::automatic;
  bool precondition = true;
  /// Whether LSQR starts from the solution of the relation with weight 1.
  std::optional<bool> guess{};
  std::optional<Index> max_iterations{};
  /// The least number of points a curve at which `defect` is measured.
  std::optional<Index> check_points{};
  bool singular_values = false;
  /// Keep every singular value. It implies singular_values, and needs a case small enough for a dense SVD.
  bool spectrum = false;
  /// Find the capacitance matrix, by one more solve for each Dirichlet boundary.
  bool capacitance = false;
  /// A case that rounding keeps from the default tolerance succeeds, unless this is set. Any other tolerance
  /// must be met.
  bool strict = false;
  /// The significant digits that the answers need. It takes the place of `tolerance`, and u may have fewer.
  std::optional<Index> digits{};

  [[nodiscard]] bool forgives_rounding() const { return !strict && tolerance == default_tolerance; }
};

template <>
inline constexpr auto first_members<Options> = std::tuple(&Options::N, &Options::K, &Options::K_of_N,
                                                          &Options::tolerance, &Options::max_N,
                                                          &Options::basis, &Options::relation,
                                                          &Options::operator_kind, &Options::precondition,
                                                          &Options::guess, &Options::max_iterations,
                                                          &Options::check_points, &Options::singular_values,
                                                          &Options::spectrum, &Options::capacitance);

/// Seconds spent in each phase.
struct Timings {
  double map = 0, sampling = 0, setup = 0, lsqr = 0, checking = 0, singular_values = 0;
};

struct SingularValues {
  double largest = not_a_number, smallest = not_a_number;
  /// An iteration that did not converge leaves a lower bound on the largest or an upper bound on the
  /// smallest.
  bool largest_is_bound = false, smallest_is_bound = false;
  std::vector<double> all{};

  [[nodiscard]] double condition() const { return largest / smallest; }
};

/// How a solve went. docs/results.md defines the figures; NaN stands for "does not apply".
struct Report {
  /// False if LSQR, the search for N or the error estimate fell short. `message` then says why, and the best
  /// solution is kept.
  bool ok = true;
  std::string message{};
  std::vector<std::string> warnings{};
  Index N = 0, K = 0, rows = 0, columns = 0, iterations = 0;
  Operator operator_kind = Operator::automatic;
  double offset = not_a_number, flux = not_a_number;
  double residual = not_a_number, defect = not_a_number, error = not_a_number;
  /// LSQR's estimate of ‖Ax − b‖/‖b‖ before the first step and after each.
  std::vector<double> history{};
  SingularValues singular_values{};
  Timings seconds{};
  /// How far u may be off, in its own units: the defect carried through the problem's own sensitivity.
  double error_estimate = not_a_number;
  Quantities quantities{};
  /// The search for N ended for want of memory, so more ranks may get further.
  bool ran_out_of_memory = false;
  /// Those of `iterations` that went into first guesses. The rest are LSQR's on the system itself.
  Index iterations_guess = 0;
};

template <>
inline constexpr auto first_members<Report> =
    std::tuple(&Report::ok, &Report::message, &Report::warnings, &Report::N, &Report::K, &Report::rows,
               &Report::columns, &Report::iterations, &Report::operator_kind, &Report::offset, &Report::flux,
               &Report::residual, &Report::defect, &Report::error, &Report::history, &Report::singular_values,
               &Report::seconds, &Report::error_estimate, &Report::quantities, &Report::ran_out_of_memory);

}  // namespace szego
