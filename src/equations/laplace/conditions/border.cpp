// The conditions on f. In a cell u = k + Re f, with the known part k, so a·u + b·σ∂u/∂n = data becomes
//
//     a·U + b·σ·dV/ds = data − a·k − b·σ∂k/∂n,    for f = U + iV.
//
// In an anisotropic medium f is holomorphic in that medium's own plane, and s is the arc length there.

#include "equations/laplace/conditions/border.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numerics/reductions.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

/// The known part at a point of a face: its f without the level and the uniform field, and σ∂u/∂n.
struct KnownValue {
  Complex f = 0;
  double flux = 0;
  /// Of which rounding takes its share.
  double size_of_f = 0, size_of_flux = 0;
};

KnownValue known_value(const Border& border, const Cell& cell, const ExtendedPoint& z, Complex normal) {
  KnownValue known;
  if (border.known(cell).has_far) {
    const auto [f, derivative] = border.far.on_wall(z, normal);
    known = {f, cell.sigma() * (derivative * normal).real(), std::abs(f),
             cell.sigma() * std::abs(derivative)};
  }
  if (border.known(cell).particular.is_zero()) return known;
  const auto [u, gradient] = border.known(cell).particular.has_source()
                                 ? border.known(cell).particular.of_source(z)
                                 : ParticularSolution::Local{};
  const Complex current = cell.medium.current(gradient + border.known(cell).particular.slope);
  return {known.f + u, known.flux + dot(current, normal), known.size_of_f + std::abs(u),
          known.size_of_flux + modulus(current)};
}

/// What the twin's known part gives a face, less its own uniform field. Far off the two uniform fields
/// cancel.
KnownValue known_of_twin(const Border& border, const Face& face, const ExtendedPoint& z, Complex normal) {
  const Cell& own = border.cell_of(face);
  const Cell& other = border.cell_of(border.faces[face.twin]);
  KnownValue known = known_value(border, other, z.moved(-face.shift), -normal);
  known.f += (border.known(other).level - border.known(own).level).real() + dot(border.gradient, face.shift) +
             (border.known(other).particular.offset - border.known(own).particular.offset) +
             dot(border.known(other).particular.slope - border.known(own).particular.slope, z.high);
  return known;
}

}  // namespace

const Rule& Border::rule_of(const Face& face) const {
  static const Rule no_flux{std::make_shared<const WallCondition>(WallCondition{Condition::neumann, 0.0}),
                            "domain"};
  static const Rule no_value{std::make_shared<const WallCondition>(WallCondition{Condition::dirichlet, 0.0}),
                             "domain"};
  if (face.role == Role::wall) return rules[on(face).rule];
  return face.role == Role::dirichlet_side ? no_value : no_flux;
}

bool Border::has_constant_samples(const Face& face) const {
  const auto is_bare = [&](const Cell& cell) {
    return !known(cell).has_far && known(cell).particular.is_zero();
  };
  return (face.role == Role::horizon && frame.passes_far_field) ||
         (has_constant_data(face) && is_bare(cell_of(face)) &&
          (!face.is_interface() || is_bare(cell_of(faces[face.twin]))));
}

bool Border::has_constant_data(const Face& face) const {
  const WallCondition& given = *rule_of(face).condition;
  if (given.condition == Condition::floating) return true;
  return given.data.constant() &&
         (given.condition != Condition::robin || (given.a.constant() && given.b.constant()));
}

ConditionValues Border::given(const Face& face, bool from_end, std::span<const double> depths) const {
  const Rule& rule = rule_of(face);
  const WallCondition& given = *rule.condition;
  const double flux_share = given.condition == Condition::neumann ? 1 : 0;
  ConditionValues values{std::vector<double>(depths.size()), std::vector(depths.size(), 1 - flux_share),
                         std::vector(depths.size(), flux_share)};
  const auto evaluate = [&](const WallFunction& function, const char* name, int which,
                            std::span<double> out) {
    if (function.constant() && std::isfinite(*function.constant()))
      return std::fill(out.begin(), out.end(), *function.constant());
    face.evaluate(
        [&](auto points, auto found) {
          function.real_values(points, rule.key + name, found, rule.ranges[which].size());
        },
        from_end, depths, out);
  };
  if (given.condition != Condition::floating) evaluate(given.data, ".data", 0, values.data);
  if (given.condition == Condition::robin) {
    evaluate(given.a, ".a", 1, values.a);
    evaluate(given.b, ".b", 2, values.b);
    for (std::size_t j = 0; j < depths.size() && on(face).given == Given::real_part; ++j)
      values.data[j] /= std::exchange(values.a[j], 1);
  }
  values.noise = has_constant_data(face) ? 0 : epsilon * largest_modulus(values.data);
  return values;
}

ConditionValues Border::sample(const Face& face, bool from_end, std::span<const double> depths) const {
  ConditionValues values = given(face, from_end, depths);
  const Cell& cell = cell_of(face);
  const Complex part = on(face).given == Given::imaginary_part ? imaginary_unit : 1;
  const double level = condition(face) == Condition::floating ? -floating_level - dot(gradient, face.shift)
                                                              : dot(known(cell).level, part);
  const bool is_bare = (face.role == Role::horizon && frame.passes_far_field) ||
                       (!face.is_interface() && !known(cell).has_far && known(cell).particular.is_zero());
  for (std::size_t j = 0; j < depths.size(); ++j) {
    double& data = values.data[j];
    double& a = values.a[j];
    double& b = values.b[j];
    if (face.role == Role::dirichlet_side) b = face.resistance;
    if (face.role == Role::wall) data = std::fma(-a, level, data);
    if (is_bare && cell.medium.is_isotropic()) {
      b *= cell.sigma();
      continue;
    }
    const Complex velocity = face.edge.velocity(from_end, depths[j]);
    const Complex normal = -times_i(velocity) / modulus(velocity);
    const ExtendedPoint z = face.edge.place(from_end, depths[j]);
    KnownValue own = is_bare ? KnownValue{} : known_value(*this, cell, z, normal);
    if (face.is_interface()) {
      const KnownValue other = known_of_twin(*this, face, z, normal);
      data = face.role == Role::neumann_side ? -other.flux : other.f.real();
      own.size_of_f += other.size_of_f;
      own.size_of_flux += face.role == Role::neumann_side ? other.size_of_flux : 0;
    } else if (!is_bare) {
      own.f += known(cell).particular.offset + dot(known(cell).particular.slope, z.high);
      own.size_of_f += std::abs(dot(known(cell).particular.slope, z.high));
    }
    if (a != 0) data -= a * dot(own.f, part);
    if (b != 0) data -= b * own.flux;
    if (!std::isfinite(data))
      throw InputError("domain.far", "it is not finite on the boundary, at z = " + brief(z.high));
    values.noise =
        std::fmax(values.noise, epsilon * (std::abs(a) * own.size_of_f + std::abs(b) * own.size_of_flux));
    b *= cell.sigma() *
         (cell.medium.is_isotropic() ? 1 : modulus(cell.medium.to_plane(normal * imaginary_unit)));
  }
  return values;
}

}  // namespace szego
