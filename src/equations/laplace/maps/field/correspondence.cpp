#include "equations/laplace/maps/field/correspondence.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cstdint>
#include <utility>

namespace szego {
namespace {

constexpr std::uintmax_t most_root_steps = 40;

}  // namespace

Correspondence::Correspondence(const ImageCurve& curve, Index first_panel, Index end, Image image,
                               const StartImage& start_image)
    : curve_(curve), first_(first_panel), image_(std::move(image)) {
  double place = 0;
  for (Index panel = first_panel; panel < end; ++panel) {
    const std::optional<Complex> known = start_image ? start_image(panel) : std::nullopt;
    place = curve_.place(known ? *known : image_({panel, -1}), place);
    // Where the map crowds, its error is larger than a panel's whole image.
    starts_.push_back(starts_.empty() ? place
                                      : std::clamp(place, starts_.back(), starts_[0] + curve_.period()));
    for (const double t : {-0.5, 0.0, 0.5}) place = curve_.place(image_({panel, t}), place);
  }
  starts_.push_back(starts_[0] + curve_.period());
}

double Correspondence::place(const PanelPoint& at) const {
  return curve_.place(image_(at), (start(at.panel) + start(at.panel + 1)) / 2);
}

PanelPoint Correspondence::locate(double place) const {
  const Index panel =
      first_ + (std::upper_bound(starts_.begin() + 1, starts_.end() - 1, place) - starts_.begin()) - 1;
  const auto miss = [&](double t) { return this->place({panel, t}) - place; };
  const double before = miss(-1);
  const double after = miss(1);
  if (!(before < 0 && after > 0)) return {panel, before < 0 ? 1.0 : -1.0};
  // Rounding in the place decides no more of t than this.
  const double least_step = 2 * epsilon * (1 + curve_.period() / (after - before) / 8);
  std::uintmax_t steps = most_root_steps;
  const auto [low, high] = boost::math::tools::toms748_solve(
      miss, -1.0, 1.0, before, after, [&](double a, double b) { return b - a <= least_step; }, steps);
  return {panel, (low + high) / 2};
}

}  // namespace szego
