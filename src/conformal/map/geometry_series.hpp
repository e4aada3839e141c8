#pragma once

#include <array>
#include <map>
#include <utility>

#include "conformal/conditions/laurent.hpp"
#include "szego/problem.hpp"

namespace szego {

/// The series that depend on the geometry alone, kept for all the cases that share it. All is collective.
class GeometrySeries {
 public:
  GeometrySeries(DomainPtr domain, const Comm& comm) : domain_(std::move(domain)), comm_(comm) {}
  [[nodiscard]] const Domain& domain() const { return *domain_; }

  /// √Ψ′ on both circles. They are traces of one Laurent polynomial, so the global relation is exact even
  /// where a very wide spectrum is cut short.
  const std::array<Trace, 2>& root_of_derivative(Index N);
  /// √(ρ/|dz/d angle|) on both curves, to about four digits.
  const std::array<Series, 2>& inverse_modulus(Basis basis, Index N);

 private:
  DomainPtr domain_;
  Comm comm_;
  std::map<Index, std::array<Trace, 2>> roots_;
  std::map<std::pair<Basis, Index>, std::array<Series, 2>> inverses_;
};

}  // namespace szego
