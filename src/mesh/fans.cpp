#include "mesh/fans.hpp"

#include <algorithm>
#include <complex>

namespace szego {

Fan fan_of(const Layout& layout, Index face, bool across_contacts) {
  const auto joins = [&](Index side) {
    return across_contacts ? layout.faces[side].is_interface() : layout.faces[side].joins();
  };
  Index first = face;
  while (joins(first) && (first = layout.next(layout.faces[first].twin)) != face) {
  }
  Fan fan{{first}, joins(first)};
  for (Index before = layout.previous(first); joins(before) && layout.faces[before].twin != first;
       before = layout.previous(fan.wedges.back()))
    fan.wedges.push_back(layout.faces[before].twin);
  return fan;
}

bool leads_fan(const Layout& layout, Index face) {
  if (!layout.faces[face].joins()) return true;
  const Fan fan = fan_of(layout, face);
  return fan.is_closed && face == std::ranges::min(fan.wedges);
}

double angle_of_wedge(const Layout& layout, Index face, bool in_medium) {
  const Face& before = layout.faces[layout.previous(face)];
  const Face& after = layout.faces[face];
  if (after.is_slit() && after.twin == layout.previous(face)) return two_pi;
  const bool goes_on = before.edge.smooth_end && after.edge.smooth_start &&
                       dot(before.edge.direction(true), after.edge.direction(false)) > 1 - 1e-6;
  const double angle = goes_on ? pi : angle_on_left(before.edge, after.edge);
  const Medium& medium = layout.cell_of(after).medium;
  if (!in_medium || medium.is_isotropic() || angle == 0 || angle == pi || angle == two_pi) return angle;
  return pi - std::arg(medium.to_plane(after.edge.direction(false)) /
                       medium.to_plane(before.edge.direction(true)));
}

}  // namespace szego
