#pragma once

#include <deque>

#include "parallel/comm.hpp"
#include "study/case.hpp"

namespace szego {

/// Builds each geometry once for all the cases that share it. The ranks of a group must ask alike.
class DomainCache {
 public:
  /// Collective. A geometry that failed once throws the same error again.
  DomainPtr get(const Comm& comm, const Case& item);

 private:
  struct Entry {
    DomainPtr domain;
    std::exception_ptr failure;
  };
  std::map<std::string, Entry> entries_;
  std::deque<std::string> oldest_first_;
};

}  // namespace szego
