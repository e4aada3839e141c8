#include "conformal/conditions/laurent.hpp"

#include "conformal/transform/laurent_value.hpp"

namespace szego {

Index coupled_modes(double r) { return static_cast<Index>(std::min(-46 / std::log(r), 1e15)) + 2; }

double coupled_power(double r, Index k, Index coupled) {
  return k < coupled ? std::pow(r, static_cast<double>(k)) : 0;
}

Laurent Laurent::nearest(double r, const Trace& on_outer, const Trace& on_inner, Index modes) {
  const Index coupled = coupled_modes(r);
  const auto size = [&](const Trace& near, const Trace& far) {
    return std::min(modes, std::max({near.size(), std::min(far.size(), coupled), Index{1}}));
  };
  const ModeLayout& layout = on_outer.re().layout();
  Laurent series{r, Series(layout, size(on_outer, on_inner)), Series(layout, size(on_inner, on_outer))};
  for (Index k = series.outer.range().first; k < series.outer.range().last; ++k) {
    const double e = coupled_power(r, k, coupled);
    series.outer[k] = e == 0 ? on_outer.plus(k) : (on_outer.plus(k) + e * on_inner.plus(k)) / (1 + e * e);
  }
  for (Index k = series.inner.range().first; k < series.inner.range().last; ++k) {
    const double e = coupled_power(r, k, coupled);
    series.inner[k] = e == 0 ? on_inner.minus(k) : (on_inner.minus(k) + e * on_outer.minus(k)) / (1 + e * e);
  }
  if (layout.comm.is_root()) series.inner[0] = 0;
  return series;
}

Trace Laurent::on_circle(Side side) const {
  const Index coupled = coupled_modes(r);
  const bool is_outer = side == szego::outer;
  const Index size =
      std::max((is_outer ? outer : inner).size(), std::min((is_outer ? inner : outer).size(), coupled));
  Trace trace(Series(outer.layout(), size), Series(outer.layout(), size));
  for (Index k = trace.re().range().first; k < trace.re().range().last; ++k) {
    const double e = coupled_power(r, k, coupled);
    trace.set(k, outer.get(k) * (is_outer ? 1 : e), inner.get(k) * (is_outer ? e : 1));
  }
  if (outer.comm().is_root() && size > 0) trace.set_mean(outer.get(0));
  return trace;
}

std::vector<PowerSeries::Jet> Laurent::at(std::span<const Complex> w) const {
  return w.empty() ? std::vector<PowerSeries::Jet>() : LaurentSum(*this).at(w);
}

PowerSeries::Jet LaurentSum::Share::at(Complex x) const {
  if (first_ == 0) return sum_.at(x);
  const double modulus = std::pow(std::min(1.0, std::abs(x)), first_);
  if (modulus < 1e-40) return {};
  const Complex factor = std::polar(modulus, first_ * std::arg(x));
  const auto [value, derivative] = sum_.at(x);
  return {factor * value, factor * (derivative + first_ * value / x)};
}

std::vector<PowerSeries::Jet> LaurentSum::at(std::span<const Complex> w) const {
  std::vector<PowerSeries::Jet> values;
  for (const Complex point : w)
    values.push_back(join_series(in_w_.at(point), in_reciprocal_.at(r_ / point), point, r_));
  comm_.sum_each(std::span(reinterpret_cast<Complex*>(values.data()), 2 * values.size()));
  return values;
}

}  // namespace szego
