#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "results/writer_mark.hpp"

namespace szego {

/// Keeps two processes from working on the same cases. The system releases it however the process ends.
///
/// Where a file system has no locks, or each host its own, it may hold nothing. Every file still appears
/// whole or not at all, and none is removed while another run may need it, so the worst that two runs can
/// then do is the same work twice.
class ResultLock {
 public:
  /// Creates the parts folder. Holders that name different `share`s of the cases with these `ids` run side by
  /// side; an empty one excludes all others. Throws InputError if the result stays busy, and WriteError if
  /// the folder cannot be written.
  explicit ResultLock(const std::filesystem::path& result, const std::string& share = "",
                      const std::vector<std::string>& ids = {});
  ResultLock(const ResultLock&) = delete;
  ResultLock& operator=(const ResultLock&) = delete;
  /// Removes a parts folder that holds nothing but this lock.
  ~ResultLock();

  /// Removes the plan and, unless another run may be using them, the parts. Only for a holder that excludes
  /// all others.
  void clear() const;
  /// Removes what killed runs left behind, if they have all ended.
  void remove_temporaries() const;

 private:
  /// Returns why the result is busy, or nothing.
  std::string try_to_take(const std::string& share, const std::string& plan);
  bool try_lock(const std::filesystem::path& file, int mode);
  void release();
  /// Removes these files and the marks of other writers, unless one of those may be alive.
  void remove_if_alone(std::vector<std::filesystem::path> files, bool may_wait) const;

  std::filesystem::path folder_;
  bool exclusive_;
  std::vector<int> descriptors_;
  std::optional<WriterMark> mark_;
};

}  // namespace szego
