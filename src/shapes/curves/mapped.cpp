#include "shapes/curves/mapped.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/formula/program.hpp"
#include "base/numerics/angles.hpp"
#include "shapes/curves/checks.hpp"
#include "shapes/curves/map_check.hpp"
#include "shapes/curves/traced_domain.hpp"

namespace szego {
namespace {

class MappedDomain final : public TracedDomain {
 public:
  MappedDomain(BlockFunction map, BlockFunction derivative, double r, DomainRecord record)
      : map_(std::move(map)), derivative_(std::move(derivative)), r_(r), record_(std::move(record)) {
    require_inner_radius(r);
    const MapFacts facts = check_map(map_, derivative_, r);
    swapped_ = facts.swaps_circles;
    tabulate_phases(std::max<Index>(2048, 16 * facts.degree));
  }

  [[nodiscard]] double r() const override { return r_; }

  [[nodiscard]] CurvePoint at(Side side, double theta) const override {
    const auto [z, dz] = image(std::polar(radius(side), theta));
    return {z, dz, theta, 1};
  }

  void trace(Side side, std::span<const double> phi, std::span<const Complex> unit, bool /*with_theta*/,
             BoundaryTrace& points) const override {
    std::vector<Complex> w(unit.size());
    for (std::size_t j = 0; j < w.size(); ++j) w[j] = users_point(radius(side) * unit[j]);
    points.z.resize(w.size());
    points.dz.resize(w.size());
    points.theta.assign(phi.begin(), phi.end());
    map_(w, points.z);
    derivative_(w, points.dz);
    for (std::size_t j = 0; j < w.size(); ++j) points.dz[j] *= times_i(swapped_ ? -w[j] : w[j]);
  }

  [[nodiscard]] double parameter(Side /*side*/, double theta) const override {
    return wrap_angle(swapped_ ? -theta : theta);
  }
  [[nodiscard]] double angle(Side /*side*/, double t) const override { return swapped_ ? -t : t; }

  [[nodiscard]] DomainQuality quality() const override {
    DomainQuality quality;
    if (swapped_) quality.notes = {"the map swaps the circles, so [outer] applies to the image of |w| = r"};
    return quality;
  }

  [[nodiscard]] DomainRecord record() const override { return record_; }

 private:
  /// A map that swaps the circles is composed with r/w, which swaps them back.
  [[nodiscard]] Complex users_point(Complex w) const { return swapped_ ? r_ / w : w; }

  /// Ψ and its derivative by arg w.
  [[nodiscard]] std::pair<Complex, Complex> image(Complex w) const {
    const Complex point = users_point(w);
    Complex z;
    Complex slope;
    map_({&point, 1}, {&z, 1});
    derivative_({&point, 1}, {&slope, 1});
    return {z, slope * times_i(swapped_ ? -point : point)};
  }

  /// Newton's method takes the Cauchy integral's value to rounding level.
  [[nodiscard]] Location invert(Complex z) const override {
    Location place = TracedDomain::invert(z);
    for (int step = 0; step < 8 && place.region == Region::inside; ++step) {
      const double modulus = std::abs(place.w);
      if (modulus > 1 + 1e-6 || modulus < r_ * (1 - 1e-6)) break;  // the formula need not hold out there
      const auto [value, dz] = image(place.w);
      place.dw = times_i(place.w) / dz;
      const Complex correction = (z - value) * place.dw;
      place.w += correction;
      if (std::abs(correction) < 1e-14 * modulus) break;
    }
    return place;
  }

  BlockFunction map_, derivative_;
  double r_;
  bool swapped_ = false;
  DomainRecord record_;
};

BlockFunction pointwise(const ComplexFunction& function) {
  return [function](std::span<const Complex> points, std::span<Complex> values) {
    std::transform(points.begin(), points.end(), values.begin(), function);
  };
}

BlockFunction compiled(const Expression& map, const Constants& constants, Program::Output output) {
  return [program = Program(map, constants, {"w", "w'"}, output)](std::span<const Complex> points,
                                                                  std::span<Complex> values) {
    const double one = 1;
    program.run(std::array{InputColumn::of(points), InputColumn{&one, nullptr, 0}}, values);
  };
}

}  // namespace

DomainPtr mapped(const ComplexFunction& map, const ComplexFunction& derivative, double r) {
  return std::make_shared<MappedDomain>(pointwise(map), pointwise(derivative), r, DomainRecord{"mapped"});
}

DomainPtr mapped(const Expression& map, const Constants& constants, double r) {
  DomainRecord record{"mapped", {{"r", r}}, map.text()};
  for (const auto& [name, value] : constants) {
    if (map.uses(name)) record.numbers.emplace(name, value);
  }
  return std::make_shared<MappedDomain>(compiled(map, constants, Program::value),
                                        compiled(map, constants, Program::derivative), r, std::move(record));
}

}  // namespace szego
