#pragma once

#include "base/cauchy/panel.hpp"
#include "szego/domain.hpp"

namespace szego {

/// The image of a loop: a circle by its angle, or the rectangle by its arc length. Either parameter is called
/// the place, and rises with the image on its left.
class ImageCurve {
 public:
  ImageCurve(const Circle& circle, bool is_hole) : circle_(circle), turn_(is_hole ? -1 : 1) {}
  /// From 0 to length + i.
  static ImageCurve rectangle(double length);

  [[nodiscard]] const Circle& circle() const { return circle_; }
  [[nodiscard]] double period() const { return is_round() ? two_pi : 2 * (length_ + 1); }
  /// |dw| over the change of place.
  [[nodiscard]] double speed() const { return is_round() ? circle_.radius : 1; }
  [[nodiscard]] Complex point(double place) const;
  /// The angle of the tangent, continuous on a circle.
  [[nodiscard]] double heading(double place) const;
  /// Of the point nearest to w, within half a period of `near`.
  [[nodiscard]] double place(Complex w, double near) const;
  [[nodiscard]] Complex foot(Complex w) const;
  /// The stretch between two places, which has no corner, with its middle still at 0.
  [[nodiscard]] Panel panel(double first, double last) const;
  /// The longest stretch that one panel may cover.
  [[nodiscard]] double widest_panel() const { return is_round() ? pi / 2 : infinity; }

 private:
  [[nodiscard]] bool is_round() const { return length_ == 0; }
  /// From 0 for the bottom.
  [[nodiscard]] int side_at(double place) const;

  Circle circle_;
  double turn_, length_ = 0;
};

}  // namespace szego
