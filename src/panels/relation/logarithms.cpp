#include "panels/relation/logarithms.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <optional>
#include <utility>

#include "numerics/angles.hpp"

namespace szego {
namespace {

// A base is far from a loop beyond this many of the loop's radii.
constexpr double far_radii = 3;
constexpr int most_terms = 40;
constexpr Index most_near_bases = 32;
// A panel ends a little beyond its last nodes.
constexpr double reach_of_ends = 1.05;

/// radius/(base − centre) for a group of bases, or 0 for those that are near.
SZEGO_VECTORISED GroupValues far_ratios(const PointGroup& bases, const GroupValues& rests, Complex centre,
                                        double radius) {
  GroupValues w;
#pragma omp simd
  for (int j = 0; j < order; ++j) {
    const double x = (bases.x[j] - centre.real()) + rests.re[j];
    const double y = (bases.y[j] - centre.imag()) + rests.im[j];
    const double size = x * x + y * y;
    const double factor = size > far_radii * far_radii * radius * radius ? radius / size : 0;
    w.re[j] = x * factor;
    w.im[j] = -y * factor;
  }
  return w;
}

/// sums[l] += flux·wˡ, place by place.
SZEGO_VECTORISED void add_powers(const GroupValues& w, const AtNodes<double>& fluxes, int terms,
                                 GroupValues* sums) {
  GroupValues power{fluxes};
  for (int l = 1; l < terms; ++l) {
#pragma omp simd
    for (int j = 0; j < order; ++j) {
      const double old = power.re[j];
      sums[l].re[j] += power.re[j] = old * w.re[j] - power.im[j] * w.im[j];
      sums[l].im[j] += power.im[j] = old * w.im[j] + power.im[j] * w.re[j];
    }
  }
}

/// Σ series[l]·wˡ for l from 1.
SZEGO_VECTORISED GroupValues series_at(const Expansion& series, int terms, const GroupValues& w) {
  GroupValues sum;
  for (int l = terms - 1; l > 0; --l) {
#pragma omp simd
    for (int j = 0; j < order; ++j) {
      const double re = sum.re[j] + series.re[l];
      const double im = sum.im[j] + series.im[l];
      sum.re[j] = re * w.re[j] - im * w.im[j];
      sum.im[j] = re * w.im[j] + im * w.re[j];
    }
  }
  return sum;
}

SZEGO_VECTORISED void add_scaled(const Complex* values, double factor, std::span<Complex> out) {
  const auto* from = reinterpret_cast<const double*>(values);
  auto* to = reinterpret_cast<double*>(out.data());
#pragma omp simd
  for (std::size_t j = 0; j < 2 * out.size(); ++j) to[j] += factor * from[j];
}

SZEGO_VECTORISED double real_product(const Complex* values, std::span<const Complex> y) {
  const auto* first = reinterpret_cast<const double*>(values);
  const auto* second = reinterpret_cast<const double*>(y.data());
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t j = 0; j < 2 * y.size(); ++j) sum += first[j] * second[j];
  return sum;
}

/// The coefficient of (y·w)ˡ in log(1 − y·w)/2π.
double taylor_factor(int l) { return -1 / (two_pi * l); }

/// How arg(z − base) changes from a panel's middle to the point z(t). `base` is from the middle.
double swept_angle(Complex base, const std::optional<Complex>& preimage, double t, Complex z) {
  const double angle = std::arg(times(base - z, std::conj(base)));
  return preimage ? nearest_branch(angle, std::arg(times(*preimage - t, std::conj(*preimage)))) : angle;
}

}  // namespace

CellLogarithms::CellLogarithms(const Mesh& mesh, const Targets& targets,
                               std::span<const Index> loops_with_flux, double tolerance)
    : mesh_(mesh),
      targets_(targets),
      low_share_(std::log(CauchySum::low_precision_tolerance / 100) / std::log(tolerance / 10)) {
  std::vector<Complex> bases;
  for (const Index loop : loops_with_flux) bases.push_back(mesh.base(loop).high);
  bases_ = group_points(bases);
  for (Index& place : bases_.places) place = place >= 0 ? loops_with_flux[place] : place;
  rests_.resize(bases_.groups.size());
  for (Index k = 0; k < std::ssize(bases_.places); ++k) {
    if (bases_.places[k] >= 0) rests_[k / order].set(k % order, mesh.base(bases_.places[k]).low);
  }
  std::vector<double> angles(bases_.places.size());
  const Cell& cell = mesh.border->cells[mesh.border->cell_of_loop(loops_with_flux[0])];
  for (Index loop = cell.first_loop; loop < cell.end_loop; ++loop) {
    if (Range{mesh.loop_starts[loop], mesh.loop_starts[loop + 1]}.within(targets.panels).size() == 0)
      continue;
    std::vector<Stretch> along = stretches_of(loop, loops_with_flux);
    std::ranges::fill(angles, not_a_number);
    for (Stretch& stretch : along) {
      prepare(stretch, along.size() > 1, tolerance, angles);
      stretch.panels = stretch.panels.within(targets.panels);
      if (stretch.panels.size() > 0) stretches_.push_back(std::move(stretch));
    }
  }
}

