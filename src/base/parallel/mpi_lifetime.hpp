#pragma once

#include <string>

namespace szego {

/// Starts MPI, unless the process has, and ends what it started.
class MpiLifetime {
 public:
  /// Throws Error if MPI has already ended, since it cannot start twice.
  explicit MpiLifetime(int thread_level);
  MpiLifetime(const MpiLifetime&) = delete;
  MpiLifetime& operator=(const MpiLifetime&) = delete;
  ~MpiLifetime();

  /// Removes the temporary folder that MPI got if no launcher started this process.
  void remove_folder();

 private:
  bool is_ours_ = false;
  std::string folder_;
};

bool mpi_has_ended();

}  // namespace szego
