#include "equations/laplace/conditions/far_survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <iterator>
#include <span>
#include <string>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/parallel/sharing.hpp"
#include "base/text/strings.hpp"
#include "equations/laplace/conditions/singular_corners.hpp"
#include "mesh/clearance.hpp"
#include "mesh/partition.hpp"
#include "mesh/refinement.hpp"

namespace szego {
namespace {

// Gauss's rule is exact to twice the degree of the interpolant.
constexpr double resolved_tail = 1e-8;
// In roundings of a point: what a formula may move it by, and the shortest panel that still shows a
// singularity.
constexpr double roundings_in_formula = 64;
constexpr double shortest_in_roundings = 1e6;
// A derivative that grows faster than this power of the distance belongs to an unbounded function.
constexpr double steepest_power = 0.95;
constexpr double widest_detour = 0.25;
constexpr int panels_of_detour = 4;
constexpr int most_narrowings = 8;
// Differences above this share are not the quadrature's.
constexpr double telling_share = 1e-6;

// Towards a horizon a charge and its image cancel. What is left counts as at least this share of the change
// along the faces within so many extents.
constexpr double least_share_of_change = 1e-6;
constexpr double near_extents = 10;
constexpr const char* remedy_for_cut =
    "write it with its cuts inside holes or along slits, as in sqrt(z-1)*sqrt(z+1) for sqrt(z^2-1)";

/// The far field at a panel's nodes.
struct FarPanel {
  Panel panel;
  AtNodes<Complex> values{}, derivatives{};
  double largest = 0;

  FarPanel(const Border& border, const Span& span) : panel(make_panel(border, span)) {
    const PointGroup nodes = PanelMap(panel).nodes();
    for (int j = 0; j < order; ++j) {
      const ExtendedPoint z = nodes.centre.moved(nodes.offset(j));
      const Value far = border.far.on_wall(z, -times_i(panel.velocity[j]) / modulus(panel.velocity[j]));
      if (!is_finite(far.derivative))
        throw InputError("domain.far", "it is not finite on the boundary, at z = " + brief(z.high));
      values[j] = far.f;
      derivatives[j] = far.derivative;
      largest = std::max(largest, modulus(far.derivative));
    }
  }

  /// d far/dt.
  [[nodiscard]] AtNodes<Complex> slopes() const {
    AtNodes<Complex> all;
    std::ranges::transform(derivatives, panel.velocity, all.begin(), times);
    return all;
  }
};

/// A rank follows its share of the loops.
class FarSurvey {
 public:
  FarSurvey(const Comm& comm, Border& border)
      : comm_(comm), border_(border), typical_(border.faces.size()), fluxes_(border.faces.size()) {
    for (Index loop = comm.rank(); loop < std::ssize(border.loops); loop += comm.size()) {
      if (has_far(border.loops[loop].first)) loops_.push_back(loop);
    }
  }

  std::vector<Span> run() {
    find_typical_sizes();
    std::vector<std::vector<Span>> on_loops;
    std::vector<Index> singular;
    comm_.agree([&] {
      for (const Index loop : loops_) {
        std::vector<Span>& spans = on_loops.emplace_back();
        for (const Face& face : border_.faces_of(border_.loops[loop]))
          std::ranges::copy(spans_of(face.number), std::back_inserter(spans));
        find_singular_vertices(spans, singular);
      }
    });
    singular = distinct(comm_.joined(singular));
    comm_.agree([&] {
      add_detours(singular);
      for (std::size_t k = 0; k < loops_.size(); ++k) follow(border_.loops[loops_[k]], on_loops[k]);
      refuse_cut_to_infinity();
    });
    comm_.sum_items(fluxes_);
    for (const Face& face : border_.faces) {
      border_.known_fluxes.change(face.number).value += fluxes_[face.number].value;
      border_.known_fluxes.change(face.number).error += fluxes_[face.number].error;
    }
    std::vector<Span> spans = first_spans(comm_, border_);
    comm_.agree([&] { spans = resolving(spans); });
    return spans;
  }

 private:
  [[nodiscard]] bool has_far(Index face) const {
    return border_.known(border_.cell_of(border_.faces[face])).has_far;
  }