std::vector<CellLogarithms::Stretch> CellLogarithms::stretches_of(
    Index loop, std::span<const Index> loops_with_flux) const {
  const Loop& whole = mesh_.border->loops[loop];
  const Box box = mesh_.border->box_of(whole);
  const Range panels{mesh_.loop_starts[loop], mesh_.loop_starts[loop + 1]};
  const auto is_near = [&](Index source) {
    return squared(mesh_.base(source) - box.centre()) < squared(far_radii * box.extent() / 2);
  };
  const Index near = std::ranges::count_if(loops_with_flux, is_near);
  if (near <= most_near_bases) return {Stretch{panels, box.centre(), box.extent() / 2, {}, {}, {}, {}}};
  const double length = whole.length / std::sqrt(static_cast<double>(near));
  std::vector<Stretch> along;
  for (Index first = panels.first, end = first; first < panels.last; first = end) {
    Box part;
    for (; end < panels.last && (end == first || part.extent() < length); ++end)
      part.include(mesh_.nodes[end].box(reach_of_ends * mesh_.nodes[end].radius));
    along.push_back({{first, end}, part.centre(), std::max(part.extent(), length) / 2, {}, {}, {}, {}});
  }
  return along;
}

void CellLogarithms::prepare(Stretch& stretch, bool keeps_angles, double tolerance,
                             std::span<double> angles) const {
  stretch.far_angles.resize(keeps_angles ? bases_.groups.size() : 0);
  for (std::size_t g = 0; g < bases_.groups.size(); ++g) {
    const GroupValues w = far_ratios(bases_.groups[g], rests_[g], stretch.centre, stretch.radius);
    AtNodes<double>& levels = stretch.far_levels.emplace_back();
    double largest = 0;
    for (int j = 0; j < order && bases_.places[g * order + j] >= 0; ++j) {
      const Index source = bases_.places[g * order + j];
      double& angle = angles[g * order + j];
      largest = std::max(largest, squared(w[j]));
      if (w[j] == 0.0) {
        tabulate(source, angle, stretch);
        continue;
      }
      const Complex arm = ExtendedPoint(stretch.centre) - mesh_.base(source);
      levels[j] = std::log(modulus(arm) / mesh_.border->extent) / two_pi;
      if (!keeps_angles) continue;
      angle = std::isnan(angle) ? std::arg(arm) : nearest_branch(std::arg(arm), angle);
      stretch.far_angles[g][j] = angle / two_pi;
    }
    stretch.far_terms.push_back(
        std::min(most_terms, 1 + static_cast<int>(2 * std::log(tolerance / 10) / std::log(largest))));
  }
  stretch.near_values.shrink_to_fit();
}

void CellLogarithms::tabulate(Index source, double& angle, Stretch& stretch) const {
  stretch.near_loops.push_back(source);
  const ExtendedPoint base = mesh_.base(source);
  for (Index p = stretch.panels.first; p < std::min(stretch.panels.last, targets_.panels.last); ++p) {
    const PointGroup& nodes = mesh_.nodes[p];
    const Complex offset = base - nodes.centre;
    // From far off a panel looks small, and the nearest branch is the right one.
    const std::optional<PanelMap> map =
        modulus(offset) < 4 * nodes.radius ? std::optional(PanelMap(mesh_.panels[p])) : std::nullopt;
    const std::optional<Complex> preimage = map ? map->near_preimage(offset) : std::nullopt;
    const auto to_end = [&](double t) { return map ? swept_angle(offset, preimage, t, map->point(t)) : 0; };
    const double middle =
        std::isnan(angle) ? std::arg(-offset) : nearest_branch(std::arg(-offset), angle - to_end(-1));
    angle = middle + to_end(1);
    const bool is_first = p == mesh_.loop_starts[source];
    if (map && p >= targets_.panels.first && (is_first || p + 1 == mesh_.loop_starts[source + 1])) {
      // The base is this panel's end. Subtracting it would lose digits that the near weights keep.
      const double end = is_first ? -1 : 1;
      for (const double t : targets_.t) {
        const Complex arm = map->chord(end, t) * (t - end);
        stretch.near_values.push_back(
            Complex(std::log(modulus(arm) / mesh_.border->extent), nearest_branch(std::arg(arm), middle)) /
            two_pi);
      }
      continue;
    }
    for (int i = 0; i < targets_.per_panel() && p >= targets_.panels.first; ++i) {
      const Complex z = targets_.groups[p - targets_.panels.first].offset(i);
      const Complex logarithm(std::log(modulus(z - offset) / mesh_.border->extent),
                              middle + swept_angle(offset, preimage, targets_.t[i], z));
      stretch.near_values.push_back(logarithm / two_pi);
    }
  }
}

