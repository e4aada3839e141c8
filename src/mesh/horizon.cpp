#include "mesh/horizon.hpp"

#include <array>
#include <cmath>

namespace szego {

Path strip_between(double above, double below, std::span<const double> cuts, const Layer& given) {
  Path path{.edges = {}, .layer = given};
  const auto add = [&](Complex start, Complex end, Index side) {
    Edge& edge = path.edges.emplace_back(start, end);
    const bool is_level = start.imag() == end.imag();
    edge.t0 = start.real();
    edge.t1 = is_level ? end.real() : end.real() + (below - above);
    edge.side = side;
    edge.smooth_start = is_level && start.real() != cuts.front() && start.real() != cuts.back();
    edge.smooth_end = is_level && end.real() != cuts.front() && end.real() != cuts.back();
  };
  // A side that stands in for a missing bound is too far off for short edges.
  const std::array ends{cuts.front(), cuts.back()};
  const std::span<const double> lower = std::isfinite(given.above) ? cuts : ends;
  const std::span<const double> upper = std::isfinite(given.below) ? cuts : ends;
  for (std::size_t j = 1; j < lower.size(); ++j) add({lower[j - 1], above}, {lower[j], above}, 0);
  add({cuts.back(), above}, {cuts.back(), below}, 0);
  for (std::size_t j = upper.size() - 1; j > 0; --j) add({upper[j], below}, {upper[j - 1], below}, 1);
  add({cuts.front(), below}, {cuts.front(), above}, 1);
  return path;
}

}  // namespace szego
