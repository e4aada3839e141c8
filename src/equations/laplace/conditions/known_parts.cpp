// The known part of u in each cell: a particular solution p with −∇·(σ∇p) = source, a uniform field, or the
// far field. Integrals over a cell need only its rim, since by Green's theorem
//
//     ∫ g dA = ∮ G dy,    with ∂G/∂x = g.

#include "equations/laplace/conditions/known_parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "base/numerics/angles.hpp"
#include "base/numerics/components.hpp"
#include "base/numerics/legendre.hpp"
#include "base/parallel/checkpoint.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

constexpr int looks_along_curve = 64;
// A source that the waves miss by more than this share of it is not smooth.
constexpr double most_misfit = 1e-6;
// The cells share a grid with this many points a side, on which a narrow peak shows.
constexpr double looks_at_source = 512;
// Parts of a face for each mode of the waves and each width of the cell.
constexpr double parts_per_mode = 0.5;
// Moments of far′ below this share of their terms are rounding.
constexpr double least_moment = 1e-11;
constexpr int parts_for_moments = 8;
constexpr int moments = 4;

const WallFunction& given_source(const Border& border, const Cell& cell) {
  return cell.region < 0 ? border.problem->source : border.problem->regions[cell.region].source;
}

bool reaches_infinity(const Border& border, const Cell& cell) {
  const std::span<const Face> faces = border.faces_of(cell);
  return cell.is_unbounded || std::ranges::find(faces, Role::horizon, &Face::role) != faces.end();
}

template <class Visit>
void for_each_node(const Face& face, int parts, const Visit& visit) {
  for (int node = 0; node < parts * order; ++node) {
    const int part = node / order;
    const double s = (part + (1 + gauss().nodes[node % order]) / 2) / parts;
    visit(face.edge.place(false, s), face.edge.velocity(s) * (gauss().weights[node % order] / 2 / parts));
  }
}

/// Calls visit(z, dz) at the nodes of a rule that resolves the particular solution beside a face.
template <class Visit>
void for_each_rim_node(const Border& border, const Face& face, const Visit& visit) {
  const ParticularSolution& known = border.known(border.cell_of(face)).particular;
  const Complex sides = face.edge.box().high - face.edge.box().low;
  const double widths = dot(sides, known.wavenumbers) / pi;
  const int parts = (face.edge.is_line() ? 1 : 2) +
                    static_cast<int>(parts_per_mode * static_cast<double>(known.modes()) * widths);
  for_each_node(face, parts, visit);
}

/// The middle of a cell's rim, and the direction in which that spreads least.
std::pair<Complex, Complex> thin_axis_of(const Border& border, const Cell& cell) {
  const Complex origin = border.faces_of(cell)[0].edge.start();
  std::array<Complex, 3> sums{};
  for (const Face& face : border.faces_of(cell)) {
    for_each_rim_node(border, face, [&](const ExtendedPoint& z, Complex dz) {
      const Complex arm = z - origin;
      sums = {sums[0] + modulus(dz), sums[1] + modulus(dz) * arm, sums[2] + modulus(dz) * arm * arm};
    });
  }
  const Complex middle = sums[1] / sums[0];
  return {origin + middle, std::polar(1.0, std::arg(middle * middle - sums[2] / sums[0]) / 2)};
}

void require_periodic_source(const Border& border, const SourceValues& source) {
  const Lattice& lattice = *border.problem->lattice;
  std::vector<Complex> points;
  for (const double share : {0.13, 0.47, 0.81}) {
    const Complex z = lattice.origin + share * lattice.periods[0] + (1 - share * share) * lattice.periods[1];
    points.insert(points.end(), {z, z + lattice.periods[0], z + lattice.periods[1]});
  }
  std::vector<double> values(points.size());
  source(points, values);
  const auto [least, most] = std::ranges::minmax(values);
  for (std::size_t j = 0; j < values.size(); ++j) {
    if (std::abs(values[j] - values[j - j % 3]) > 1e3 * epsilon * std::max(most, -least))
      throw InputError("domain.source",
                       fmt::format("it must have the lattice's periods, but it differs between z = {} and {}",
                                   brief(points[j - j % 3]), brief(points[j])));
  }
}

