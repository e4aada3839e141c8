#include "equations/laplace/stored/panel_storage.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "method/domain_text.hpp"

namespace szego {

namespace {

void store_powers(const std::vector<Panel>& panels, StoredSolution& stored) {
  stored.arrays.insert(
      stored.arrays.end(),
      {{"panel_power",
        "q where the distance from panel_vertex grows like (1 + s)^q, -q for (1 - s)^q, and otherwise 0",
        each(panels, [](const Panel& p) { return static_cast<double>(p.power); })},
       {"panel_vertex", "the corner at which a panel with a power ends",
        each(panels, [](const Panel& p) { return p.vertex.high; })},
       {"panel_vertex_rest", "what rounding took from panel_vertex",
        each(panels, [](const Panel& p) { return p.vertex.low; })}});
}

void restore_powers(StoredSolution& stored, std::vector<Panel>& panels) {
  const std::vector<double> powers = stored.take_or<double>("panel_power", {});
  if (powers.empty()) return;
  const std::vector<Complex> vertices = stored.take<Complex>("panel_vertex");
  const std::vector<Complex> rests = stored.take<Complex>("panel_vertex_rest");
  for (std::size_t p = 0; p < panels.size(); ++p) {
    panels[p].power = static_cast<int>(powers.at(p));
    panels[p].vertex = {vertices.at(p), rests.at(p)};
  }
}

}  // namespace

StoredSolution store_panels(const BoundaryRepresentation& boundary, const DomainRecord& domain,
                            bool has_powers) {
  using Loop = BoundaryRepresentation::Loop;
  std::vector<Complex> velocities;
  for (const Panel& panel : boundary.panels)
    velocities.insert(velocities.end(), panel.velocity.begin(), panel.velocity.end());
  StoredSolution stored{
      {{"method", "panels"}, {"domain", domain_text(domain)}},
      {{"unbounded", boundary.unbounded ? 1 : 0},
       {"constant_re", boundary.constant.real()},
       {"constant_im", boundary.constant.imag()}},
      {{"panel_middle", "z at s = 0 on each panel",
        each(boundary.panels, [](const Panel& p) { return p.middle.high; })},
       {"panel_middle_rest", "what rounding took from panel_middle",
        each(boundary.panels, [](const Panel& p) { return p.middle.low; })},
       {"panel_bend", "half the angle through which a line or an arc turns; NaN for other shapes",
        each(boundary.panels, &Panel::bend)},
       {"panel_shift", "f - far on the panel, less node_density", boundary.shifts},
       {"node_velocity", "dz/ds at 16 Gauss-Legendre nodes a panel, for s from -1 to 1",
        std::move(velocities)},
       {"node_density", "the density of the Cauchy integral at the nodes", boundary.values},
       {"loop_base", "the point at which each loop starts",
        each(boundary.loops, [](const Loop& l) { return l.base.high; })},
       {"loop_base_rest", "what rounding took from loop_base",
        each(boundary.loops, [](const Loop& l) { return l.base.low; })},
       {"loop_flux", "the flux of u - Re far through each loop", each(boundary.loops, &Loop::flux)},
       {"loop_boundary", "the number of the boundary of each loop", each(boundary.loops, &Loop::wall)},
       {"loop_outline", "the number of each loop within its boundary", each(boundary.loops, &Loop::outline)},
       {"loop_end", "the number of panels up to the end of each loop", each(boundary.loops, &Loop::end)}}};
  if (has_powers) store_powers(boundary.panels, stored);
  return stored;
}

bool holds_panels(const StoredSolution& stored) {
  return stored.texts.contains("method") && stored.texts.at("method") == "panels";
}

BoundaryRepresentation restore_boundary(StoredSolution& stored) {
  BoundaryRepresentation boundary{{},
                                  {},
                                  stored.take<Complex>("node_density"),
                                  stored.take<Complex>("panel_shift"),
                                  {stored.numbers.at("constant_re"), stored.numbers.at("constant_im")},
                                  stored.numbers.at("unbounded") != 0};
  const std::vector<Complex> middles = stored.take<Complex>("panel_middle");
  const std::vector<Complex> rests = stored.take<Complex>("panel_middle_rest");
  const std::vector<double> bends = stored.take<double>("panel_bend");
  const std::vector<Complex> velocities = stored.take<Complex>("node_velocity");
  if (velocities.size() != order * middles.size() || boundary.values.size() != velocities.size() ||
      boundary.shifts.size() != middles.size())
    throw Error("the arrays of the panels differ in length");
  for (std::size_t p = 0; p < middles.size(); ++p) {
    Panel& panel = boundary.panels.emplace_back(Panel{{middles[p], rests.at(p)}, {}, bends.at(p)});
    std::copy_n(&velocities[p * order], order, panel.velocity.begin());
  }
  restore_powers(stored, boundary.panels);

  const std::vector<double> fluxes = stored.take<double>("loop_flux");
  const std::vector<double> ends = stored.take<double>("loop_end");
  const std::vector<double> walls = stored.take<double>("loop_boundary");
  const std::vector<double> outlines = stored.take<double>("loop_outline");
  const std::vector<Complex> base_rests =
      stored.take_or("loop_base_rest", std::vector<Complex>(fluxes.size()));
  for (const Complex base : stored.take<Complex>("loop_base")) {
    const std::size_t loop = boundary.loops.size();
    boundary.loops.push_back({{base, base_rests.at(loop)},
                              fluxes.at(loop),
                              static_cast<Index>(ends.at(loop)),
                              static_cast<Index>(walls.at(loop)),
                              static_cast<Index>(outlines.at(loop))});
  }
  return boundary;
}

Holomorphic restore_far_field(const StoredSolution& stored) {
  const DomainRecord domain = parse_domain_text(stored.texts.at("domain"));
  return domain.formula.empty() ? Holomorphic{}
                                : holomorphic_function(Expression::parse(domain.formula), domain.numbers);
}

std::shared_ptr<const PanelField> restore_panels(StoredSolution stored) {
  const Holomorphic far = restore_far_field(stored);
  return std::make_shared<const PanelField>(restore_boundary(stored), far.value, far.derivative);
}

}  // namespace szego
