#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "equations/laplace/field/panel_field.hpp"
#include "equations/laplace/maps/field/correspondence.hpp"
#include "szego/map.hpp"

namespace szego {

/// What a map is, beside its function f. Onto the disc w = (z − centre)·exp f, onto the exterior and the
/// annulus w = exp f, and otherwise w = f.
struct MapRecord {
  Onto onto;
  Complex centre{not_a_number, not_a_number};
  double conformal_radius = not_a_number, modulus = not_a_number;
  /// The image of each loop. A rectangle has none.
  std::vector<Circle> circles{};
  double error = 0;
  std::vector<Prevertex> prevertices{};
  /// The panel that starts at each of them.
  std::vector<Index> vertex_panels{};
  std::vector<std::string> wall_names{}, part_names{};
  /// For each panel: its position among the parts, or −1.
  std::vector<Index> panel_parts{};
};

/// Evaluates a map.
class MapField {
 public:
  MapField(std::shared_ptr<const PanelField> f, MapRecord record);

  [[nodiscard]] const PanelField& f() const { return *f_; }
  [[nodiscard]] const BoundaryRepresentation& boundary() const { return f_->boundary(); }
  [[nodiscard]] const MapRecord& record() const { return record_; }

  /// NaN outside the closed domain.
  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const;
  [[nodiscard]] std::optional<Complex> nearest(Complex z, double reach) const {
    return f_->nearest(z, reach);
  }
  /// For an unbounded domain: w, or w/z onto the exterior, at infinity.
  [[nodiscard]] Complex at_infinity() const;
  [[nodiscard]] Complex image(const PanelPoint& at) const;
  /// dw/dt.
  [[nodiscard]] Complex slope(const PanelPoint& at) const;
  /// z less `origin`.
  [[nodiscard]] Complex point(const PanelPoint& at, const ExtendedPoint& origin) const;

  /// The corner at a panel's start, or null.
  [[nodiscard]] const Prevertex* vertex_at(Index panel) const {
    return vertex_at_[panel] < 0 ? nullptr : &record_.prevertices[vertex_at_[panel]];
  }
  [[nodiscard]] ImageCurve image_curve(Index loop) const;
  /// This must outlive it.
  [[nodiscard]] Correspondence correspondence(Index loop) const;

 private:
  /// w and its derivative from f and its own. `pace` is dz by the same variable.
  [[nodiscard]] Value from_f(const Value& f, Complex arm, Complex pace) const;

  std::shared_ptr<const PanelField> f_;
  MapRecord record_;
  /// For each panel: the prevertex at its start, or −1.
  std::vector<Index> vertex_at_;
  BoxTree vertices_;
};

}  // namespace szego
