// A baseline: Greenbaum, Greengard and McFadden's second-kind equation, by GMRES on szego's Cauchy sum.
// It solves the Dirichlet problem of holes() in domains.py. There u − x is a double layer, plus a logarithm
// in each circle. It prints seconds, nodes, iterations and the flux through the wall.

#include <fmt/format.h>
#include <petscksp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdio>
#include <exception>
#include <fstream>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/cauchy/cauchy_sum.hpp"
#include "base/numerics/angles.hpp"
#include "base/numerics/buffer.hpp"
#include "base/numerics/fft.hpp"
#include "base/parallel/petsc.hpp"
#include "szego/domain.hpp"
#include "szego/session.hpp"

namespace szego {
namespace {

constexpr double tolerance = 1e-10;
constexpr PetscInt most_iterations = 500;
// The wall's panels are halved towards its corners, and until they are this short beside a circle.
constexpr double shortest_panel = 1e-3;
constexpr double panel_over_distance = 2.5;
// Other centres are 2.2 radii away or more, so their logarithms have this many modes on a circle.
constexpr Index log_modes = 32;
// This leaves out a node's own term, and changes no other.
constexpr double softening = 1e-30;

std::vector<Circle> read_circles(const std::string& path) {
  std::ifstream file(path);
  std::string header;
  std::getline(file, header);
  std::vector<Circle> circles;
  char comma = 0;
  for (double x = 0, y = 0, radius = 0; file >> x >> comma >> y >> comma >> radius;)
    circles.push_back({{x, y}, radius});
  if (circles.empty() || !file.eof()) throw InputError(path + ": expected a header, then rows of x,y,radius");
  return circles;
}

/// Points along curves, where each `order` in a row are neighbours.
GroupedPoints group_in_order(std::span<const Complex> points) {
  GroupedPoints grouped;
  for (std::size_t first = 0; first < points.size(); first += order) {
    PointGroup& group = grouped.groups.emplace_back();
    Box box;
    for (const Complex z : points.subspan(first, order)) box.include(z);
    group.disc = box.centre();
    group.softening = softening;
    group.set_offsets(points.subspan(first, order));
  }
  for (Index j = 0; j < std::ssize(points); ++j) grouped.places.push_back(j);
  return grouped;
}

/// CauchySum with the points numbered as they were before grouping.
class NumberedSum {
 public:
  NumberedSum(GroupedPoints sources, GroupedPoints targets)
      : sources_(std::move(sources)),
        targets_(std::move(targets)),
        sum_(sources_.groups, targets_.groups, tolerance),
        charges_(sources_.groups.size()),
        sums_(targets_.groups.size()) {}

  /// Calls use(target, sum) for each target, where source j has charge(j).
  template <class Charge, class Use>
  void apply(const Charge& charge, const Use& use) {
    for (Index j = 0; j < std::ssize(sources_.places); ++j) {
      if (sources_.places[j] >= 0) charges_[j / order].set(j % order, charge(sources_.places[j]));
    }
    sum_.apply(charges_, sums_);
    for (Index j = 0; j < std::ssize(targets_.places); ++j) {
      if (targets_.places[j] >= 0) use(targets_.places[j], sums_[j / order][j % order]);
    }
  }

 private:
  GroupedPoints sources_, targets_;
  CauchySum sum_;
  std::vector<GroupValues> charges_, sums_;
};

/// The trapezoidal rule on the circles, then Gauss panels on the wall. The domain is on the left.
struct Nodes {
  std::vector<Complex> z, dz;
  /// Of each circle, and last of the wall.
  std::vector<Index> starts{0};

  explicit Nodes(std::span<const Circle> circles) {
    for (const Circle& circle : circles) add_circle(circle, circles);
    const std::array<Complex, 5> corners{0, 1, Complex(1, 1), imaginary_unit, 0};
    for (int side = 0; side < 4; ++side) add_panel(corners[side], corners[side + 1], true, true, circles);
  }

 private:
  void add_circle(const Circle& circle, std::span<const Circle> circles) {
    const auto [c, radius] = circle;
    double nearest = std::min({c.real(), c.imag(), 1 - c.real(), 1 - c.imag()});
    for (const Circle& other : circles) {
      if (&other != &circle) nearest = std::min(nearest, modulus(other.centre - c) - other.radius);
    }
    if (!(nearest > radius && radius > 0)) throw InputError("the circles must lie apart in the unit square");
    // The rule's error at the nearest other curve is (radius/nearest)^count.
    const double needed = std::log(tolerance) / std::log(radius / nearest);
    const Index count = std::max(log_modes, order * static_cast<Index>(std::ceil(needed / order)));
    for (Index j = 0; j < count; ++j) {
      const Complex arm = radius * root_of_unity(j, count);
      z.push_back(c + arm);
      dz.push_back(-times_i(arm) * grid_angle(1.0, count));
    }
    starts.push_back(std::ssize(z));
  }

