#pragma once

#include <exception>
#include <functional>
#include <string>
#include <utility>

#include "parallel/comm.hpp"

namespace szego {

/// A fault that the other ranks have not met. They wait in a collective call, so only an abort can end them.
class LoneFault : public std::exception {
 public:
  explicit LoneFault(std::string cause) : cause_(std::move(cause)) { is_about_to_abort() = true; }
  [[nodiscard]] const char* what() const noexcept override { return cause_.c_str(); }

 private:
  std::string cause_;
};

/// Runs work that communicates, and in which FFTW, PETSc or the allocator may still fail on some ranks only.
class FaultGuard {
 public:
  /// Collective.
  explicit FaultGuard(const Comm& comm) : own_(comm, 0) {}

  /// An error that every rank meets passes through. Any other becomes a LoneFault.
  void run(const std::function<void()>& work) const;

 private:
  /// Waits a while for the others to fail too.
  [[nodiscard]] bool have_all_failed() const;

  SubComm own_;
};

/// Prints the cause with this rank's number, and ends all ranks.
[[noreturn]] void abort_all(const Comm& comm, const std::string& cause);

}  // namespace szego
