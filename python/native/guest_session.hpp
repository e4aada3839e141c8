#pragma once

namespace szego {

/// Lets a solve run inside a process that belongs to someone else. The first one starts MPI and PETSc, and
/// leaves the environment as it was. While one lives, BLAS has one thread.
class GuestSession {
 public:
  GuestSession();
  GuestSession(const GuestSession&) = delete;
  GuestSession& operator=(const GuestSession&) = delete;
  ~GuestSession();

  /// Ends what was started, unless this is a forked copy of the process that did.
  static void finish();

 private:
  int blas_threads_ = 0;
};

}  // namespace szego
