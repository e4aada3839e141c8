#pragma once

#include <memory>
#include <string>
#include <vector>

namespace szego {

class MpiLifetime;

/// Starts MPI, PETSc and SLEPc, unless the program already has, and ends what it started. Make one in
/// main() before any solve.
class Session {
 public:
  /// `options` are PETSc and SLEPc options, such as {"-ksp_monitor"}.
  explicit Session(std::vector<std::string> options = {});
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  [[nodiscard]] int rank() const { return rank_; }

 private:
  std::vector<std::string> options_;
  std::vector<char*> arguments_;
  std::unique_ptr<MpiLifetime> mpi_;
  bool owns_slepc_ = false;
  int rank_ = 0;
};

/// The release, such as "1.0.0", and the commit that it was built from.
std::string version();
std::string commit();

}  // namespace szego
