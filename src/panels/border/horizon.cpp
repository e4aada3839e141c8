#include "panels/border/horizon.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>

namespace szego {
namespace {

constexpr double growth = 3;
// A dipole's echo from the box falls like the square of its distance, in reaches.
constexpr double fewest_reaches = 1e5;
constexpr double most_reaches = 1e6;
// Between two walls every disturbance dies out like exp(−πx/2h) or faster.
constexpr double decays_in_channel = 18;
// Beyond this many thicknesses, a layer's two sides would be taken for one.
constexpr double most_thicknesses = 1e11;
constexpr int looks_along_wall = 13;
// Shares of a function's size by which it changes between two looks, and has not settled.
constexpr double change_in_half_plane = 1e-3;
constexpr double change_in_channel = 1e-14;

/// How far a wall's conditions change along it, and the longest b/a among them.
struct WallScales {
  double features = 0, robin = 0;
};

WallScales scales_of(const Wall& wall, Complex start, double size, double least_change) {
  std::vector<WallPoint> points;
  for (int look = -looks_along_wall; look <= looks_along_wall; ++look) {
    const Complex z = start + std::copysign(0.9 * size * std::pow(growth, std::abs(look)), look);
    points.push_back({z, imaginary_unit, z.real(), 0});
  }
  WallScales scales;
  const auto values_of = [&](const WallFunction& function) {
    std::vector<Complex> values(points.size());
    try {
      if (function) function.values(points, "", values);
    } catch (const InputError&) {
      // Sampling the wall will say where, if that is within the box.
      return std::vector<Complex>(points.size());
    }
    const double largest = modulus(std::ranges::max(values, {}, modulus));
    for (std::size_t j = 1; j < points.size(); ++j) {
      if (modulus(values[j] - values[j - 1]) > least_change * largest)
        scales.features =
            std::max({scales.features, modulus(points[j].z - start), modulus(points[j - 1].z - start)});
    }
    return values;
  };
  const auto look_at = [&](const WallCondition& given) {
    values_of(given.data);
    if (given.condition != Condition::robin) return;
    const std::vector<Complex> a = values_of(given.a);
    const std::vector<Complex> b = values_of(given.b);
    for (const std::size_t j : {std::size_t{0}, points.size() - 1})
      scales.robin = std::max(scales.robin, a[j] == 0.0 ? 0 : modulus(b[j] / a[j]));
  };
  look_at(wall.condition);
  for (const WallPart& part : wall.parts) {
    values_of(part.where);
    look_at(part.condition);
  }
  return scales;
}

template <class Owner, class Visit>
void for_each_layer(const std::vector<Owner>& owners, const Visit& visit) {
  for (const Owner& owner : owners) {
    for (const Outline& outline : owner.outlines) {
      if (outline.path().layer) visit(owner, *outline.path().layer);
    }
  }
}

}  // namespace

Horizon::Horizon(const GeneralProblem& problem, const Box& finite, double tolerance) : drawing(finite) {
  std::set<double> heights;
  const auto add_heights = [&](const auto&, const Layer& layer) {
    heights.insert({layer.above, layer.below});
  };
  for_each_layer(problem.walls, add_heights);
  for_each_layer(problem.regions, add_heights);
  std::erase_if(heights, [](double y) { return std::isinf(y); });
  const double middle = std::isfinite(finite.low.real()) ? finite.centre().real() : 0;
  for (const double y : heights) drawing.include(Complex(middle, y));
  if (drawing.extent() == 0) drawing = drawing.grown(1);
  const double size = drawing.extent();
  double thinnest = size;
  for (auto y = heights.begin(); std::next(y) != heights.end(); ++y) {
    if (const double gap = *std::next(y) - *y; gap > 1e3 * epsilon * (size + std::abs(*y)))
      thinnest = std::min(thinnest, gap);
  }

  double least = std::min(problem.conductivity.along, problem.conductivity.across);
  double most = std::max(problem.conductivity.along, problem.conductivity.across);
  double resistance = 0;
  for_each_layer(problem.regions, [&](const Material& region, const Layer&) {
    least = std::min({least, region.conductivity.along, region.conductivity.across});
    most = std::max({most, region.conductivity.along, region.conductivity.across});
    resistance = std::max(resistance, region.contact_resistance);
  });
  bool has_floor = false;
  bool has_ceiling = false;
  for_each_layer(problem.walls, [&](const Wall&, const Layer& layer) {
    has_floor = has_floor || std::isinf(layer.above);
    has_ceiling = has_ceiling || std::isinf(layer.below);
  });
  is_channel = has_floor && has_ceiling;
  double features = size;
  for_each_layer(problem.walls, [&](const Wall& wall, const Layer& layer) {
    const WallScales scales =
        scales_of(wall, {middle, std::isfinite(layer.above) ? layer.above : layer.below}, size,
                  is_channel ? change_in_channel : change_in_half_plane);
    features = std::max(features, scales.features);
    resistance = std::max(resistance, scales.robin);
  });
  // Data that never settle must be matched by a far field, and say nothing of the scale.
  if (features > size * std::pow(growth, looks_along_wall - 1)) features = size;

  // A good conductor carries a disturbance far before it leaks away.
  const double height = *heights.rbegin() - *heights.begin();
  const double reach = std::max({is_channel ? 0 : features, height * most / least, most * resistance});
  const double decay = std::sqrt(height * reach);
  const double wanted = is_channel
                            ? features + decays_in_channel * decay
                            : reach * std::clamp(3 / std::sqrt(tolerance), fewest_reaches, most_reaches);
  const double distance = std::max(std::min(wanted, most_thicknesses * thinnest), growth * size);
  truncation =
      is_channel ? std::exp(-pi * std::max(0.0, distance - features) / decay) : squared(reach / distance);
  // The box lies in the middle of the last edge.
  const int steps = static_cast<int>(std::ceil(std::log(distance / size) / std::log(growth)));
  const double ratio = std::pow(distance / size, 1 / (steps - 0.5));
  for (int step = 0; step <= steps; ++step) {
    const double arm = static_cast<float>(size * std::pow(ratio, step));
    cuts.insert(cuts.end(), {middle - arm, middle + arm});
  }
  std::ranges::sort(cuts);
  box = Box{drawing.centre(), drawing.centre()}.grown(static_cast<float>(distance));
}

Path strip_between(double above, double below, std::span<const double> cuts) {
  Path path;
  const auto add = [&](Complex start, Complex end, Index side) {
    Edge& edge = path.edges.emplace_back(start, end);
    const bool is_level = start.imag() == end.imag();
    edge.t0 = start.real();
    edge.t1 = is_level ? end.real() : end.real() + (below - above);
    edge.side = side;
    edge.smooth_start = is_level && start.real() != cuts.front() && start.real() != cuts.back();
    edge.smooth_end = is_level && end.real() != cuts.front() && end.real() != cuts.back();
  };
  for (std::size_t j = 1; j < cuts.size(); ++j) add({cuts[j - 1], above}, {cuts[j], above}, 0);
  add({cuts.back(), above}, {cuts.back(), below}, 0);
  for (std::size_t j = cuts.size() - 1; j > 0; --j) add({cuts[j], below}, {cuts[j - 1], below}, 1);
  add({cuts.front(), below}, {cuts.front(), above}, 1);
  return path;
}

}  // namespace szego
