#include "szego/solution.hpp"

#include <memory>
#include <utility>

#include "conformal/transform/laurent_value.hpp"

namespace szego {

struct Solution::Sums {
  PowerSeries outer, inner;
};

Solution::Solution(DomainPtr domain, Coefficients coefficients)
    : domain_(std::move(domain)),
      coefficients_(std::move(coefficients)),
      sums_(
          std::make_shared<Sums>(Sums{PowerSeries(coefficients_.outer), PowerSeries(coefficients_.inner)})) {}

Value Solution::at(const Location& place) const {
  if (!place.in_closed_domain()) return {};
  const double r = domain_->r();
  return value_at(place, join_series(sums_->outer.at(place.w), sums_->inner.at(r / place.w), place.w, r),
                  coefficients_.log);
}

}  // namespace szego