  void add_panel(Complex a, Complex b, bool from_corner, bool to_corner, std::span<const Circle> circles) {
    const Complex middle = (a + b) / 2.0;
    const double length = modulus(b - a);
    const auto is_near = [&](const Circle& circle) {
      const double along = std::clamp(dot(circle.centre - a, b - a) / (length * length), 0.0, 1.0);
      return length > panel_over_distance * (modulus(a + along * (b - a) - circle.centre) - circle.radius);
    };
    if (((from_corner || to_corner) && length > shortest_panel) || std::ranges::any_of(circles, is_near)) {
      add_panel(a, middle, from_corner, false, circles);
      return add_panel(middle, b, false, to_corner, circles);
    }
    for (int j = 0; j < order; ++j) {
      z.push_back(middle + gauss().nodes[j] * (b - middle));
      dz.push_back(gauss().weights[j] * (b - middle));
    }
  }
};

// Each logarithm has images in the four sides and corners. It is then smooth on the wall, which saves
// iterations.
constexpr Index images = 9;
constexpr std::array<double, images> image_signs{1, -1, -1, -1, 1, 1, -1, 1, 1};

std::vector<Complex> centres_with_images(std::span<const Circle> circles) {
  std::vector<Complex> points;
  for (const auto& [c, radius] : circles) {
    for (const double x : {c.real(), -c.real(), 2 - c.real()}) {
      for (const double y : {c.imag(), -c.imag(), 2 - c.imag()}) points.emplace_back(x, y);
    }
  }
  return points;
}

std::vector<Complex> points_round(std::span<const Circle> circles) {
  std::vector<Complex> points;
  for (const auto& [c, radius] : circles) {
    for (Index j = 0; j < log_modes; ++j) points.push_back(c + radius * root_of_unity(j, log_modes));
  }
  return points;
}

/// A constant density on a circle has no field, so the circles' mean densities stand for the logarithms. The
/// strengths are those that give the circles these mean potentials, which is the paper's preconditioner.
class Logarithms {
 public:
  Logarithms(std::span<const Circle> circles, const Nodes& nodes)
      : circles_(circles),
        nodes_(nodes),
        count_(petsc_int(std::ssize(circles))),
        poles_(centres_with_images(circles)),
        round_(points_round(circles)),
        slopes_(group_points(poles_), group_in_order(round_)),
        means_(make_vector(Comm::self(), {count_, count_})),
        strengths_(make_vector(Comm::self(), {count_, count_})) {
    const std::span<const Complex> wall = std::span(nodes.z).subspan(nodes.starts.back());
    std::vector<Complex> centres;
    for (const Circle& circle : circles) centres.push_back(circle.centre);
    between_ = values_at(centres);
    check(MatLUFactor(between_, nullptr, nullptr, nullptr));
    on_wall_ = values_at(wall);
    wall_values_ = make_vector(Comm::self(), {std::ssize(wall), std::ssize(wall)});
  }

  /// Returns the flux through the wall.
  double find_strengths(std::span<const double> density) {
    write_vector(means_, [&](std::span<double> means) {
      for (Index k = 0; k < count_; ++k) means[k] = mean_on(k, density) / 2;
    });
    check(MatSolve(between_, means_, strengths_));
    double total = 0;
    check(VecSum(strengths_, &total));
    return two_pi * total;
  }

  void add_potential(std::span<const double> density, std::span<double> u) {
    find_strengths(density);
    check(MatMult(on_wall_, strengths_, wall_values_));
    read_vector(wall_values_, [&](std::span<const double> values) {
      for (Index j = 0; j < std::ssize(values); ++j) u[nodes_.starts.back() + j] += values[j];
    });
    // The derivative along a circle is a Cauchy sum, and is integrated mode by mode.
    Buffer<Complex> slopes(std::ssize(round_));
    read_vector(strengths_, [&](std::span<const double> strengths) {
      slopes_.apply(
          [&](Index j) { return Complex(image_signs[j % images] * strengths[j / images]); },
          [&](Index j, Complex sum) { slopes[j] = times(sum, circles_[j / log_modes].centre - round_[j]); });
    });
    for (Index k = 0; k < count_; ++k) {
      const Index count = nodes_.starts[k + 1] - nodes_.starts[k];
      Buffer<Complex> modes(count, Complex{});
      Buffer<Complex> values(count);
      fft(&slopes[k * log_modes], modes.data(), log_modes, Direction::forward);
      modes[0] = mean_on(k, density) / 2;
      for (Index m = 1; m < log_modes; ++m) modes[m] /= static_cast<double>(m * log_modes);
      fft(modes.data(), values.data(), count, Direction::backward);
      for (Index j = 0; j < count; ++j) u[nodes_.starts[k] + j] += values[j].real();
    }
  }

