#pragma once

#include "geometry/curves_domain.hpp"
#include "solver/method.hpp"
#include "study/case.hpp"
#include "study/table_data.hpp"

namespace szego {

// All of these throw InputError under a key.

/// The domain of a case of any kind but `curves`.
DomainPtr closed_form_domain(const Case& item);
/// The curves of a case of kind `curves`, which still need their map.
CurvePair curves_of(const Case& item);

/// Builds the problems of a study's cases, and fits each data table once for all that can share the fit.
class ProblemBuilder {
 public:
  Posed<Problem> build(const Case& item, DomainPtr domain);

 private:
  std::map<std::string, TableData> fits_;
};

}  // namespace szego
