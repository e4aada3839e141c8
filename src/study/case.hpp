#pragma once

#include "geometry/kinds.hpp"
#include "study/study.hpp"

namespace szego {

/// One combination of a study's settings, with every number evaluated.
class Case {
 public:
  /// Never throws for a bad value: the case then has a fault(), and the other cases can go on.
  Case(const Study& study, Index position);

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] const std::optional<InputError>& fault() const { return fault_; }
  [[nodiscard]] const Setting* find(std::string_view path) const;
  [[nodiscard]] const DomainKind& kind() const { return domain_kinds()[find("domain.kind")->choice()]; }
  /// The parameters, the domain's numbers and a fixed N.
  [[nodiscard]] const Constants& constants() const { return constants_; }
  /// With what they imply filled in.
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const std::vector<Complex>& probes() const { return probes_; }

  // Each is the same text for cases that differ only in spelling. Stored ids hash them, so they must never
  // change; a key added later may enter only when it is not at its default.
  [[nodiscard]] std::string geometry() const;
  [[nodiscard]] std::string identity() const;
  /// Shared by the cases that differ only in N, and in a K that follows N.
  [[nodiscard]] std::string series() const;

  /// Every setting with its default, as a study of this one case.
  [[nodiscard]] std::string resolved_text() const;
  /// The error with the file and the line of its key.
  [[nodiscard]] std::string locate(const InputError& error) const;

 private:
  void resolve(Numbers& numbers);
  void resolve_K(Numbers& numbers);
  [[nodiscard]] std::string canonical(std::string_view section) const;
  [[nodiscard]] std::string apart_from_sizes() const;
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> solver_values() const;

  const Study& study_;
  CaseSettings settings_;
  bool K_is_zipped_with_N_;
  Constants constants_;
  Options options_;
  std::vector<Complex> probes_;
  std::optional<InputError> fault_;
};

}  // namespace szego
