#pragma once

#include <optional>

#include "base/parallel/petsc.hpp"

namespace szego {

/// Lets a solve run inside a process that belongs to someone else. The first one starts MPI and PETSc, and
/// leaves the environment as it was. While one lives, BLAS has one thread.
class GuestSession {
 public:
  /// A host that uses PETSc keeps its options to itself. Throws Error if the host has ended MPI or PETSc.
  explicit GuestSession(bool host_uses_petsc);
  GuestSession(const GuestSession&) = delete;
  GuestSession& operator=(const GuestSession&) = delete;
  ~GuestSession();

  static bool mpi_serves_several_threads();
  /// Ends what was started, unless this is a forked copy of the process that did.
  static void finish();

 private:
  int blas_threads_;
  std::optional<KeptMessages> messages_;
};

}  // namespace szego
