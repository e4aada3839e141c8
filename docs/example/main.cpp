#include <cmath>
#include <cstdio>
#include <szego/szego.hpp>

int main() {
  using namespace szego;
  const Session session;  // starts MPI, PETSc and SLEPc
  const Complex centre(0.25, 0.1);
  const auto potential = [=](Complex z) { return std::exp(z).real() + std::log(std::abs(z - centre)); };
  const auto slope = [=](const BoundaryPoint& p) {
    return ((std::exp(p.z) + 1.0 / (p.z - centre)) * p.normal).real();
  };

  const Problem problem{
      eccentric(centre, 0.3), {Condition::dirichlet, potential}, {Condition::neumann, slope}};
  const auto [solution, report] = solve(problem, {.tolerance = 1e-12});

  if (session.rank() == 0) {
    std::printf("u(-0.5) = %.14f, flux = %.14f, defect = %.0e\n", solution(-0.5).real(), report.flux,
                report.defect);
  }
  return report.ok ? 0 : 1;
}
