#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "equations/laplace/maps/field/image_curve.hpp"

namespace szego {

struct PanelPoint {
  Index panel;
  double t;
};

/// Which point of a loop goes to which place on its image.
class Correspondence {
 public:
  /// The image of a point of the loop.
  using Image = std::function<Complex(const PanelPoint&)>;
  /// That of a panel's start, where it is known better than the panel knows it.
  using StartImage = std::function<std::optional<Complex>(Index panel)>;

  Correspondence(const ImageCurve& curve, Index first_panel, Index end, Image image,
                 const StartImage& start_image = {});

  [[nodiscard]] const ImageCurve& curve() const { return curve_; }
  [[nodiscard]] Index first_panel() const { return first_; }
  [[nodiscard]] Index end() const { return first_ + std::ssize(starts_) - 1; }
  /// The place at which a panel starts. The places never fall, and that of end() is one period after the
  /// first.
  [[nodiscard]] double start(Index panel) const { return starts_[panel - first_]; }
  [[nodiscard]] double place(const PanelPoint& at) const;
  /// For a place within the period.
  [[nodiscard]] PanelPoint locate(double place) const;

 private:
  ImageCurve curve_;
  Index first_;
  Image image_;
  std::vector<double> starts_;
};

}  // namespace szego
