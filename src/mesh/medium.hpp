#pragma once

#include <cmath>
#include <complex>

#include "base/numerics/plane.hpp"
#include "szego/general.hpp"

namespace szego {

/// A constant conductivity tensor. A linear map that keeps areas takes it to a plane in which it is a number.
class Medium {
 public:
  explicit Medium(const Conductivity& given = {}) : given_(given), sigma_(given.along) {
    if (given.along == given.across) return;
    sigma_ = std::sqrt(given.along) * std::sqrt(given.across);
    const double stretch = std::sqrt(sigma_ / given.along);
    direct_ = (stretch + 1 / stretch) / 2;
    mirrored_ = (stretch - 1 / stretch) / 2 * std::polar(1.0, 2 * given.angle);
  }

  [[nodiscard]] const Conductivity& given() const { return given_; }
  /// The root of the tensor's determinant.
  [[nodiscard]] double sigma() const { return sigma_; }
  [[nodiscard]] bool is_isotropic() const { return mirrored_ == 0.0; }

  /// The most by which the map lengthens a line.
  [[nodiscard]] double largest_stretch() const { return direct_ + modulus(mirrored_); }
  /// The map is symmetric, so it also takes a gradient in that plane back to the user's.
  [[nodiscard]] Complex to_plane(Complex z) const {
    return is_isotropic() ? z : direct_ * z + mirrored_ * std::conj(z);
  }
  [[nodiscard]] Complex from_plane(Complex w) const {
    return is_isotropic() ? w : direct_ * w - mirrored_ * std::conj(w);
  }
  /// Points beside one vertex keep their digits.
  [[nodiscard]] ExtendedPoint to_plane(const ExtendedPoint& z) const {
    return is_isotropic() ? z : ExtendedPoint(to_plane(z.high)).moved(to_plane(z.low));
  }
  /// The tensor times a gradient.
  [[nodiscard]] Complex current(Complex gradient) const { return sigma_ * from_plane(from_plane(gradient)); }

 private:
  Conductivity given_;
  double sigma_, direct_ = 1;
  Complex mirrored_ = 0;
};

}  // namespace szego
