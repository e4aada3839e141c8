#include "conformal/solution/reach.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/piecewise.hpp"
#include "base/numerics/reductions.hpp"

namespace szego {
namespace {

constexpr Index survey_points = 512;
// A break that polynomials resolve only on an interval of length h needs far more than this over h modes.
constexpr double modes_across_break = 20;
constexpr double least_break = 1e-13;
constexpr double most_noise = 1e-8;
// Measured on long ellipses, with S the data's steepest slope in φ over their size. A numerical map's
// rounding leaves a defect of 8e-16·S, and a digit takes 13·S modes. Both are put lower here, to leave the
// map all it can do.
constexpr double rounding_of_phi = 6e-16;
constexpr double modes_per_digit = 4;

struct Survey {
  double size = 0, steepest = 0;
};

Survey survey(const Domain& domain, Side side, const BoundaryFunction& function, const std::string& key) {
  std::vector<double> angles(survey_points + 1);
  for (Index j = 0; j <= survey_points; ++j)
    angles[j] = grid_angle(static_cast<double>(j) + 0.382, survey_points);
  BoundaryPoints points(domain, side);
  points.place(Basis::boundary, angles);
  std::vector<double> values(angles.size());
  function.real_values(points, key, values);
  Survey found{largest_modulus(values)};
  for (Index j = 0; j < survey_points; ++j) {
    const double step = std::max(std::abs(nearest_branch(points.phi()[j + 1] - points.phi()[j], 0)), epsilon);
    found.steepest = std::max(found.steepest, std::abs(values[j + 1] - values[j]) / step);
  }
  return found;
}

bool has_sharp_break(const Domain& domain, Side side, const BoundaryFunction& function,
                     const std::string& key, double size, const Options& options) {
  BoundaryPoints points(domain, side);
  const auto along = [&](std::span<const double> angles, std::span<Complex> values) {
    points.place(Basis::boundary, angles);
    function.values(points, key, values);
  };
  const double finest = modes_across_break / static_cast<double>(std::max(options.max_N, Options().max_N));
  // The range overlaps itself, so that a break at t = 0 lies inside it.
  const auto breaks =
      find_breaks(along, {-0.1, two_pi + 0.1, survey_points / Chebyshev::degree,
                          std::max(options.tolerance, least_break) * size, most_noise * size, finest / 4});
  return breaks &&
         std::any_of(breaks->begin(), breaks->end(), [&](const Break& at) { return at.width < finest; });
}

}  // namespace

bool is_beyond_reach(const Problem& problem, const Options& options) {
  const Domain& domain = *problem.domain;
  const std::array data{survey(domain, outer, problem.outer.data, "outer.data"),
                        survey(domain, inner, problem.inner.data, "inner.data")};
  const double size = std::max(data[outer].size, data[inner].size);
  for (const Side side : both_sides) {
    const Boundary& boundary = problem.on(side);
    if (has_sharp_break(domain, side, boundary.data, name_of(side) + ".data", size, options)) return true;
    for (const auto& [function, name] : {std::pair(&boundary.a, ".a"), std::pair(&boundary.b, ".b")}) {
      if (boundary.condition != Condition::robin) break;
      const std::string key = name_of(side) + name;
      if (has_sharp_break(domain, side, *function, key, survey(domain, side, *function, key).size, options))
        return true;
    }
  }
  if (size == 0) return false;
  const double slope = std::max(data[outer].steepest, data[inner].steepest) / size;
  const bool is_numerical = domain.quality().error > 0;
  return domain.quality().error > options.tolerance ||
         (is_numerical && rounding_of_phi * slope > options.tolerance) ||
         modes_per_digit * slope * -std::log10(options.tolerance) >
             static_cast<double>(std::max(options.max_N, Options().max_N));
}

}  // namespace szego