  void find_typical_sizes() {
    comm_.agree([&] {
      for (const Index loop : loops_) {
        for (const Face& face : border_.faces_of(border_.loops[loop])) {
          AtNodes<double> sizes;
          std::ranges::transform(FarPanel(border_, {face.number, false, 0, 1}).derivatives, sizes.begin(),
                                 modulus);
          std::ranges::nth_element(sizes, sizes.begin() + order / 2);
          typical_[face.number] = sizes[order / 2];
        }
      }
    });
    comm_.sum_each(typical_);
    for (const Face& face : border_.faces) {
      if (border_.frame.kind == Frame::horizon && face.length < border_.extent * near_extents)
        least_change_ = std::max(least_change_, least_share_of_change * typical_[face.number] * face.length);
    }
    for (const Face& face : border_.faces)
      typical_[face.number] = std::max(typical_[face.number], least_change_ / face.length);
  }

  [[nodiscard]] std::vector<Span> resolving(std::span<const Span> spans) const {
    return split_while(border_, spans, [&](const Span& span) {
      return !(rounding_of(span) * shortest_in_roundings > 1) && is_rough(span);
    });
  }

  [[nodiscard]] std::vector<Span> spans_of(Index face) const {
    std::vector<Span> spans;
    for (const Index side : distinct({face, border_.faces[face].twin})) {
      if (side >= 0) std::ranges::copy(first_spans_of(border_, side), std::back_inserter(spans));
    }
    spans = resolving(spans);
    std::erase_if(spans, [&](const Span& span) { return span.face != face; });
    return spans;
  }

  /// Those of the half faces on both sides of the start of a face.
  [[nodiscard]] std::vector<Span> spans_beside(Index face) const {
    std::vector<Span> spans;
    for (const bool is_before : {true, false}) {
      std::ranges::copy_if(spans_of(is_before ? border_.previous(face) : face), std::back_inserter(spans),
                           [&](const Span& span) { return span.from_end == is_before; });
    }
    return spans;
  }

  /// A logarithm may have one, for its derivative does not jump.
  void refuse_cut_to_infinity() const {
    constexpr Index cells = 16;
    constexpr double finest_angle = 1e-9;
    const auto point = [&](double angle) {
      return (border_.is_plain() ? border_.faces[0].edge.start() : border_.box.centre()) +
             std::polar(2 * border_.extent, angle);
    };
    const auto derivative = [&](double angle) { return border_.far.at(point(angle)).derivative; };
    double size = 0;
    for (Index j = 0; j < cells; ++j) size += modulus(derivative(grid_angle(j, cells))) / cells;
    const auto round_all = [&](std::span<const double> angles, std::span<Complex> out) {
      std::ranges::transform(angles, out.begin(), derivative);
    };
    if (!std::isfinite(size)) return;
    const auto breaks =
        find_breaks(round_all, {-1, two_pi, cells, telling_share * size, 0, finest_angle, 100 * cells});
    for (const auto [angle, width] : breaks.value_or(std::vector<Break>())) {
      if (width <= finest_angle)
        throw InputError("domain.far", "it has a cut that leads across the domain through z = " +
                                           brief(point(angle)) + "; " + remedy_for_cut);
    }
  }

  [[noreturn]] void refuse(Index face, Complex z, const std::string& what, const std::string& remedy) const {
    throw InputError("domain.far", fmt::format("it has {} '{}' near z = {}; {}", what,
                                               border_.name_of(border_.faces[face]), brief(z), remedy));
  }
  [[noreturn]] void refuse_cut(Index face, Complex z) const {
    refuse(face, z, "a cut that leads across the domain from", remedy_for_cut);
  }
  [[noreturn]] void refuse_singularity(Index face, Complex z) const {
    refuse(face, z, "a singularity on",
           "move it off the wall, or give the wall's data that singularity instead");
  }

  /// A rounding of a panel's points, over its length.
  [[nodiscard]] double rounding_of(const Span& span) const {
    return epsilon * (modulus(border_.faces[span.face].edge.start()) + border_.extent) /
           make_panel(border_, span).length();
  }

  [[nodiscard]] bool is_rough(const Span& span) const {
    if (!has_far(span.face)) return false;
    const FarPanel far(border_, span);
    return legendre_tail(far.derivatives.data()) >
           (resolved_tail + roundings_in_formula * rounding_of(span)) *
               std::max(far.largest, typical_[span.face]);
  }

  /// The power of the distance by which the derivative grows towards a panel's point.
  [[nodiscard]] double growth_towards(const Span& span) const {
    const double length = span.far - span.near;
    const auto size_at = [&](double lengths) {
      const double near = span.near + lengths * length;
      return FarPanel(border_, {span.face, span.from_end, near, near + length}).largest;
    };
    constexpr double ratio = 16;
    return std::log(size_at(ratio) / size_at(ratio * ratio)) / std::log(ratio);
  }