void add_source(Border& border, Cell& cell) {
  const SourceValues source = source_of(border, cell);
  if (!source) return;
  const std::string key = border.name_of(cell) + ".source";
  if (reaches_infinity(border, cell))
    throw InputError(key,
                     "a source that fills a part of the plane without end has no bounded solution; give it "
                     "to a bounded region");
  if (const std::optional<double> constant = given_source(border, cell).constant();
      constant && std::isfinite(*constant)) {
    const auto [centre, axis] = thin_axis_of(border, cell);
    border.known(cell).particular = ParticularSolution::of_constant(*constant, cell.medium, centre, axis);
    return;
  }
  if (border.problem->lattice && cell.region < 0) require_periodic_source(border, source);
  const Box box = tight_box_of(border, cell);
  FittedSource fit =
      fit_source(source, cell.medium, box,
                 std::lround(looks_at_source / std::sqrt(border.cells.size())) + order, local_checkpoint);
  if (fit.misfit > most_misfit * fit.size)
    throw InputError(
        key, fmt::format(
                 "it must be smooth on the whole box from z = {} to {}, but a smooth fit there misses it by "
                 "{:.1e}; give each smooth part, and each narrow peak, a region of its own",
                 brief(box.low), brief(box.high), fit.misfit));
  border.known(cell).particular = std::move(fit.solution);
  border.known(cell).source_error = fit.error;
  border.known(cell).source_peak = fit.peak;
}

/// far′, if that is the same everywhere.
std::optional<Complex> uniform_field(const Border& border) {
  std::optional<Complex> slope;
  for (const Complex arm : {Complex(0.3, 0.7), Complex(-1.3, 0.2), Complex(0.1, -0.4), Complex(700, 1300)}) {
    const Complex found = border.far.at(border.box.centre() + border.extent * arm).derivative;
    if (slope && !(modulus(found - *slope) <= 4 * epsilon * modulus(found))) return std::nullopt;
    slope = found;
  }
  return slope;
}

/// A uniform field holds in the topmost layer. The others share its slope along x and its current along y.
void add_uniform_field(Border& border, Complex gradient) {
  const Medium* top = nullptr;
  double height = -infinity;
  for (const Cell& cell : border.cells) {
    if (const double y = reaches_infinity(border, cell) ? tight_box_of(border, cell).high.imag() : -infinity;
        y > height) {
      height = y;
      top = &cell.medium;
    }
  }
  for (Cell& cell : border.cells) {
    if (top == nullptr || !reaches_infinity(border, cell)) continue;
    const double excess = cell.medium.current(gradient).imag() - top->current(gradient).imag();
    border.known(cell).particular.slope =
        gradient - Complex(0, excess / cell.medium.current(imaginary_unit).imag());
    border.known(cell).particular.offset = border.far.at(0).f.real();
  }
}

bool is_singular_inside(const Border& border, const Cell& cell) {
  const Box box = tight_box_of(border, cell);
  std::array<Complex, moments> sums{};
  double size = 0;
  for (const Face& face : border.faces_of(cell)) {
    for_each_node(face, parts_for_moments, [&](const ExtendedPoint& z, Complex dz) {
      Complex term = border.far.on_wall(z, -times_i(dz) / modulus(dz)).derivative * dz;
      size += modulus(term);
      for (Complex& sum : sums) sum += std::exchange(term, term * (z - box.centre()) / box.extent());
    });
  }
  return !std::ranges::all_of(sums, [&](Complex sum) { return modulus(sum) <= least_moment * size; });
}

/// In a good conductor f would have to cancel the far field to many digits, so a cell takes it only for its
/// poles.
void add_far_field(Border& border) {
  const auto is_distorted = [&](const Cell& cell) {
    return !cell.medium.is_isotropic() && reaches_infinity(border, cell);
  };
  if (border.frame.kind == Frame::horizon || std::ranges::any_of(border.cells, is_distorted)) {
    if (const std::optional<Complex> slope = uniform_field(border))
      return add_uniform_field(border, std::conj(*slope));
  }
  if (border.frame.kind == Frame::horizon) {
    const auto change_at = [&](double radius) {
      return radius * modulus(border.far.at(border.frame.origin + std::polar(radius, 1.0)).derivative);
    };
    border.frame.passes_far_field =
        !(change_at(border.frame.radius) < change_at(border.frame.radius / 4) / 2);
  }
  Components linked(std::ssize(border.cells) + 1);
  for (const Face& face : border.faces) {
    if (face.is_interface()) linked.join(face.cell + 1, border.faces[face.twin].cell + 1);
    if (face.role == Role::horizon || border.cell_of(face).is_unbounded) linked.join(face.cell + 1, 0);
  }
  for (Index number = 0; number < std::ssize(border.cells); ++number) {
    Cell& cell = border.cells[number];
    border.known(cell).has_far =
        reaches_infinity(border, cell) || (linked.root(number + 1) == 0 && is_singular_inside(border, cell));
    if (border.known(cell).has_far && !cell.medium.is_isotropic())
      throw InputError(
          "domain.far",
          fmt::format("the conductivity of '{}' is anisotropic, and only a uniform field is a solution there",
                      border.name_of(cell)));
  }
}

}  // namespace

