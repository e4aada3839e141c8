#pragma once

#include <deque>
#include <exception>
#include <map>
#include <optional>
#include <string>

#include "base/parallel/comm.hpp"
#include "shapes/curves/curves_domain.hpp"
#include "study/case.hpp"

namespace szego {

/// Builds each geometry once for all the cases that share it. The ranks of a group must ask alike.
class DomainCache {
 public:
  /// Collective. A geometry that failed once throws the same error again.
  DomainPtr get(const Comm& comm, const Case& item);
  /// Collective: how far smooth curves lie from the case's, over its size. It is infinite if there are none.
  double shape_error(const Comm& comm, const Case& item);

 private:
  struct Entry {
    /// Of a ring that is not mapped yet.
    std::optional<CurvePair> curves{};
    double shape_error = 0;
    DomainPtr domain{};
    std::exception_ptr failure{};
  };
  Entry& entry_of(const Comm& comm, const Case& item);

  std::map<std::string, Entry> entries_;
  std::deque<std::string> oldest_first_;
};

}  // namespace szego