Range CellLogarithms::targets_of(const Stretch& stretch) const {
  return {(stretch.panels.first - targets_.panels.first) * targets_.per_panel(),
          (stretch.panels.last - targets_.panels.first) * targets_.per_panel()};
}

GroupValues CellLogarithms::scaled_targets(const Stretch& stretch, Index panel) const {
  const PointGroup& group = targets_.groups[panel - targets_.panels.first];
  const Complex shift = group.centre - ExtendedPoint{stretch.centre};
  GroupValues y;
  for (int j = 0; j < order; ++j) y.set(j, (group.offset(j) + shift) * (1 / stretch.radius));
  return y;
}

void CellLogarithms::add(std::span<const double> fluxes, std::span<Complex> out, Precision precision) const {
  std::vector<AtNodes<double>> grouped(bases_.groups.size());
  for (std::size_t k = 0; k < bases_.places.size(); ++k)
    grouped[k / order][k % order] = bases_.places[k] >= 0 ? fluxes[bases_.places[k]] : 0;
  std::vector<GroupValues> sums(most_terms);
  for (const Stretch& stretch : stretches_) {
    const Range own = targets_of(stretch);
    const Complex* value = stretch.near_values.data();
    for (const Index source : stretch.near_loops) {
      add_scaled(value, fluxes[source], out.subspan(own.first, own.size()));
      value += own.size();
    }
    const int terms = used(std::ranges::max(stretch.far_terms), precision);
    std::fill_n(sums.begin(), terms, GroupValues{});
    Complex level = 0;
    for (std::size_t g = 0; g < grouped.size(); ++g) {
      add_powers(far_ratios(bases_.groups[g], rests_[g], stretch.centre, stretch.radius), grouped[g],
                 used(stretch.far_terms[g], precision), sums.data());
      level += Complex(dot(stretch.far_levels[g], grouped[g].data()),
                       stretch.far_angles.empty() ? 0 : dot(stretch.far_angles[g], grouped[g].data()));
    }
    Expansion series;
    for (int l = 1; l < terms; ++l) {
      series.re[l] = taylor_factor(l) * std::reduce(sums[l].re.begin(), sums[l].re.end());
      series.im[l] = taylor_factor(l) * std::reduce(sums[l].im.begin(), sums[l].im.end());
    }
    for (Index p = stretch.panels.first, i = own.first; p < stretch.panels.last; ++p) {
      const GroupValues far = series_at(series, terms, scaled_targets(stretch, p));
      for (int j = 0; j < targets_.per_panel(); ++j) out[i++] += level + far[j];
    }
  }
}

void CellLogarithms::add_adjoint(std::span<const Complex> y, std::span<double> fluxes,
                                 Precision precision) const {
  for (const Stretch& stretch : stretches_) {
    const Range own = targets_of(stretch);
    const Complex* value = stretch.near_values.data();
    for (const Index source : stretch.near_loops) {
      fluxes[source] += real_product(value, y.subspan(own.first, own.size()));
      value += own.size();
    }
    const int terms = used(std::ranges::max(stretch.far_terms), precision);
    const Cluster disc{{stretch.centre}, stretch.radius, 0, 0};
    Expansion series;
    for (Index p = stretch.panels.first, i = own.first; p < stretch.panels.last; ++p) {
      GroupValues charges;
      for (int j = 0; j < targets_.per_panel(); ++j) charges.set(j, std::conj(y[i++]));
      add_moments(targets_.groups[p - targets_.panels.first], charges, disc, terms, series);
    }
    for (int l = 1; l < terms; ++l) {
      series.re[l] *= taylor_factor(l);
      series.im[l] *= taylor_factor(l);
    }
    for (std::size_t g = 0; g < bases_.groups.size(); ++g) {
      const GroupValues far =
          series_at(series, used(stretch.far_terms[g], precision),
                    far_ratios(bases_.groups[g], rests_[g], stretch.centre, stretch.radius));
      for (int j = 0; j < order && bases_.places[g * order + j] >= 0; ++j)
        fluxes[bases_.places[g * order + j]] +=
            far.re[j] + stretch.far_levels[g][j] * series.re[0] -
            (stretch.far_angles.empty() ? 0 : stretch.far_angles[g][j] * series.im[0]);
    }
  }
}

Logarithms::Logarithms(const Mesh& mesh, const Targets& targets, std::span<const Index> loops_with_flux,
                       double tolerance) {
  for (auto first = loops_with_flux.begin(), end = first; first != loops_with_flux.end(); first = end) {
    end = std::lower_bound(first, loops_with_flux.end(),
                           mesh.border->cells[mesh.border->cell_of_loop(*first)].end_loop);
    cells_.emplace_back(mesh, targets, std::span(first, end), tolerance);
  }
}

}  // namespace szego
