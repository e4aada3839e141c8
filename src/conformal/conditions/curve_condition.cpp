#include "conformal/conditions/curve_condition.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <vector>

#include "base/numerics/angles.hpp"
#include "base/numerics/buffer.hpp"
#include "base/numerics/reductions.hpp"

namespace szego {
namespace {

constexpr Index survey_points = 2048;
// Dividing by a coefficient that dips below this share of its peak would make the quotient hard to resolve.
constexpr double nearly_vanishing = 1e-3;
// Beyond this ratio of a to b the condition is nearly Dirichlet's, and q₀ and c·x would cancel.
constexpr double largest_ratio = 1e3;

bool vanishes_somewhere(std::span<const double> values, double largest) {
  return std::any_of(values.begin(), values.end(), [&](double value) {
    return std::abs(value) < nearly_vanishing * largest || (value > 0) != (values[0] > 0);
  });
}

double mean_speed(const Domain& domain, Side side) {
  constexpr Index count = 16;
  double sum = 0;
  for (Index j = 0; j < count; ++j) sum += std::abs(domain.at(side, grid_angle(j, count)).dz);
  return sum / count;
}

}  // namespace

std::array<CurveCondition, 2> CurveCondition::of(const Problem& problem, Basis basis) {
  if (!problem.domain) throw InputError("domain", "missing");
  if (problem.is_laplace() != (problem.inner.condition >= Condition::dirichlet)) {
    throw InputError("inner.condition",
                     "both curves take real or imag, or both take dirichlet, neumann or robin");
  }
  std::array both{CurveCondition(problem, outer, basis), CurveCondition(problem, inner, basis)};
  if (both[outer].is_robin() || both[inner].is_robin()) {
    // Written like its partner, a Dirichlet curve couples to it through real multipliers in the
    // preconditioner.
    for (CurveCondition& curve : both) {
      if (curve.form_ == Form::imaginary_part) curve.form_ = Form::robin_by_flux;
    }
  }
  return both;
}

CurveCondition::CurveCondition(const Problem& problem, Side side, Basis basis)
    : boundary_(&problem.on(side)), side_(side) {
  if (boundary_->condition == Condition::floating)
    throw InputError(name_of(side) + ".condition", "floating needs a GeneralProblem");
  if (boundary_->condition == Condition::imag) form_ = Form::real_part;
  if (boundary_->condition == Condition::neumann) {
    form_ = Form::neumann;
    typical_speed_ = mean_speed(*problem.domain, side);
    data_scale_ = 1 / typical_speed_;
  }
  if (boundary_->condition == Condition::robin) survey(*problem.domain, basis);
}

void CurveCondition::survey(const Domain& domain, Basis basis) {
  std::vector<double> angles(survey_points);
  for (Index j = 0; j < survey_points; ++j) angles[j] = grid_angle(j, survey_points);
  BoundaryPoints points(domain, side_);
  points.place(Basis::boundary, angles);
  std::vector<double> a(survey_points);
  std::vector<double> b(survey_points);
  coefficients(points, a, b);
  largest_a_ = largest_modulus(a);
  largest_b_ = largest_modulus(b);
  typical_speed_ = mean_speed(domain, side_);
  data_scale_ = std::max(largest_a_, largest_b_ / typical_speed_);

  double lean = 0;
  for (Index j = 0; j < survey_points; ++j) {
    const Index next = (j + 1) % survey_points;
    const auto vanishes = [&](const std::vector<double>& values, double largest) {
      return std::abs(values[j]) <= 4 * epsilon * largest ||
             (values[j] > 0 ? values[next] < 0 : values[next] > 0);
    };
    if (vanishes(a, largest_a_) && vanishes(b, largest_b_)) {
      throw InputError(
          name_of(side_) + ".a",
          fmt::format("a and b both vanish near {}, so nothing is prescribed there", points.describe(j)));
    }
    if (largest_a_ == 0 || largest_b_ == 0) continue;
    has_opposite_signs_ = has_opposite_signs_ || a[j] / largest_a_ * (b[j] / largest_b_) < -1e-12;
    const double speed =
        points.speed()[j] / (basis == Basis::conformal ? domain.at(side_, angles[j]).dphi : 1);
    crossover_ = std::max(crossover_, std::abs(a[j] * speed / b[j]));
    lean += a[j] / largest_a_ + b[j] / largest_b_;
  }
  mixed_scale_ = (lean < 0 ? -1 : 1) / std::max(largest_b_, largest_a_ * typical_speed_);

  if (largest_a_ == 0 || largest_b_ == 0) {
    form_ = largest_a_ == 0 ? Form::neumann : Form::imaginary_part;
    return;
  }
  const bool can_divide_by_a = !vanishes_somewhere(a, largest_a_);
  const bool can_divide_by_b = !vanishes_somewhere(b, largest_b_);
  if (can_divide_by_b && (crossover_ <= largest_ratio || !can_divide_by_a)) {
    form_ = Form::robin_by_value;
  } else {
    form_ = can_divide_by_a ? Form::robin_by_flux : Form::robin_mixed;
  }
}

bool CurveCondition::is_nearly_neumann() const {
  return form_ == Form::neumann || (is_robin() && largest_a_ < nearly_vanishing * data_scale_);
}

void CurveCondition::coefficients(const BoundaryPoints& points, std::span<double> a,
                                  std::span<double> b) const {
  if (boundary_->condition == Condition::robin) {
    boundary_->a.real_values(points, name_of(side_) + ".a", a);
    boundary_->b.real_values(points, name_of(side_) + ".b", b);
    return;
  }
  const bool is_neumann = boundary_->condition == Condition::neumann;
  std::fill(a.begin(), a.end(), is_neumann ? 0 : 1);
  std::fill(b.begin(), b.end(), is_neumann ? 1 : 0);
}

void CurveCondition::data(const BoundaryPoints& points, std::span<double> values) const {
  boundary_->data.real_values(points, name_of(side_) + ".data", values);
}

void CurveCondition::multipliers(const BoundaryPoints& points, std::span<double> p,
                                 std::span<double> c) const {
  coefficients(points, c, p);
  const std::span<const double> speed = points.speed();
  for (std::size_t j = 0; j < p.size(); ++j) {
    const double a = c[j] * speed[j];
    const double b = p[j];
    const double divisor =
        form_ == Form::robin_mixed ? 1 / mixed_scale_ : (form_ == Form::robin_by_flux ? a : b);
    p[j] = b / divisor;
    c[j] = -orientation(side_) * a / divisor;
  }
}

void CurveCondition::known_parts(const BoundaryPoints& points, std::span<const std::span<double>> out) const {
  const std::span<double> first = out[0];
  data(points, first);
  if (!has_flux_row() && boundary_->condition != Condition::robin) return;
  Buffer<double> a_values(std::ssize(first));
  Buffer<double> b_values(std::ssize(first));
  const std::span<double> a = a_values;
  const std::span<double> b = b_values;
  coefficients(points, a, b);
  const std::span<const double> speed = points.speed();
  const double sign = orientation(side_);
  if (form_ == Form::neumann || form_ == Form::robin_by_value) {
    for (std::size_t j = 0; j < first.size(); ++j) first[j] *= sign * speed[j] / b[j];
  } else if (form_ != Form::robin_mixed) {
    for (std::size_t j = 0; j < first.size(); ++j) first[j] /= a[j];
  } else {
    // The data are shared between a·u and b·∂u/∂n in proportion to the squares of the scaled coefficients.
    for (std::size_t j = 0; j < first.size(); ++j) {
      const double alpha = a[j] / largest_a_;
      const double beta = b[j] / largest_b_;
      const double share = first[j] / (alpha * alpha + beta * beta);
      first[j] = share * alpha / largest_a_;
      out[1][j] = share * beta / largest_b_ * sign * speed[j];
    }
  }
}

}  // namespace szego
