#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/parallel/comm.hpp"
#include "base/parallel/petsc.hpp"
#include "study/case.hpp"

namespace szego {

/// What the methods on panels have in common. The case must outlive it.
class PanelCase : public CaseMethod {
 public:
  PanelCase(const Case& item, const Comm& comm, double bytes_per_rank)
      : item_(item), comm_(comm), bytes_per_rank_(bytes_per_rank) {}

 protected:
  /// Collective: makes the case's problem, which may fail on some ranks alone.
  template <class AnyProblem>
  Posed<AnyProblem> pose(Posed<AnyProblem> (*problem_of)(const Case&)) {
    const Stage stage("Map", posing_seconds_);
    Posed<AnyProblem> posed;
    comm_.agree([&] { posed = problem_of(item_); });
    return posed;
  }

  /// An answer with this report, to which it adds the time and the notes of posing.
  [[nodiscard]] Answer answer_with(Report report, const std::vector<std::string>& notes) const {
    report.seconds.map += posing_seconds_;
    report.warnings.insert(report.warnings.end(), notes.begin(), notes.end());
    return {Method::panels, std::move(report)};
  }

  const Case& item_;
  Comm comm_;
  double bytes_per_rank_, posing_seconds_ = 0;
};

}  // namespace szego
