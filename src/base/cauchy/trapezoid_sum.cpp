#include "base/cauchy/trapezoid_sum.hpp"

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

// With it a node at z gives 0/tiny and needs no branch.
constexpr double tiny = 1e-290;

/// The real part; the imaginary part is the same sum with the weights turned by a right angle.
SZEGO_VECTORISED double projected_sum(const double* x, const double* y, const double* along_x,
                                      const double* along_y, double sign, const double* density, double level,
                                      Index count, Complex z) {
  const double zx = z.real();
  const double zy = z.imag();
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index j = 0; j < count; ++j) {
    const double dx = x[j] - zx;
    const double dy = y[j] - zy;
    sum += (along_x[j] * dx + sign * along_y[j] * dy) * (density[j] - level) / (dx * dx + dy * dy + tiny);
  }
  return sum;
}

}  // namespace

CauchyNodes::CauchyNodes(const FourierSeries& curve, Index count, double sign) {
  const Buffer<Complex> z = curve.samples(count);
  const Buffer<Complex> dz = curve.derivative().samples(count);
  for (Index j = 0; j < count; ++j) {
    const Complex weight = times_i(dz[j]) * (-sign / static_cast<double>(count));
    x.push_back(z[j].real());
    y.push_back(z[j].imag());
    weight_re.push_back(weight.real());
    weight_im.push_back(weight.imag());
  }
}

double CauchyNodes::real_part_of_sum(const double* density, double level, Complex z) const {
  return projected_sum(x.data(), y.data(), weight_re.data(), weight_im.data(), 1, density, level, size(), z);
}

Complex CauchyNodes::sum(const double* density, double level, Complex z) const {
  return {
      real_part_of_sum(density, level, z),
      projected_sum(x.data(), y.data(), weight_im.data(), weight_re.data(), -1, density, level, size(), z)};
}

}  // namespace szego