  void find_singular_vertices(std::span<const Span> spans, std::vector<Index>& singular) const {
    for (const Span& span : spans) {
      if (!is_rough(span)) continue;
      const Complex z = make_panel(border_, span).middle.high;
      const double growth = growth_towards(span);
      if (span.near > 0 && growth < 0.01) refuse_cut(span.face, z);
      if (span.near > 0 || growth > steepest_power) refuse_singularity(span.face, z);
      singular.push_back(span.from_end ? border_.next(span.face) : span.face);
    }
  }

  void add_detours(std::span<const Index> singular) {
    if (singular.empty()) return;
    const Clearance clearance(border_);
    for (const Index face : singular) {
      make_singular(border_, face);
      choose_detour(face, widest_detour * clearance.at_corner(face));
      add_flux_of_detour(face);
    }
  }

  /// Between the last ends of panels within `radius`.
  void set_detour(Index face, std::span<const Span> beside, double radius) {
    std::array<double, 2>& depths = border_.vertices.change(face).detour = {};
    for (const Span& span : beside) {
      if (modulus(border_.faces[span.face].edge.offset(span.from_end, span.far)) <= radius)
        depths[span.from_end ? 0 : 1] = std::max(depths[span.from_end ? 0 : 1], span.far);
    }
  }

  /// ∮ (far′ + far′²/typical) dz round a face's loop.
  [[nodiscard]] std::pair<Complex, double> test_integral(Index face, std::span<const Span> beside) const {
    std::pair<Complex, double> sum;
    const auto add = [&](Complex derivative, Complex dz) {
      const Complex term = derivative * (1.0 + derivative / typical_[face]) * dz;
      sum = {sum.first + term, sum.second + modulus(term)};
    };
    for (const auto& [z, dz] : detour_nodes(border_, face)) add(border_.far.on_wall(z, 1).derivative, dz);
    for (const Span& span : beside) {
      if (is_bypassed(border_, span)) continue;
      const FarPanel far(border_, span);
      for (int j = 0; j < order; ++j) add(far.derivatives[j], gauss().weights[j] * far.panel.velocity[j]);
    }
    return sum;
  }

  /// A wide detour keeps the most digits, but it must pass no other singularity.
  void choose_detour(Index face, double radius) {
    constexpr double narrowing = 4;
    const std::vector<Span> beside = spans_beside(face);
    set_detour(face, beside, radius * std::pow(narrowing, -most_narrowings));
    const std::array<double, 2> narrowest = border_.vertices[face].detour;
    const auto [expected, size] =
        narrowest[0] > 0 && narrowest[1] > 0 ? test_integral(face, beside) : std::pair(Complex(), 0.0);
    for (int step = 0; step < most_narrowings && size > 0; ++step, radius /= narrowing) {
      set_detour(face, beside, radius);
      if (modulus(test_integral(face, beside).first - expected) <= resolved_tail * size) return;
    }
    refuse_cut(face, border_.faces[face].edge.start());
  }

  /// The sum is exact, and its split between the two sides is good to the root of a rounding.
  void add_flux_of_detour(Index face) {
    const double depth = border_.vertices[face].detour[1];
    const Face& after = border_.faces[face];
    const auto conjugate = [&](double at) {
      return border_.far.on_wall(after.edge.place(false, at), after.point(false, at).normal).f.imag();
    };
    const double sigma = border_.cell_of(after).sigma();
    const double share =
        sigma * (conjugate(depth) - conjugate(roundings_in_formula * rounding_of({face, false, 0, 1})));
    border_.known_fluxes.change(after.number).value += share;
    const Face& before = border_.faces[border_.previous(face)];
    border_.known_fluxes.change(before.number).value -= share;
    for (const auto& [z, dz] : detour_nodes(border_, face)) {
      const Complex term = sigma * border_.far.on_wall(z, 1).derivative * dz;
      border_.known_fluxes.change(before.number).value += term.imag();
      border_.known_fluxes.change(before.number).error += roundings_in_formula * epsilon * modulus(term);
    }
  }

  /// The part of the far field's value that a face's condition uses, as a unit; or 0.
  [[nodiscard]] Complex part_used(const Face& face) const {
    if (border_.on(face).given == Given::imaginary_part) return imaginary_unit;
    return border_.on(face).given == Given::real_part || border_.on(face).is_robin || face.is_interface() ? 1
                                                                                                          : 0;
  }

