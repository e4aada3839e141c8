#include "mesh/lattice_cell.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "mesh/horizon.hpp"

namespace szego {
namespace {

constexpr int looks_along_edge = 8;
constexpr int halvings_to_tangent = 30;
constexpr std::size_t gaps_tried = 8;
// A side that cuts no shape is preferred to one with this many times the room.
constexpr double worth_of_free_side = 8;
// Off the middle of a gap, so that the cell's corner does not fall on a line of symmetry.
constexpr std::array share_of_gap{0.4382, 0.5854};
constexpr double least_sine = 1e-6;

}  // namespace

double LatticeCell::coordinate(Complex z, int axis) const {
  return cross(z - lattice_.origin, lattice_.periods[1 - axis]) /
         cross(lattice_.periods[axis], lattice_.periods[1 - axis]);
}

std::vector<double> LatticeCell::critical_values(const Path& path, int axis) const {
  std::vector<double> values{coordinate(path.edges.back().end(), axis)};
  for (const Edge& edge : path.edges) {
    values.push_back(coordinate(edge.start(), axis));
    if (edge.is_line()) continue;
    const auto rises = [&](double s) { return cross(edge.velocity(s), lattice_.periods[1 - axis]) > 0; };
    for (int look = 0; look < looks_along_edge; ++look) {
      double low = static_cast<double>(look) / looks_along_edge;
      double high = low + 1.0 / looks_along_edge;
      if (rises(low) == rises(high)) continue;
      for (int step = 0; step < halvings_to_tangent; ++step)
        if (rises((low + high) / 2) == rises(low)) {
          low = (low + high) / 2;
        } else {
          high = (low + high) / 2;
        }
      values.push_back(coordinate(edge.point(low), axis));
    }
  }
  std::ranges::sort(values);
  return values;
}

LatticeCell::LatticeCell(const Lattice& lattice, std::span<const Path* const> paths) : lattice_(lattice) {
  if (paths.empty()) return;
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double> values;
    std::vector<std::pair<double, double>> ranges;
    for (const Path* path : paths) {
      const std::vector<double> own = critical_values(*path, axis);
      ranges.emplace_back(own.front(), own.back());
      for (const double value : own) values.push_back(value - std::floor(value));
    }
    std::ranges::sort(values);
    values.push_back(values[0] + 1);
    std::vector<std::pair<float, double>> gaps;
    for (std::size_t j = 1; j < values.size(); ++j)
      gaps.emplace_back(values[j] - values[j - 1], std::lerp(values[j - 1], values[j], share_of_gap[axis]));
    std::ranges::sort(gaps, std::greater());
    gaps.resize(std::min(gaps.size(), gaps_tried));
    const double place =
        std::ranges::max(gaps, {}, [&](const auto& gap) {
          const auto is_cut = [&](const auto& range) {
            return std::floor(range.first - gap.second) < std::floor(range.second - gap.second);
          };
          return gap.first * (std::ranges::any_of(ranges, is_cut) ? 1 : worth_of_free_side);
        }).second;
    offsets_[axis] = static_cast<float>(place - std::round(place));
  }
}

Complex LatticeCell::origin() const {
  return lattice_.origin + offsets_[0] * lattice_.periods[0] + offsets_[1] * lattice_.periods[1];
}

Path LatticeCell::path() const {
  const ExtendedPoint corner(origin());
  const auto [first, second] = lattice_.periods;
  const std::array corners{corner, corner.moved(first), corner.moved(first).moved(second),
                           corner.moved(second)};
  Path path;
  for (Index side = 0; side < 4; ++side) {
    Edge& edge = path.edges.emplace_back(corners[side], corners[(side + 1) % 4]);
    edge.t1 = 1;
    edge.side = side;
  }
  return path;
}

std::vector<Complex> LatticeCell::shifts_into(const Path& path, const std::string& key) const {
  std::array<double, 2> first{};
  std::array<double, 2> last{};
  for (int axis = 0; axis < 2; ++axis) {
    const std::vector<double> values = critical_values(path, axis);
    first[axis] = std::ceil(offsets_[axis] - values.back());
    last[axis] = std::floor(offsets_[axis] + 1 - values.front());
  }
  if ((last[0] - first[0] + 1) * (last[1] - first[1] + 1) > limits::lattice_cells)
    throw InputError(key, fmt::format("it spreads over more cells of the lattice than the limit of {}; are "
                                      "it and domain.periods in the same units?",
                                      limits::lattice_cells));
  std::vector<Complex> shifts;
  for (Index j = std::llround(first[0]); j <= std::llround(last[0]); ++j) {
    for (Index k = std::llround(first[1]); k <= std::llround(last[1]); ++k)
      shifts.push_back(static_cast<double>(j) * lattice_.periods[0] +
                       static_cast<double>(k) * lattice_.periods[1]);
  }
  return shifts;
}

void require_sound_lattice(const Lattice& lattice) {
  const auto [first, second] = lattice.periods;
  if (!is_finite(first) || !is_finite(second) ||
      !(std::abs(cross(first, second)) > least_sine * modulus(first) * modulus(second)))
    throw InputError(
        "domain.periods",
        fmt::format(
            R"({} and {} span no cell; write two complex numbers that are not parallel, such as [2, "i"])",
            brief(first), brief(second)));
  if (!is_finite(lattice.origin)) throw InputError("domain.origin", "it is not finite");
  if (!is_finite(lattice.gradient)) throw InputError("domain.gradient", "it is not finite");
}

Path layer_in_cell(const Layer& layer, const Lattice& lattice, const Box& cell, const std::string& key) {
  const auto* level = std::ranges::find(lattice.periods, 0.0, [](Complex period) { return period.imag(); });
  if (level == lattice.periods.end())
    throw InputError(key, "a layer can repeat only if one of the periods lies along x");
  const double above = std::isfinite(layer.above) ? layer.above : cell.low.imag();
  const double below = std::isfinite(layer.below) ? layer.below : cell.high.imag();
  if (!(above < below))
    throw InputError(key, fmt::format("it lies outside the cell, which has {} < y < {}",
                                      brief(cell.low.imag()), brief(cell.high.imag())));
  return strip_between(above, below,
                       std::array{lattice.origin.real(), lattice.origin.real() + modulus(*level)}, layer);
}

}  // namespace szego
