#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <iterator>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/numerics/angles.hpp"
#include "conformal/transform/boundary_values.hpp"
#include "conformal/transform/contours.hpp"

namespace szego {
namespace {

// Caps evaluations × modes, so that a hopeless point is refused in seconds.
constexpr double most_work = 2e10;

/// exp(slope·k + offset)·series(k).
struct Term {
  CardinalSeries series;
  double slope, offset;
};

/// Σ terms/(1 + r^{2k+1}).
Complex sum_of(std::span<const Term> terms, double r, Complex k, bool opened = false) {
  Complex sum = 0;
  for (const auto& [series, slope, offset] : terms) {
    const Complex exponent = slope * k + offset;
    if (exponent.real() > -100) sum += std::exp(exponent) * (opened ? series.opened(k) : series(k));
  }
  return r == 0 ? sum : sum / (1.0 + std::exp((2.0 * k + 1.0) * std::log(r)));
}

Integral integrate_terms(std::span<const Term> terms, double r, double decay, double scale,
                         Quadrature quadrature) {
  double modes = 1;
  for (const Term& term : terms) modes += static_cast<double>(term.series.size());
  quadrature.max_evaluations = std::min(quadrature.max_evaluations, static_cast<Index>(most_work / modes));
  return integrate({[=](Complex k) { return sum_of(terms, r, k); },
                    [=](Complex k) { return sum_of(terms, r, k, true); }, decay, scale},
                   quadrature);
}

/// The terms of P(k)·wᵏ and then of Q(k)·(r/w)^{k+1}, at w = exp(log_modulus + i·centre).
std::vector<Term> annulus_terms(const SpectralPair& spectra, double r, double log_modulus, double centre,
                                double reach) {
  if (r == 0) return {{spectra[outer]->rising(centre, reach), log_modulus, 0}};
  const double log_r = std::log(r);
  const double inward = log_r - log_modulus;
  return {{spectra[outer]->rising(centre, reach), log_modulus, 0},
          {spectra[inner]->rising(centre, reach), log_modulus + log_r, log_r},
          {spectra[outer]->falling(centre, reach), inward + log_r, inward},
          {spectra[inner]->falling(centre, reach), inward, inward}};
}

/// Finite at the centre of a disc.
double log_modulus_of(Complex w, double r) { return std::log(std::max(std::abs(w), r > 0 ? 0 : 1e-16)); }

double decay_at(const Location& place, double r) {
  if (require_inside(place).region == Region::boundary) return 0;
  return std::min(-log_modulus_of(place.w, r), r > 0 ? std::log(std::abs(place.w) / r) : infinity);
}

double scale_of(const SpectralPair& spectra) {
  return std::max(spectra[outer]->scale(), spectra[inner]->scale());
}

BoundaryFunction::Block pointwise(const ComplexFunction& f) {
  return [&f](const BoundaryPoints& points, std::span<Complex> out) {
    std::transform(points.z().begin(), points.z().end(), out.begin(), f);
  };
}

/// The single-valued part of a solution round one circle.
FourierSeries on_circle(const Solution& solution, Side side) {
  const auto& [rising, falling, log] = solution.coefficients();
  const double r = solution.domain()->r();
  FourierSeries series(std::max(std::ssize(rising), std::ssize(falling)));
  for (Index k = 0; k < std::ssize(rising); ++k) series[k] = rising[k] * (side == outer ? 1 : std::pow(r, k));
  for (Index k = 1; k < std::ssize(falling); ++k)
    series[-k] = falling[k] * (side == outer ? std::pow(r, k) : 1);
  return series;
}

Index degree_of(const Solution& solution) {
  return std::max(std::ssize(solution.coefficients().outer), std::ssize(solution.coefficients().inner));
}

}  // namespace

TransformPair::TransformPair(Geometry geometry, SpectralPair spectra)
    : geometry_(std::move(geometry)), spectra_(std::move(spectra)) {}

TransformPair::TransformPair(const DomainPtr& domain, SpectralPair spectra)
    : TransformPair({domain->r(), [domain](Complex z) { return domain->locate(z); },
                     [kernel = SzegoKernel(domain)](const Location& place) {
                       return kernel.root_of_derivative(place);
                     }},
                    std::move(spectra)) {}

TransformPair::TransformPair(const DomainPtr& domain, const ComplexFunction& f)
    : TransformPair(domain, spectral_pair(*domain, Weight::root_of_derivative, pointwise(f))) {}

TransformPair TransformPair::of(const Solution& solution) {
  const auto values = [&](const BoundaryPoints& points, std::span<Complex> out) {
    const Buffer<Complex> samples = on_circle(solution, points.side()).samples(std::ssize(out));
    std::copy(samples.begin(), samples.end(), out.begin());
  };
  return {solution.domain(),
          spectral_pair(*solution.domain(), Weight::root_of_derivative, values, degree_of(solution))};
}

TransformPair TransformPair::of_derivative(const Solution& solution) {
  // f′·√Ψ′ = (df/dw)/√Ψ′.
  const auto values = [&](const BoundaryPoints& points, std::span<Complex> out) {
    const Buffer<Complex> slopes = on_circle(solution, points.side()).derivative().samples(std::ssize(out));
    for (Index j = 0; j < slopes.size(); ++j) {
      const Complex w = std::polar(solution.domain()->radius(points.side()), points.phi()[j]);
      out[j] = (solution.coefficients().log - times_i(slopes[j])) / w;
    }
  };
  return {solution.domain(),
          spectral_pair(*solution.domain(), Weight::inverse_root, values, degree_of(solution))};
}

Complex TransformPair::spectral_function(Side side, Complex k, double centre) const {
  return spectra_[side]->rising(centre)(k) * std::exp(-times_i(k) * centre);
}

Integral TransformPair::at(const Location& place, const Quadrature& quadrature) const {
  const double r = geometry_.r;
  const double decay = decay_at(place, r);
  const double reach = reach_for(decay, quadrature);
  if (reach > geometry_.most_modes) throw TooNearBoundary();
  const std::vector<Term> terms =
      annulus_terms(spectra_, r, log_modulus_of(place.w, r), std::arg(place.w), reach);
  Integral integral = integrate_terms(terms, r, decay, scale_of(spectra_), quadrature);
  integral.value *= geometry_.weight(place);
  return integral;
}

Integral TransformPair::operator()(Complex z, const Quadrature& quadrature) const {
  return at(geometry_.locate(z), quadrature);
}

DerivativePair::DerivativePair(DomainPtr domain, const ComplexFunction& derivative)
    : domain_(std::move(domain)),
      spectra_(spectral_pair(*domain_, Weight::derivative, pointwise(derivative))) {}

Integral DerivativePair::difference(Complex z, Complex z0, const Quadrature& quadrature) const {
  const double r = domain_->r();
  const Location end = domain_->locate(z);
  const Location start = domain_->locate(z0);
  const double decay = std::min(decay_at(end, r), decay_at(start, r));
  const double half_turn = std::arg(end.w / start.w) / 2;
  const double centre = std::arg(start.w) + half_turn;
  // The logarithms of both points, seen from the centre of their common window.
  const Complex a(std::log(std::abs(end.w)), half_turn);
  const Complex b(std::log(std::abs(start.w)), -half_turn);
  const double reach = reach_for(decay, quadrature);
  const std::vector<Term> p = annulus_terms(spectra_, r, 0, centre, reach);
  const std::vector<Term> q = annulus_terms(spectra_, r, std::log(r), centre, reach);
  const auto summand = [&](Complex k) {
    const Complex rise = (std::exp((k + 1.0) * a) - std::exp((k + 1.0) * b)) / (k + 1.0);
    // Near k = 0 the difference quotient, which becomes the logarithm there, must not cancel.
    const Complex fall =
        std::abs(k) < 1 ? 2.0 * std::exp(k * (std::log(r) - (a + b) / 2.0)) * std::sinh(k * (b - a) / 2.0)
                        : std::exp(k * (std::log(r) - a)) - std::exp(k * (std::log(r) - b));
    return sum_of(std::span(p).first(2), r, k) * rise -
           r * sum_of(std::span(q).last(2), r, k) * (k == 0.0 ? b - a : fall / k);
  };
  Integral integral = integrate(
      {summand, {}, decay, std::max(spectra_[outer]->scale(), r * spectra_[inner]->scale())}, quadrature);
  integral.value *= std::polar(1.0, centre);
  return integral;
}

CircularPair::CircularPair(const ComplexFunction& f, std::vector<Circle> holes) : circles_(std::move(holes)) {
  for (auto hole = circles_.begin(); hole != circles_.end(); ++hole) {
    const auto meets = [&](const Circle& other) {
      return std::abs(hole->centre - other.centre) <= hole->radius + other.radius;
    };
    if (!(hole->radius > 0 && std::abs(hole->centre) + hole->radius < 1) ||
        std::any_of(circles_.begin(), hole, meets)) {
      throw InputError("the holes must lie inside the unit disc and apart from each other");
    }
  }
  circles_.insert(circles_.begin(), {0, 1});
  for (const Circle& circle : circles_) {
    spectra_.push_back(
        std::make_shared<SpectralFunction>([&](std::span<const double> phi, std::span<Complex> values) {
          for (std::size_t j = 0; j < phi.size(); ++j)
            values[j] = f(circle.centre + std::polar(circle.radius, phi[j]));
        }));
  }
}

Integral CircularPair::operator()(Complex z, const Quadrature& quadrature) const {
  std::vector<Term> terms;
  double decay = infinity;
  double scale = 0;
  for (std::size_t j = 0; j < circles_.size(); ++j) {
    const Complex arm = (z - circles_[j].centre) / circles_[j].radius;
    const double slope = (j == 0 ? 1 : -1) * std::log(std::max(std::abs(arm), 1e-16));
    if (!(slope <= 1e-14)) throw InputError("the point lies outside the domain");
    const double reach = reach_for(-slope, quadrature);
    terms.push_back(j == 0 ? Term{spectra_[j]->rising(std::arg(arm), reach), slope, 0}
                           : Term{spectra_[j]->falling(std::arg(arm), reach), slope, slope});
    decay = std::min(decay, -slope);
    scale = std::max(scale, spectra_[j]->scale());
  }
  return integrate_terms(terms, 0, decay, scale, quadrature);
}

}  // namespace szego
