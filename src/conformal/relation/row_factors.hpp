#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "base/parallel/series.hpp"

namespace szego {

/// The factors of ĝ₁(k) and ĝ₂(k) in the rows k = m and k = −m, by curve.
struct RowFactors {
  std::array<double, 2> plus, minus;

  static RowFactors at(double r, double m);
  /// Their limit for large m, where each row touches one curve only.
  static RowFactors uncoupled(double r) { return {{0, -std::sqrt(r)}, {1, 0}}; }
};

/// RowFactors for a rank's modes.
class RowFactorTable {
 public:
  /// From mode `coupled` on the factors take their limit.
  RowFactorTable(double r, Range modes, Index coupled);

  [[nodiscard]] Index coupled() const { return coupled_; }
  const RowFactors& operator[](Index m) const { return m < coupled_ ? table_[m - first_] : limit_; }

 private:
  Index first_, coupled_;
  RowFactors limit_;
  std::vector<RowFactors> table_;
};

}  // namespace szego
