#include "adaptive/panel_cost.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/text/strings.hpp"

namespace szego {
namespace {

// Round figures for the many holes of benchmarks/run.sh. Every rank gets the finished solution, and has its
// share of the solve.
constexpr double process_bytes = 80e6;
constexpr double whole_bytes_per_node = 20;
constexpr double shared_bytes_per_node = 1000;
constexpr double seconds_per_node = 4e-5;
constexpr double factor_bytes_per_node = 6000;
constexpr Index most_nodes_for_factors = 1'000'000;
constexpr Index most_dense_columns = 300;
constexpr Index most_nodes_for_dense_svd = 1000;

double dense_entries(Index nodes) { return 2 * std::pow(static_cast<double>(nodes), 2); }

}  // namespace

bool uses_dense_svd(Index nodes, const Options& options) {
  return options.singular_values && (options.spectrum || nodes <= most_nodes_for_dense_svd);
}

bool can_afford_factors(Index nodes, const SystemTraits& traits, double bytes_per_rank) {
  const double per_node = whole_bytes_per_node + shared_bytes_per_node + factor_bytes_per_node +
                          32 * static_cast<double>(traits.dense_lines);
  return nodes <= most_nodes_for_factors && traits.dense_lines <= most_dense_columns &&
         process_bytes + per_node * static_cast<double>(nodes) <= bytes_per_rank;
}

double panel_memory(Index nodes, const Options& options, int ranks) {
  const auto count = static_cast<double>(nodes);
  double shared = shared_bytes_per_node * count;
  if (options.operator_kind == Operator::assembled) shared += 8 * dense_entries(nodes);
  if (uses_dense_svd(nodes, options)) {
    shared += 8 * 7 * dense_entries(nodes);
  } else if (options.singular_values) {
    shared += 24 * 52 * count;
  }
  return process_bytes + whole_bytes_per_node * count + shared / ranks;
}

double panel_cost(Index nodes, const Options& options) {
  const auto count = static_cast<double>(nodes);
  double seconds = 2e-3 + seconds_per_node * count * (options.singular_values ? 5 : 1);
  if (options.operator_kind == Operator::assembled) seconds += 2e-7 * dense_entries(nodes);
  if (uses_dense_svd(nodes, options)) seconds += 1e-9 * dense_entries(nodes) * count;
  return seconds;
}

std::string panel_memory_shortage(Index nodes, const Options& options, int ranks, double bytes_per_rank) {
  const double needed = panel_memory(nodes, options, ranks);
  if (needed <= bytes_per_rank) return "";
  constexpr int most_ranks = 1 << 20;
  int enough = ranks;
  while (enough < most_ranks && panel_memory(nodes, options, enough) > bytes_per_rank)
    enough += 1 + enough / 8;
  return fmt::format("{} nodes need about {} of memory a rank on {}, and a rank has {}; {}", nodes,
                     bytes_text(needed), counted(ranks, "rank"), bytes_text(bytes_per_rank),
                     enough < most_ranks
                         ? fmt::format("it would need {} ranks with that much each", enough)
                         : "every rank gets the finished solution, so each needs more memory");
}

}  // namespace szego
