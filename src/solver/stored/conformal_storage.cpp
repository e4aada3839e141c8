#include "solver/stored/conformal_storage.hpp"

#include <string_view>

#include "method/domain_text.hpp"
#include "shapes/curves/kinds.hpp"

namespace szego {
namespace {

constexpr std::string_view domain_array_prefix = "domain_";

}  // namespace

StoredSolution store_ring(const DomainRecord& domain, double log_coefficient) {
  StoredSolution stored{{{"domain", domain_text(domain)}}, {{"log_coefficient", log_coefficient}}};
  for (const auto& [name, values] : domain.arrays) {
    stored.arrays.push_back({std::string(domain_array_prefix) + name,
                             name.ends_with("curve")
                                 ? "Fourier coefficients of z(theta), from mode -M to M"
                                 : "Fourier coefficients of phi - theta, from mode -M to M",
                             values});
  }
  return stored;
}

Solution restore_series(StoredSolution stored) {
  DomainRecord record = parse_domain_text(stored.texts.at("domain"));
  for (const StoredArray& array : stored.arrays) {
    if (array.name.starts_with(domain_array_prefix))
      record.arrays[array.name.substr(domain_array_prefix.size())] = stored.take<Complex>(array.name);
  }
  return {restore_domain(record),
          {stored.take<Complex>(coefficients_name(outer)), stored.take<Complex>(coefficients_name(inner)),
           stored.numbers.at("log_coefficient")}};
}

}  // namespace szego
