#include "base/least_squares/resolve_options.hpp"

#include <fmt/format.h>
#include <utility>

#include "base/least_squares/digits.hpp"
#include "base/text/limits.hpp"
#include "base/text/strings.hpp"

namespace szego {

void require_size(const char* key, Index value, Index least, Index most) {
  if (value < least || value > most)
    throw InputError(key, fmt::format("must lie between {} and {}, but it is {}", least, most, value));
}

Options resolve_options(Options options) {
  if (options.relation == Relation::cauchy) options.basis = Basis::boundary;
  if (options.spectrum) options.singular_values = true;
  if (options.basis == Basis::boundary && options.operator_kind == Operator::matrix_free) {
    throw InputError("solver.operator",
                     "the matrix-free operator needs the conformal basis and the szego relation");
  }
  if (options.operator_kind == Operator::automatic) {
    // Assembly alone costs more than a whole matrix-free solve, at every N.
    options.operator_kind = options.basis == Basis::conformal ? Operator::matrix_free : Operator::assembled;
  }
  if (options.N) require_size("solver.N", *options.N, 1);
  if (options.K) require_size("solver.K", *options.K, 0);
  require_size("solver.max_N", options.max_N, 1);
  if (options.max_iterations) require_size("solver.max_iterations", *options.max_iterations, 1);
  if (options.check_points)
    require_size("solver.check_points", *options.check_points, 1, limits::check_points);
  if (options.digits) {
    require_size("solver.digits", *options.digits, 1, most_digits);
    options.tolerance = tolerance_for(*options.digits);
    options.strict = false;
    if (options.N) options.digits.reset();
  }
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw InputError("solver.tolerance",
                     fmt::format("must lie in (0, 1), but it is {}", brief(options.tolerance)));
  }
  return options;
}

Options resolve_panel_options(Options options) {
  const auto refuse = [](const char* key) {
    throw InputError(key, "it belongs to the conformal method, and panels have no use for it");
  };
  if (options.K || options.K_of_N) refuse("solver.K");
  if (options.relation != Relation::szego) refuse("solver.relation");
  if (options.basis != Basis::conformal) refuse("solver.basis");
  return resolve_options(std::move(options));
}

}  // namespace szego
