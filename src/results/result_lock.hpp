#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace szego {

/// Keeps two processes from working on the same cases. The system releases it however the process ends.
///
/// On a file system without locks it holds nothing. Every file still appears whole or not at all, so the
/// worst that two runs can then do is the same work twice.
class ResultLock {
 public:
  /// Creates the parts folder. Holders that name different `share`s run side by side; an empty one excludes
  /// all others. Throws InputError if the result stays busy, and WriteError if the folder cannot be written.
  explicit ResultLock(const std::filesystem::path& result, const std::string& share = "");
  ResultLock(const ResultLock&) = delete;
  ResultLock& operator=(const ResultLock&) = delete;
  /// Removes a parts folder that holds nothing but this lock.
  ~ResultLock();

  /// Removes the plan, the parts and what killed runs left behind. Only for a holder that excludes all
  /// others.
  void clear() const;
  void remove_temporaries() const;

 private:
  bool try_lock(const std::filesystem::path& file, int mode);
  void release();

  std::filesystem::path folder_;
  bool exclusive_;
  std::vector<int> descriptors_;
};

}  // namespace szego
