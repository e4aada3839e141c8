#include "runner/case_methods.hpp"

#include <utility>

namespace szego {

Estimate estimate_of(const Case& item) {
  return conformal_estimate(item.fault() ? Options{.N = 1, .K = 1} : item.options());
}

std::unique_ptr<CaseMethod> CaseMethods::of(const Case& item) {
  if (const auto& fault = item.fault()) throw InputError(*fault);
  RingSource ring{[this, &item] { return domains_.get(comm_, item); },
                  [this, &item](DomainPtr domain) { return builder_.build(item, std::move(domain)); }};
  return std::make_unique<ConformalMethod>(conformal_, std::move(ring), item.options());
}

}  // namespace szego
