#pragma once

#include <map>

#include "conformal/solution/laurent_solution.hpp"
#include "szego/solution.hpp"

/// What a result file holds; docs/results.md describes the layout.
namespace szego {

inline constexpr Index format_version = 1;

/// The text attributes of the root group: the study, the versions, the host and so on.
using Provenance = std::map<std::string, std::string>;

struct Probe {
  Complex z, f, gradient;
};

/// The contents of one /cases/NNNNNN group. A case that has no solution has only its settings.
struct CaseRecord {
  std::string settings;
  std::optional<DomainRecord> domain{};
  Coefficients coefficients{};
  /// In place of the coefficients: their lengths, for the ranks to fill in their slabs.
  std::optional<std::array<Index, 2>> reserved{};
  std::array<BoundarySamples, 2> boundary{};
  std::vector<double> history{}, singular_values{};
  std::vector<Probe> probes{};
};

std::string case_group(Index number);
inline std::string coefficients_name(Side side) { return name_of(side) + "_coefficients"; }

/// A domain's kind, numbers and formula as lines of `name = "value"`, and back.
std::string domain_text(const DomainRecord& record);
DomainRecord parse_domain_text(const std::string& text);
/// The datasets of a domain's arrays begin with this.
inline constexpr std::string_view domain_array_prefix = "domain_";

}  // namespace szego