 private:
  [[nodiscard]] double mean_on(Index k, std::span<const double> density) const {
    double sum = 0;
    for (Index j = nodes_.starts[k]; j < nodes_.starts[k + 1]; ++j) sum += density[j];
    return sum / static_cast<double>(nodes_.starts[k + 1] - nodes_.starts[k]);
  }

  /// A column for each logarithm. At a centre, its value is its mean on that circle.
  [[nodiscard]] Matrix values_at(std::span<const Complex> points) const {
    Matrix matrix;
    double* entries = nullptr;
    check(
        MatCreateSeqDense(PETSC_COMM_SELF, petsc_int(std::ssize(points)), count_, nullptr, matrix.receive()));
    check(MatDenseGetArray(matrix, &entries));
    double* next = entries;
    for (Index k = 0; k < count_; ++k) {
      const Complex* poles = &poles_[k * images];
      for (const Complex z : points) {
        double above = std::max(squared(z - poles[0]), circles_[k].radius * circles_[k].radius);
        double below = 1;
        for (Index j = 1; j < images; ++j) (image_signs[j] > 0 ? above : below) *= squared(z - poles[j]);
        *next++ = std::log(above / below) / 2;
      }
    }
    check(MatDenseRestoreArray(matrix, &entries));
    check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    return matrix;
  }

  std::span<const Circle> circles_;
  const Nodes& nodes_;
  PetscInt count_;
  std::vector<Complex> poles_, round_;
  NumberedSum slopes_;
  Matrix between_, on_wall_;
  Vector means_, strengths_, wall_values_;
};

void solve(std::span<const Circle> circles) {
  const double start = MPI_Wtime();
  const Nodes nodes(circles);
  const Index size = std::ssize(nodes.z);
  NumberedSum layer(group_in_order(nodes.z), group_in_order(nodes.z));
  Logarithms logarithms(circles, nodes);

  // Scaled by the roots of the weights, the system is as well conditioned as the equation is in L².
  std::vector<double> scale(size);
  for (Index j = 0; j < size; ++j) scale[j] = std::sqrt(modulus(nodes.dz[j]));
  std::vector<double> diagonal(size, 0.5);
  const Vector data = make_vector(Comm::self(), {size, size});
  write_vector(data, [&](std::span<double> values) {
    std::ranges::fill(values, 0);
    for (Index k = 0; k < std::ssize(circles); ++k) {
      for (Index j = nodes.starts[k]; j < nodes.starts[k + 1]; ++j) {
        diagonal[j] -= 0.5 / static_cast<double>(nodes.starts[k + 1] - nodes.starts[k]);
        values[j] = scale[j] * (static_cast<double>(k % 2) - nodes.z[j].real());
      }
    }
  });

  std::vector<double> density(size);
  const auto read_density = [&](Vec x) {
    read_vector(x, [&](std::span<const double> values) {
      for (Index j = 0; j < size; ++j) density[j] = values[j] / scale[j];
    });
  };
  const LinearMap multiply = [&](Vec x, Vec y) {
    read_density(x);
    write_vector(y, [&](std::span<double> u) {
      layer.apply([&](Index j) { return density[j] * nodes.dz[j]; },
                  [&](Index j, Complex sum) { u[j] = diagonal[j] * density[j] + sum.imag() / two_pi; });
      logarithms.add_potential(density, u);
      for (Index j = 0; j < size; ++j) u[j] *= scale[j];
    });
  };
  const Matrix matrix = make_shell(Comm::self(), {size, size}, {size, size}, multiply, {});
  const Vector solution = make_vector(Comm::self(), {size, size});
  Owner<KSP, KSPDestroy> ksp;
  check(KSPCreate(PETSC_COMM_SELF, ksp.receive()));
  check(KSPSetOperators(ksp, matrix, matrix));
  check(KSPSetType(ksp, KSPGMRES));
  check(KSPGMRESSetRestart(ksp, most_iterations));
  // The classical process loses orthogonality, and stalls just short of the tolerance.
  check(KSPGMRESSetOrthogonalization(ksp, KSPGMRESModifiedGramSchmidtOrthogonalization));
  check(KSPSetTolerances(ksp, tolerance, 0, PETSC_DEFAULT, most_iterations));
  check(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  check(KSPSolve(ksp, data, solution));

  PetscInt iterations = 0;
  check(KSPGetIterationNumber(ksp, &iterations));
  read_density(solution);
  const double flux = logarithms.find_strengths(density);
  fmt::print("{:.4g} {} {} {}\n", MPI_Wtime() - start, size, iterations, flux);
}

}  // namespace
}  // namespace szego

int main(int count, char** words) {
  try {
    if (count != 2) throw szego::InputError("usage: circles_baseline CIRCLES.csv");
    const szego::Session session;
    szego::solve(szego::read_circles(words[1]));
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
