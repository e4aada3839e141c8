#include "shapes/curves/kinds.hpp"

#include <algorithm>

#include "shapes/curves/curves_domain.hpp"
#include "shapes/curves/mapped.hpp"

namespace szego {
namespace {

double real(const DomainRecord& record, const char* name) { return record.numbers.at(name).real(); }

}  // namespace

const std::vector<DomainKind>& domain_kinds() {
  using Record = const DomainRecord&;
  static const std::vector<DomainKind> kinds{
      {"annulus",
       {{"r0"}, {"R", false, 1.0}},
       {},
       [](Record d) { return annulus(real(d, "r0"), real(d, "R")); }},
      {"eccentric",
       {{"z0", true}, {"r0"}},
       {},
       [](Record d) { return eccentric(d.numbers.at("z0"), real(d, "r0")); }},
      {"confocal", {{"gamma"}, {"r"}}, {}, [](Record d) { return confocal(real(d, "gamma"), real(d, "r")); }},
      {"mapped",
       {{"r"}},
       {"map"},
       [](Record d) { return mapped(Expression::parse(d.formula), d.numbers, real(d, "r")); }},
      {"curves", {}, {"outer", "inner", "outer_file", "inner_file", "join"}, restore_curves_domain},
      {"general", {}, {}, nullptr},
  };
  return kinds;
}

bool is_key_of_a_ring(std::string_view name) {
  return std::ranges::any_of(domain_kinds(), [&](const DomainKind& kind) {
    return std::ranges::count(kind.numbers, name, &DomainNumber::name) +
               std::ranges::count(kind.other_keys, name) >
           0;
  });
}

DomainPtr restore_domain(const DomainRecord& record) {
  for (const DomainKind& kind : domain_kinds()) {
    if (kind.name == record.kind && kind.restore != nullptr) return kind.restore(record);
  }
  throw Error("unknown kind of domain '" + record.kind + "'");
}

}  // namespace szego
