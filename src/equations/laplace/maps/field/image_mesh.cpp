#include "equations/laplace/maps/field/image_mesh.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace szego {
namespace {

// In periods.
constexpr double shortest_stretch = 16 * epsilon;
constexpr double roundings_in_place = 2 * epsilon;
constexpr double share_of_map_error = 0.1;

struct ImageArc {
  double first, last;
  AtNodes<PanelPoint> sources;
};

/// Cuts the image of one loop into stretches.
class LoopCutter {
 public:
  LoopCutter(const MapField& map, Index loop)
      : map_(map),
        places_(map.correspondence(loop)),
        shortest_(shortest_stretch * places_.curve().period()) {}

  std::vector<ImageArc> cut() {
    const double last = places_.start(places_.end());
    double first = places_.start(places_.first_panel());
    double doubt = 0;
    for (Index panel = places_.first_panel(); panel < places_.end(); ++panel) {
      doubt = std::max(doubt, doubt_on(panel));
      const double next = places_.start(panel + 1);
      if (panel + 1 < places_.end() && std::min(next - first, last - next) < shortest_) continue;
      add(std::exchange(first, next), next, std::exchange(doubt, 0));
    }
    return std::move(stretches_);
  }

 private:
  /// How far the places on a panel may be off, as its ends show.
  [[nodiscard]] double doubt_on(Index panel) const {
    const double rounding = roundings_in_place * (places_.curve().period() + 1 / places_.curve().speed());
    return rounding + std::abs(places_.place({panel, -1}) - places_.start(panel)) +
           std::abs(places_.place({panel, 1}) - places_.start(panel + 1));
  }

  void add(double first, double last, double doubt) {
    ImageArc stretch{first, last, {}};
    AtNodes<Complex> z;
    for (int j = 0; j < order; ++j) {
      stretch.sources[j] = places_.locate(std::lerp(first, last, (1 + gauss().nodes[j]) / 2));
      z[j] = map_.point(stretch.sources[j], map_.boundary().panels[stretch.sources[0].panel].middle);
    }
    // Where the places stand still, so does z, and its tail must be exactly 0.
    for (int j = order - 1; j >= 0; --j) z[j] -= z[0];
    const double stretching = modulus(z.back()) / (last - first);
    const double allowed =
        (share_of_map_error * map_.record().error / places_.curve().speed() + doubt) * stretching;
    const bool is_resolved =
        legendre_tail(z.data()) <= allowed && last - first <= places_.curve().widest_panel();
    if (is_resolved || last - first < 2 * shortest_) return stretches_.push_back(stretch);
    add(first, (first + last) / 2, doubt);
    add((first + last) / 2, last, doubt);
  }

  const MapField& map_;
  Correspondence places_;
  double shortest_;
  std::vector<ImageArc> stretches_;
};

}  // namespace

ImageMesh::ImageMesh(const MapField& map) : blank_{{}, {}, {}, {}, 0, map.record().onto == Onto::exterior} {
  for (Index loop = 0; loop < std::ssize(map.boundary().loops); ++loop) {
    const ImageCurve curve = map.image_curve(loop);
    std::vector<ImageArc> stretches = LoopCutter(map, loop).cut();
    // A gap of one rounding would show beside a short panel. So each starts exactly where the last one ends,
    // and the only gap lies beside the longest.
    const auto longest =
        std::ranges::max_element(stretches, {}, [](const ImageArc& arc) { return arc.last - arc.first; });
    std::rotate(stretches.begin(), longest, stretches.end());
    ExtendedPoint start = curve.point(stretches[0].first);
    for (const auto& [first, last, sources] : stretches) {
      Panel& panel = blank_.panels.emplace_back(curve.panel(first, last));
      const PanelMap shape(panel);
      panel.middle = start.moved(-shape.point(-1));
      start = panel.middle.moved(shape.point(1));
      for (int j = 0; j < order; ++j)
        nodes_.push_back({loop, std::lerp(first, last, (1 + gauss().nodes[j]) / 2), sources[j]});
    }
    blank_.loops.push_back({start, 0, std::ssize(blank_.panels)});
  }
  blank_.shifts.resize(blank_.panels.size());
}

BoundaryRepresentation ImageMesh::function(const std::function<Complex(const Node&)>& value,
                                           Complex at_infinity) const {
  BoundaryRepresentation boundary = blank_;
  boundary.constant = at_infinity;
  boundary.values.resize(nodes_.size());
  std::ranges::transform(nodes_, boundary.values.begin(), value);
  return boundary;
}

}  // namespace szego
