#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace szego {

/// A file in the parts folder that shows, for as long as it lives, that a process is writing there.
class WriterMark {
 public:
  /// `plan` tells the studies of several writers apart. Throws WriteError.
  WriterMark(const std::filesystem::path& folder, const std::string& plan);
  WriterMark(const WriterMark&) = delete;
  WriterMark& operator=(const WriterMark&) = delete;
  ~WriterMark();

  struct Other {
    std::filesystem::path file;
    std::string plan;
    /// Its lock is free, or it ran on this host and its process is gone.
    bool has_provably_ended;
  };
  [[nodiscard]] std::vector<Other> others() const;

 private:
  std::filesystem::path file_;
  int descriptor_ = -1;
};

}  // namespace szego
