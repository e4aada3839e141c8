#include "conformal/solution/cost.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "base/text/strings.hpp"

namespace szego {
namespace {

// Measured with benchmarks/run.sh.
constexpr double process_bytes = 80e6;
constexpr double bytes_per_mode = 560;
constexpr double robin_bytes_per_mode = 120;
constexpr double bytes_per_sparse_entry = 16;

double real(Index value) { return static_cast<double>(value); }

double dense_entries(const Sizes& sizes) { return 16 * real(sizes.N + 1) * real(sizes.K + 1); }

double stored_entries(const Sizes& sizes, const Options& options) {
  if (options.basis == Basis::boundary) return dense_entries(sizes);
  if (options.operator_kind != Operator::assembled) return 0;
  return std::min(dense_entries(sizes), 16 * real(sizes.K + 1) * real(2 * sizes.band + 1));
}

}  // namespace

Sizes Sizes::rough(const Options& options) {
  const Index N = options.N.value_or(256);
  if (options.K) return {N, *options.K};
  const bool stretched = options.basis == Basis::boundary && options.relation == Relation::szego;
  return {N, stretched ? 2 * N : N + 32};
}

bool uses_dense_svd(const Sizes& sizes, const Options& options) {
  // The boundary basis can be so ill-conditioned that only a dense method sees its smallest value.
  return options.singular_values &&
         (options.spectrum || options.basis == Basis::boundary || dense_entries(sizes) < 2e6 ||
          (sizes.N <= 64 && dense_entries(sizes) < 2e7));
}

double predicted_memory(const Sizes& sizes, const Options& options, int ranks) {
  const double modes = real(std::max(sizes.N, sizes.K));
  double shared = modes * (bytes_per_mode + (sizes.robin ? robin_bytes_per_mode : 0));
  shared += stored_entries(sizes, options) * (options.basis == Basis::boundary ? 8 : bytes_per_sparse_entry);
  shared += 64 * real(options.check_points.value_or(0));
  if (uses_dense_svd(sizes, options)) {
    shared += 8 * 7 * dense_entries(sizes);
  } else if (options.singular_values) {
    shared += 32 * 52 * modes;
  }
  return process_bytes + shared / ranks * (ranks > 1 ? 1.1 : 1);
}

double predicted_cost(const Sizes& sizes, const Options& options) {
  const double modes = real(std::max(sizes.N, sizes.K));
  double seconds = 1e-3 + 1e-6 * modes * (sizes.robin ? 4 : 1) + 4e-8 * stored_entries(sizes, options);
  if (uses_dense_svd(sizes, options)) {
    seconds += 2e-9 * dense_entries(sizes) * real(sizes.N);
  } else if (options.singular_values) {
    seconds += 4e-5 * modes;
  }
  return seconds;
}

std::string memory_shortage(const Sizes& sizes, const Options& options, int ranks, double bytes_per_rank) {
  const double needed = predicted_memory(sizes, options, ranks);
  if (needed <= bytes_per_rank) return "";
  const double spread = 2 * (predicted_memory(sizes, options, 2) - process_bytes);
  const double enough = std::ceil(spread / std::max(bytes_per_rank - process_bytes, 1.0));
  return fmt::format(
      "N = {}{} needs about {} of memory a rank on {}, and a rank has {}; it would need {:.0f} "
      "ranks with that much each",
      sizes.N, sizes.K > 0 ? fmt::format(" with K = {}", sizes.K) : "", bytes_text(needed),
      counted(ranks, "rank"), bytes_text(bytes_per_rank), std::max(enough, ranks + 1.0));
}

}  // namespace szego