  /// Whether the data make the same jump at the start of a face as the far field.
  [[nodiscard]] bool data_jump_too(Index face, double jump) const {
    const Face& before = border_.faces[border_.previous(face)];
    const Face& after = border_.faces[face];
    if (border_.on(before).given != border_.on(after).given) return true;
    if (border_.on(after).given == Given::flux) return border_.corners[face].is_singular();
    return std::abs(border_.vertices[face].jump + jump) < telling_share * std::abs(jump);
  }

  /// Adds up the fluxes. Where the values jump against the integral of the derivative, a cut leaves the wall.
  void follow(const Loop& loop, std::span<const Span> spans) {
    // NaN after a detour.
    Value at_last_end;
    for (std::size_t k = 0; k <= spans.size(); ++k) {
      const Span& span = spans[k % spans.size()];
      if (is_bypassed(border_, span)) {
        at_last_end = {};
        continue;
      }
      const Face& face = border_.faces[span.face];
      const FarPanel far(border_, span);
      const AtNodes<Complex> slopes = far.slopes();
      const double change = far.largest * far.panel.length();
      if (k < spans.size()) {
        fluxes_[span.face].value +=
            border_.cell_of(face).sigma() * dot(gauss().weights, slopes.data()).imag();
        fluxes_[span.face].error += roundings_in_formula * epsilon * change * border_.cell_of(face).sigma();
      }
      const double share = telling_share + roundings_in_formula * rounding_of(span);
      const double least_jump =
          share * (change + least_change_) + roundings_in_formula * epsilon * modulus(far.values[0]);
      const AtNodes<Complex> rises = product(gauss().from_middle, slopes.data());
      for (int j = 1; j < order; ++j) {
        if (std::abs(dot(far.values[j] - far.values[j - 1] - (rises[j] - rises[j - 1]), part_used(face))) >
            least_jump)
          refuse_cut(span.face, PanelMap(far.panel).nodes().seen_from({}, j));
      }
      const auto at_end = [&](double t) {
        return Value{far.values[0] - rises[0] + interpolate(rises.data(), t),
                     interpolate(far.derivatives.data(), t)};
      };
      if (is_finite(at_last_end.derivative)) {
        const Complex start = face.edge.place(span.from_end, span.depth(-1)).high;
        const double jump = dot(at_end(-1).f - at_last_end.f, part_used(face));
        const bool is_at_vertex = span.near == 0 && !span.from_end;
        const bool jumps = std::abs(jump) > least_jump + share * typical_[span.face] * loop.length;
        if (modulus(at_end(-1).derivative - at_last_end.derivative) >
                std::sqrt(share) * std::max(far.largest, typical_[span.face]) ||
            (jumps && !(is_at_vertex && data_jump_too(span.face, jump))))
          refuse_cut(span.face, start);
      }
      at_last_end = at_end(1);
    }
  }

  Comm comm_;
  Border& border_;
  std::vector<Index> loops_;
  /// Of |far′| on each face.
  std::vector<double> typical_;
  /// Along a face, a change of far below this may be rounding.
  double least_change_ = 0;
  /// By face.
  std::vector<KnownFlux> fluxes_;
};

}  // namespace

std::vector<Span> survey_far_field(const Comm& comm, Border& border) {
  return std::ranges::any_of(border.known_parts, &KnownPart::has_far) ? FarSurvey(comm, border).run()
                                                                      : first_spans(comm, border);
}

std::vector<ArcNode> detour_nodes(const Border& border, Index face) {
  const Corner& corner = border.corners[face];
  if (border.vertices[face].detour[1] == 0) return {};
  const Edge& after = border.faces[face].edge;
  const Complex start =
      border.faces[border.previous(face)].edge.offset(true, border.vertices[face].detour[0]);
  Complex growth = std::log(after.offset(false, border.vertices[face].detour[1]) / start);
  growth.imag(nearest_branch(growth.imag(), -corner.angle));
  std::vector<ArcNode> nodes;
  for (int j = 0; j < panels_of_detour * order; ++j) {
    const int panel = j / order;
    const Complex arm =
        start * std::exp(growth * ((panel + (1 + gauss().nodes[j % order]) / 2) / panels_of_detour));
    nodes.push_back(
        {after.vertex(false).moved(arm), arm * growth * (gauss().weights[j % order] / 2 / panels_of_detour)});
  }
  return nodes;
}

bool is_bypassed(const Border& border, const Span& span) {
  return span.far <=
         border.vertices[span.from_end ? border.next(span.face) : span.face].detour[span.from_end ? 0 : 1];
}

}  // namespace szego
