// What is timed inside one process, after start-up. benchmarks/run.py reads the results by name.

#include <benchmark/benchmark.h>
#include <fftw3.h>
#include <fmt/format.h>
#include <petscsys.h>
// This header relies on the one above.
#include <petscblaslapack.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/least_squares/resolve_options.hpp"
#include "base/numerics/angles.hpp"
#include "base/text/table_reader.hpp"
#include "conformal/solution/linear_system.hpp"
#include "szego/szego.hpp"

namespace szego {
namespace {

constexpr Index baseline_N = 1024;

void unit(benchmark::State& state) {
  constexpr int length = 1 << 22;
  std::vector<Complex> in(length, Complex(1, 0.5));
  std::vector<Complex> out(length);
  fftw_plan plan = fftw_plan_dft_1d(length, reinterpret_cast<fftw_complex*>(in.data()),
                                    reinterpret_cast<fftw_complex*>(out.data()), FFTW_FORWARD, FFTW_ESTIMATE);
  while (state.KeepRunning()) fftw_execute(plan);
  fftw_destroy_plan(plan);
}

/// A branch point that N = 1024 just resolves.
Problem mixed_problem() {
  const auto f = [](Complex z) { return std::sqrt(1.085 - z) + 1.0 / z; };
  return {confocal(0.25, 0.75),
          {Condition::real, [f](Complex z) { return f(z).real(); }},
          {Condition::imag, [f](Complex z) { return f(z).imag(); }}};
}

void report_phases(benchmark::State& state, const Report& report) {
  const Timings& seconds = report.seconds;
  state.counters = {{"sampling", seconds.sampling},
                    {"setup", seconds.setup},
                    {"lsqr", seconds.lsqr},
                    {"checking", seconds.checking},
                    {"defect", report.defect}};
}

void solve_with(benchmark::State& state, Operator kind) {
  const Problem problem = mixed_problem();
  while (state.KeepRunning())
    report_phases(state, solve(problem, {.N = baseline_N, .operator_kind = kind}).report);
}

std::pair<DenseMatrix, std::vector<double>> dense_system() {
  const Problem problem = mixed_problem();
  const Options options = resolve_options({.N = baseline_N, .operator_kind = Operator::assembled});
  GeometrySeries weights(problem.domain, Comm::self());
  Timings seconds;
  const LinearSystem system(
      discretise(problem, options, baseline_N, weights, Comm::self(), false, baseline_N), options, weights,
      false, seconds);
  DenseMatrix a(system.index().rows().global, system.index().columns().global);
  Matrix dense;
  const double* entries = nullptr;
  check(MatConvert(system.relation().matrix(), MATDENSE, MAT_INITIAL_MATRIX, dense.receive()));
  check(MatDenseGetArrayRead(dense, &entries));
  std::copy_n(entries, a.rows() * a.columns(), a.data());
  check(MatDenseRestoreArrayRead(dense, &entries));
  std::vector<double> b;
  read_vector(system.relation().right_hand_side(),
              [&](std::span<const double> values) { b.assign(values.begin(), values.end()); });
  return {std::move(a), std::move(b)};
}

/// As NumPy's lstsq does it.
void baseline_svd(benchmark::State& state) {
  while (state.KeepRunning()) {
    auto [a, b] = dense_system();
    benchmark::DoNotOptimize(least_squares(std::move(a), std::move(b), epsilon));
  }
}

/// LAPACK's fastest way, which does not survive a singular matrix.
void baseline_qr(benchmark::State& state) {
  while (state.KeepRunning()) {
    auto [a, b] = dense_system();
    auto rows = static_cast<PetscBLASInt>(a.rows());
    auto columns = static_cast<PetscBLASInt>(a.columns());
    PetscBLASInt one = 1;
    PetscBLASInt room = 128 * rows;
    PetscBLASInt status = 0;
    std::vector<double> work(room);
    LAPACKgels_("N", &rows, &columns, &one, a.data(), &rows, b.data(), &rows, work.data(), &room, &status);
    if (status != 0) state.SkipWithError("dgels failed");
  }
}

Complex outer_ellipse(double t) { return Complex(3 * std::cos(t) - 1, 1.8 * std::sin(t)); }
Complex inner_ellipse(double t) { return std::polar(1.0, 0.5) * Complex(std::cos(t), 0.6 * std::sin(t)); }

Result solve_two_ellipses(std::optional<Index> N) {
  return solve({curves(outer_ellipse, inner_ellipse),
                {Condition::dirichlet, [](Complex z) { return z.real() * z.imag() / 4; }},
                {Condition::dirichlet, [](Complex z) { return 1 + std::sin(z.real()); }}},
               {.N = N});
}

void two_ellipses(benchmark::State& state, std::optional<Index> N) {
  while (state.KeepRunning()) report_phases(state, solve_two_ellipses(N).report);
}

/// A million points, all inside the domain.
void evaluate_two_ellipses(benchmark::State& state) {
  const Solution solution = solve_two_ellipses(640).solution;
  std::vector<Complex> points;
  for (int j = 1; points.size() < 1'000'000; ++j) {
    const Complex z(6 * std::fmod(0.7548776662466927 * j, 1) - 4,
                    3.6 * std::fmod(0.5698402909980532 * j, 1) - 1.8);
    if (solution.domain()->locate(z).in_closed_domain()) points.push_back(z);
  }
  while (state.KeepRunning()) {
    for (const Complex z : points) benchmark::DoNotOptimize(solution.at(z));
  }
}

void evaluate_square_coax(benchmark::State& state) {
  const auto square = [](double side, double level) {
    const Complex corner(side, side);
    return Wall{std::to_string(side),
                {Outline::polygon({corner, -std::conj(corner), -corner, std::conj(corner)})},
                {Condition::dirichlet, level}};
  };
  const GeneralSolution solution = solve(GeneralProblem{{square(1, 0), square(0.5, 1)}}).solution;
  std::vector<Complex> points;
  for (int j = 1; points.size() < 1'000'000; ++j) {
    const Complex z(2 * std::fmod(0.7548776662466927 * j, 1) - 1,
                    2 * std::fmod(0.5698402909980532 * j, 1) - 1);
    if (std::max(std::abs(z.real()), std::abs(z.imag())) > 0.5) points.push_back(z);
  }
  while (state.KeepRunning()) benchmark::DoNotOptimize(solution.at(points));
}

void evaluate_map(benchmark::State& state, bool is_inverse) {
  const MapProblem problem{
      {{"wall", {Outline::polygon({0, 2, Complex(2, 1), Complex(1, 1), Complex(1, 2), Complex(0, 2)})}}}};
  const ConformalMap map = solve(problem).map;
  std::vector<Complex> points;
  for (int j = 1; points.size() < 1'000'000; ++j) {
    const Complex z(2 * std::fmod(0.7548776662466927 * j, 1), 2 * std::fmod(0.5698402909980532 * j, 1));
    if (is_inverse ? std::abs(z - Complex(1, 1)) < 1 : std::min(z.real(), z.imag()) < 1)
      points.push_back(is_inverse ? z - Complex(1, 1) : z);
  }
  while (state.KeepRunning())
    is_inverse ? benchmark::DoNotOptimize(map.inverse(points)) : benchmark::DoNotOptimize(map.at(points));
}

/// From the text of two tables to a mapped domain, with every geometric check.
void read_curves(benchmark::State& state) {
  std::array<std::string, 2> texts;
  for (Index j = 0; j < state.range(0); ++j) {
    const double t = grid_angle(static_cast<double>(j) + 0.3 * std::sin(j), state.range(0));
    for (const Side side : both_sides) {
      const Complex z = side == outer ? outer_ellipse(t) : inner_ellipse(t);
      texts[side] += fmt::format("{:.9f},{:.9f}\n", z.real(), z.imag());
    }
  }
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(curves(parse_table(texts[outer], TableKind::curve, "outer").points(),
                                    parse_table(texts[inner], TableKind::curve, "inner").points()));
  }
}

BENCHMARK(unit)->Iterations(1)->Repetitions(15);
BENCHMARK(baseline_svd)->Iterations(1);
BENCHMARK(baseline_qr)->Iterations(1);
BENCHMARK_CAPTURE(solve_with, matrix_free, Operator::matrix_free);
BENCHMARK_CAPTURE(solve_with, assembled, Operator::assembled);
BENCHMARK_CAPTURE(two_ellipses, fixed, 640);
BENCHMARK_CAPTURE(two_ellipses, automatic, std::nullopt);
BENCHMARK(evaluate_two_ellipses);
BENCHMARK(evaluate_square_coax);
BENCHMARK_CAPTURE(evaluate_map, forward, false);
BENCHMARK_CAPTURE(evaluate_map, inverse, true);
BENCHMARK(read_curves)->Arg(10'000)->Arg(100'000)->Arg(1'000'000);

}  // namespace
}  // namespace szego

int main(int count, char** words) {
  benchmark::Initialize(&count, words);
  const szego::Session session;
  benchmark::RunSpecifiedBenchmarks();
}
