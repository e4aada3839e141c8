#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/text/strings.hpp"
#include "equations/laplace/maps/field/circle_domain.hpp"
#include "equations/laplace/maps/field/map_parts.hpp"

// The kernels of a domain, from those of its image by their transformation laws.
namespace szego {
namespace {

// Down a narrow channel both kernels fade, and below this their ratio has lost half its digits.
constexpr double least_garabedian = 1e-8;

/// Some points and a pole, carried to the image. A point whose image says too little becomes NaN.
struct Carried {
  Carried(const MapField& map, std::span<const Complex> points, Complex a)
      : domain(map.record().circles), values(map.at(points)), pole(map.at(std::span(&a, 1))[0]) {
    const double resolution = std::sqrt(map.record().error);
    const double depth = domain.depth(pole.f);
    for (const Value& value : values)
      w.push_back(depth + modulus(value.f - pole.f) > resolution ? value.f : Value{}.f);
  }
  [[nodiscard]] bool has_pole() const { return is_finite(pole.f); }

  CircleDomain domain;
  std::vector<Value> values;
  Value pole;
  std::vector<Complex> w;
};

std::vector<CircleDomain::Arc> arcs_named(const MapField& map, const std::string& name) {
  const MapRecord& record = map.record();
  std::vector<std::string> names = record.wall_names;
  names.insert(names.end(), record.part_names.begin(), record.part_names.end());
  if (std::ranges::find(names, name) == names.end())
    throw InputError(
        fmt::format("there is no boundary or part '{}'{}", excerpt(name), suggestion(name, names)));
  std::vector<CircleDomain::Arc> arcs;
  for (Index loop = 0; loop < std::ssize(map.boundary().loops); ++loop) {
    const Correspondence places = map.correspondence(loop);
    const bool is_whole = record.wall_names[map.boundary().loops[loop].wall] == name;
    for (Index panel = places.first_panel(); panel < places.end(); ++panel) {
      const Index part = record.panel_parts[panel];
      if (!is_whole && (part < 0 || record.part_names[part] != name)) continue;
      if (arcs.empty() || arcs.back().circle != loop || arcs.back().last != places.start(panel))
        arcs.push_back({loop, places.start(panel), 0});
      arcs.back().last = places.start(panel + 1);
    }
  }
  return arcs;
}

}  // namespace

void require_round_image(const MapField& map, const char* purpose) {
  if (map.boundary().unbounded) throw InputError(fmt::format("{} needs a bounded domain", purpose));
  if (map.record().onto == Onto::rectangle)
    throw InputError(
        fmt::format("{} needs the map onto the disc, and this one is onto a rectangle", purpose));
}

std::vector<Complex> ConformalMap::szego_kernel(std::span<const Complex> points, Complex a) const {
  require_round_image(parts_->forward(), "the Szegő kernel");
  Carried carried(parts_->forward(), points, a);
  if (!carried.has_pole()) return carried.w;
  std::vector<Complex> kernel = carried.domain.kernels(carried.w, carried.pole.f).szego;
  carried.values.push_back(carried.pole);
  const std::vector<Complex> roots = parts_->branch().roots(carried.values);
  for (std::size_t j = 0; j < kernel.size(); ++j) kernel[j] *= roots[j] * std::conj(roots.back());
  return kernel;
}

std::vector<Complex> ConformalMap::ahlfors_map(std::span<const Complex> points, Complex a) const {
  require_round_image(parts_->forward(), "the Ahlfors map");
  const Carried carried(parts_->forward(), points, a);
  if (!carried.has_pole()) return carried.w;
  auto [values, garabedian] = carried.domain.kernels(carried.w, carried.pole.f);
  const Complex turn = std::conj(carried.pole.derivative) / std::abs(carried.pole.derivative);
  for (std::size_t j = 0; j < values.size(); ++j) {
    values[j] *= turn * (carried.w[j] - carried.pole.f) / garabedian[j];
    if (modulus(garabedian[j]) < least_garabedian) values[j] = Value{}.f;
  }
  return values;
}

std::vector<double> ConformalMap::green_function(std::span<const Complex> points, Complex a) const {
  require_round_image(parts_->forward(), "Green's function");
  const Carried carried(parts_->forward(), points, a);
  std::vector values(points.size(), not_a_number);
  if (carried.has_pole()) values = carried.domain.green_function(carried.w, carried.pole.f);
  for (std::size_t j = 0; j < values.size(); ++j) {
    if (points[j] == a && is_finite(carried.w[j])) values[j] = infinity;
  }
  return values;
}

std::vector<double> ConformalMap::harmonic_measure(std::span<const Complex> points,
                                                   const std::string& name) const {
  const MapField& map = parts_->forward();
  require_round_image(map, "harmonic measure");
  const std::vector<CircleDomain::Arc> arcs = arcs_named(map, name);
  const CircleDomain domain(map.record().circles);
  std::vector<Complex> ends;
  for (const auto& [circle, first, last] : arcs) {
    if (last - first > two_pi * (1 - 4 * epsilon)) continue;
    for (const double place : {first, last}) ends.push_back(map.image_curve(circle).point(place));
  }
  std::vector<Complex> w;
  for (const Value& value : map.at(points)) {
    const auto is_near = [&](Complex end) { return squared(value.f - end) < map.record().error; };
    w.push_back(std::ranges::any_of(ends, is_near) ? Value{}.f : value.f);
  }
  std::vector<double> values = domain.harmonic_measure(w, arcs);
  for (std::size_t j = 0; j < values.size(); ++j) values[j] = is_finite(w[j]) ? values[j] : not_a_number;
  return values;
}

}  // namespace szego
