#include "conformal/relation/row_factors.hpp"

#include <algorithm>

namespace szego {

RowFactors RowFactors::at(double r, double m) {
  const double root = std::sqrt(r);
  const double power = std::pow(r, m);
  const double up = power * root;
  const double down = power / root;
  const double plus = 1 / std::sqrt(1 + up * up);
  const double minus = 1 / std::sqrt(1 + down * down);
  return {{up * plus, -root * plus}, {minus, -power * minus}};
}

RowFactorTable::RowFactorTable(double r, Range modes, Index coupled)
    : first_(modes.first), coupled_(coupled), limit_(RowFactors::uncoupled(r)) {
  table_.reserve(modes.within({0, coupled}).size());
  for (Index m = modes.first; m < std::min(modes.last, coupled); ++m) {
    table_.push_back(RowFactors::at(r, static_cast<double>(m)));
  }
}

}  // namespace szego
