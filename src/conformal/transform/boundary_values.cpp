#include "conformal/transform/boundary_values.hpp"

#include <complex>
#include <cstddef>
#include <memory>
#include <span>

#include "base/numerics/simd.hpp"

namespace szego {

SpectralPair spectral_pair(const Domain& domain, Weight weight, const BoundaryFunction::Block& values,
                           Index degree) {
  SpectralPair spectra;
  for (const Side side : both_sides) {
    BoundaryPoints points(domain, side);
    const auto sampler = [&](std::span<const double> phi, std::span<Complex> out) {
      points.place(Basis::conformal, phi);
      values(points, out);
      for (std::size_t j = 0; j < out.size(); ++j) {
        const Complex derivative = points.dz()[j] / times_i(std::polar(domain.radius(side), phi[j]));
        const Complex root = domain.root_of_derivative(side, points.theta()[j], derivative);
        out[j] *=
            weight == Weight::derivative ? derivative : (weight == Weight::inverse_root ? 1.0 / root : root);
      }
    };
    spectra[side] = std::make_shared<SpectralFunction>(sampler, degree);
  }
  return spectra;
}

Location require_inside(const Location& place) {
  if (!place.in_closed_domain()) throw InputError("the point lies outside the domain");
  return place;
}

}  // namespace szego
