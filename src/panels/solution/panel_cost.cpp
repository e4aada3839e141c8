#include "panels/solution/panel_cost.hpp"

#include <fmt/format.h>

#include <cmath>

#include "text/strings.hpp"

namespace szego {
namespace {

// Round figures for the many holes of benchmarks/run.sh. Every rank holds the mesh, and its share of the near
// weights and vectors.
constexpr double process_bytes = 80e6;
constexpr double whole_bytes_per_node = 500;
constexpr double shared_bytes_per_node = 1500;
constexpr double seconds_per_node = 1e-4;
constexpr Index most_nodes_for_dense_svd = 1000;

double dense_entries(Index nodes) { return 2 * std::pow(static_cast<double>(nodes), 2); }

}  // namespace

bool uses_dense_svd(Index nodes, const Options& options) {
  return options.singular_values && (options.spectrum || nodes <= most_nodes_for_dense_svd);
}

double panel_memory(const MeshSizes& sizes, const Options& options, int ranks) {
  const auto nodes = static_cast<double>(sizes.nodes);
  const double loop_pairs = std::pow(static_cast<double>(sizes.loops_with_flux), 2);
  double shared = shared_bytes_per_node * nodes + 8 * loop_pairs;
  if (options.operator_kind == Operator::assembled) shared += 8 * dense_entries(sizes.nodes);
  if (uses_dense_svd(sizes.nodes, options)) {
    shared += 8 * 7 * dense_entries(sizes.nodes);
  } else if (options.singular_values) {
    shared += 24 * 52 * nodes;
  }
  return process_bytes + whole_bytes_per_node * nodes + 8 * loop_pairs + shared / ranks;
}

double panel_cost(const MeshSizes& sizes, const Options& options) {
  const auto nodes = static_cast<double>(sizes.nodes);
  double seconds = 2e-3 + seconds_per_node * nodes * (options.singular_values ? 5 : 1);
  if (options.operator_kind == Operator::assembled) seconds += 2e-7 * dense_entries(sizes.nodes);
  if (uses_dense_svd(sizes.nodes, options)) seconds += 1e-9 * dense_entries(sizes.nodes) * nodes;
  return seconds;
}

std::string panel_memory_shortage(const MeshSizes& sizes, const Options& options, int ranks,
                                  double bytes_per_rank) {
  const double needed = panel_memory(sizes, options, ranks);
  if (needed <= bytes_per_rank) return "";
  constexpr int most_ranks = 1 << 20;
  int enough = ranks;
  while (enough < most_ranks && panel_memory(sizes, options, enough) > bytes_per_rank)
    enough += 1 + enough / 8;
  return fmt::format("{} nodes need about {} of memory a rank on {}, and a rank has {}; {}", sizes.nodes,
                     bytes_text(needed), counted(ranks, "rank"), bytes_text(bytes_per_rank),
                     enough < most_ranks ? fmt::format("it would need {} ranks with that much each", enough)
                                         : "every rank holds the mesh, so each needs more memory");
}

}  // namespace szego