SourceValues source_of(const Border& border, const Cell& cell) {
  const WallFunction& source = given_source(border, cell);
  if (!source || source.constant() == 0.0) return {};
  return [&source, key = border.name_of(cell) + ".source", shift = cell.shift](std::span<const Complex> z,
                                                                               std::span<double> out) {
    std::vector<WallPoint> points;
    for (const Complex point : z) points.push_back({point - shift, 0, 0, 0});
    source.real_values(points, key, out);
  };
}

Box tight_box_of(const Border& border, const Cell& cell) {
  Box box;
  for (const Face& face : border.faces_of(cell)) {
    const int looks = face.edge.is_line() ? 1 : looks_along_curve;
    for (int look = 0; look < looks; ++look) box.include(face.edge.point(static_cast<double>(look) / looks));
  }
  return box;
}

/// It is ∮ F dy, where F is the function's integral along x from the middle of the box.
double area_integral(const Border& border, const Mesh& mesh, const Cell& cell,
                     const AreaIntegrand& function) {
  const ParticularSolution& known = border.known(cell).particular;
  const ExtendedPoint middle = tight_box_of(border, cell).centre();
  const Complex from_centre = middle - known.centre;
  const auto parts = static_cast<int>(1 + parts_per_mode * static_cast<double>(known.modes()) / 4);
  double sum = 0;
  const auto add_node = [&](const ExtendedPoint& z, Complex dz) {
    if (dz.imag() == 0) return;
    if (!known.waves.empty()) local_checkpoint();
    const Complex arm = z - middle;
    const auto x_at = [&](int node) {
      const int part = node / order;
      return arm.real() * (part + (1 + gauss().nodes[node % order]) / 2) / parts;
    };
    std::vector<double> x(parts * order);
    for (int node = 0; node < parts * order; ++node) x[node] = from_centre.real() + x_at(node);
    const std::vector<ParticularSolution::Local> values = known.at_height((from_centre + arm).imag(), x);
    for (int node = 0; node < parts * order; ++node)
      sum += function(middle.moved({x_at(node), arm.imag()}), values[node]) * arm.real() *
             gauss().weights[node % order] / (2 * parts) * dz.imag();
  };
  for (const Face& face : border.faces_of(cell)) {
    if (mesh.has_start(face.number)) for_each_rim_node(border, face, add_node);
  }
  return sum;
}

std::vector<double> areas_of_cells(const Border& border, const MeshPart& part) {
  std::vector<double> areas(border.cells.size());
  for (const Face& face : border.faces) {
    const Cell& cell = border.cell_of(face);
    if (cell.is_unbounded || !part.mesh.has_start(face.number)) continue;
    const ExtendedPoint& start = border.faces_of(cell)[0].edge.vertex(false);
    for_each_rim_node(border, face, [&](const ExtendedPoint& z, Complex dz) {
      areas[face.cell] += (z - start).real() * dz.imag();
    });
  }
  part.comm.sum_each(areas);
  return areas;
}

void add_known_parts(Border& border) {
  for (Cell& cell : border.cells) add_source(border, cell);
  if (border.far) add_far_field(border);
  for (const Face& face : border.faces) {
    const Cell& cell = border.cell_of(face);
    if (border.known(cell).particular.is_zero()) continue;
    for_each_rim_node(border, face, [&](const ExtendedPoint& z, Complex dz) {
      const Complex current = cell.medium.current(border.known(cell).particular.at(z).gradient);
      border.known_fluxes.change(face.number).value += cross(current, dz);
      border.known_fluxes.change(face.number).error += 16 * epsilon * modulus(current) * modulus(dz);
    });
  }
}

}  // namespace szego
