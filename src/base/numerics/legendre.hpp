#pragma once

#include <array>

#include "szego/types.hpp"

namespace szego {

/// The nodes of a panel. One polynomial of degree order − 1 passes through values there.
inline constexpr int order = 16;
template <class T>
using AtNodes = std::array<T, order>;
/// By rows.
using NodeMatrix = AtNodes<AtNodes<double>>;

/// The Gauss–Legendre rule on [−1, 1], with the matrices that act on values at its nodes.
struct GaussRule {
  AtNodes<double> nodes, weights;
  /// 1/P′(node), where P is the Legendre polynomial whose roots the nodes are.
  AtNodes<double> barycentric;
  NodeMatrix to_legendre, derivative;
  /// The integral from 0 to each node.
  NodeMatrix from_middle;
  /// The integral from each node to 1 as an upwind Galerkin step takes it, which damps a stiff term.
  NodeMatrix upwind_to_end;
  /// The coefficients of the powers of t, from those of the Legendre polynomials.
  NodeMatrix legendre_to_powers;

  /// The weights that give the interpolant's value at t.
  [[nodiscard]] AtNodes<double> interpolation(double t) const;
};

const GaussRule& gauss();

template <class T>
T dot(const AtNodes<double>& weights, const T* values) {
  T sum{};
  for (int j = 0; j < order; ++j) sum += weights[j] * values[j];
  return sum;
}

template <class T>
AtNodes<T> product(const NodeMatrix& matrix, const T* values) {
  AtNodes<T> result;
  for (int i = 0; i < order; ++i) result[i] = dot(matrix[i], values);
  return result;
}

AtNodes<double> transposed_product(const NodeMatrix& matrix, const double* values);

/// The larger of the interpolant's last two Legendre coefficients.
double legendre_tail(const Complex* values);
/// The interpolant at a complex t near the interval.
Complex interpolate(const Complex* values, Complex t);

}  // namespace szego
