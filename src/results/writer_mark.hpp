#pragma once

#include <cstdint>
#include <filesystem>
#include <future>
#include <string>
#include <thread>
#include <vector>

namespace szego {

/// A file in the parts folder that shows, for as long as it lives, that a process is writing there. The
/// process locks it, and renews its time now and then.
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
    /// It ran on this host and its process is gone, or on another and has long been silent.
    bool has_ended;
  };
  [[nodiscard]] std::vector<Other> others() const;

 private:
  std::filesystem::path file_;
  int descriptor_ = -1;
  std::promise<void> end_;
  std::thread heart_;
};

}  // namespace szego
