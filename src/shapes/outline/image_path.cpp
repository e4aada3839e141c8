#include "shapes/outline/image_path.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/text/limits.hpp"

namespace szego {
namespace {

constexpr double roundings_in_image = 16 * epsilon;
// An error that halving no longer reduces is the function's own, up to this many tolerances.
constexpr double most_noise_in_tolerances = 1000;
// The most that an edge's velocity may change. Only at a cusp can short edges not keep to it.
constexpr double most_change_along_image = 0.6;
constexpr double shortest_unsteady_share = 1.0 / 64;
constexpr double shortest_share = 1e-9;

struct ImagePart {
  const Edge* edge;
  double s0, s1, earlier_error = infinity;
  Chebyshev shape{};
  bool is_done = false;
};

/// The function is called once for all, which costs far less than once for each.
void fit_all(std::span<ImagePart> parts, const std::function<void(std::span<Complex>)>& function) {
  std::vector<Complex> points;
  for (const ImagePart& part : parts) {
    const auto record = [&](std::span<const double> places, std::span<Complex>) {
      for (const double s : places) points.push_back(part.edge->point(s));
    };
    if (!part.is_done) Chebyshev::through(record, part.s0, part.s1);
  }
  function(points);
  if (!std::ranges::all_of(points, is_finite)) throw Error("the image of a boundary is not finite");
  auto next = points.begin();
  const auto replay = [&](std::span<const double>, std::span<Complex> values) {
    for (Complex& value : values) value = *next++;
  };
  for (ImagePart& part : parts) {
    if (!part.is_done) part.shape = Chebyshev::through(replay, part.s0, part.s1);
  }
}

bool is_good_enough(const ImagePart& part, double noise) {
  const auto& coefficients = part.shape.coefficients;
  double change = 0;
  for (int k = 2; k <= Chebyshev::degree; ++k) change += k * k * modulus(coefficients[k]);
  const double error = part.shape.tail();
  const bool is_steady = change <= most_change_along_image * modulus(coefficients[1]) ||
                         part.s1 - part.s0 <= shortest_unsteady_share;
  const bool is_noise = error <= most_noise_in_tolerances * noise && error > part.earlier_error / 4;
  return (is_steady && (error <= noise || is_noise)) || part.s1 - part.s0 < shortest_share;
}

}  // namespace

Path image_of_path(const Path& path, const std::function<void(std::span<Complex>)>& function,
                   double tolerance) {
  std::vector<ImagePart> parts;
  for (const Edge& edge : path.edges) parts.push_back({&edge, 0, 1});
  while (!std::ranges::all_of(parts, &ImagePart::is_done)) {
    fit_all(parts, function);
    std::vector<ImagePart> finer;
    for (ImagePart& part : parts) {
      const double rounding = roundings_in_image * modulus(part.shape.coefficients[0]);
      part.is_done = part.is_done || is_good_enough(part, tolerance + rounding);
      if (part.is_done) {
        for (int k = Chebyshev::degree;
             k > 1 && modulus(part.shape.coefficients[k]) < (tolerance + rounding) / 4; --k)
          part.shape.coefficients[k] = 0;
        finer.push_back(part);
        continue;
      }
      const double middle = (part.s0 + part.s1) / 2;
      finer.push_back({part.edge, part.s0, middle, part.shape.tail()});
      finer.push_back({part.edge, middle, part.s1, part.shape.tail()});
    }
    parts = std::move(finer);
    if (std::ssize(parts) > limits::vertices) throw Error("the image of a boundary is too rough to resolve");
  }
  Path image{{}, path.is_slit, true};
  for (std::size_t j = 0; j < parts.size(); ++j) {
    auto [edge, s0, s1, earlier_error, shape, is_done] = parts[j];
    const Complex start = shape(-1);
    const Complex end =
        path.is_slit && j + 1 == parts.size() ? shape(1) : parts[(j + 1) % parts.size()].shape(-1);
    shape.coefficients[0] = 0;
    shape.coefficients[1] += (end - start - (shape(1) - shape(-1))) / 2.0;
    Edge& part = image.edges.emplace_back(start, end, shape);
    part.t0 = std::lerp(edge->t0, edge->t1, s0);
    part.t1 = std::lerp(edge->t0, edge->t1, s1);
    part.smooth_start = s0 > 0 || edge->smooth_start;
    part.smooth_end = s1 < 1 || edge->smooth_end;
  }
  return image;
}

}  // namespace szego
