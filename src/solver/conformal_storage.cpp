#include "solver/conformal_storage.hpp"

#include <fmt/format.h>

#include <string_view>
#include <utility>

#include "formula/expression.hpp"
#include "geometry/kinds.hpp"
#include "text/strings.hpp"

namespace szego {
namespace {

constexpr std::string_view domain_array_prefix = "domain_";

/// A domain's kind, numbers and formula as lines of `name = "value"`.
std::string domain_text(const DomainRecord& record) {
  std::string text = fmt::format("kind = \"{}\"\nformula = \"{}\"\n[numbers]\n", record.kind,
                                 excerpt(record.formula, record.formula.size()));
  for (const auto& [name, value] : record.numbers)
    text += fmt::format("{} = \"{}\"\n", name, exact_text(value));
  return text;
}

DomainRecord parse_domain_text(const std::string& text) {
  DomainRecord record;
  bool among_numbers = false;
  for (const std::string& line : split(text, '\n')) {
    among_numbers = among_numbers || line == "[numbers]";
    const std::vector<std::string> pieces = split(line, '"');
    if (pieces.size() != 3) continue;
    const std::string name = line.substr(0, line.find(' '));
    if (among_numbers) {
      record.numbers[name] = Expression::parse(pieces[1]).value({});
    } else {
      (name == "kind" ? record.kind : record.formula) = pieces[1];
    }
  }
  return record;
}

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
