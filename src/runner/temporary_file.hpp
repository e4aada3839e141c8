#pragma once

#include <string>
#include <string_view>

namespace szego {

/// A private file with a given text, for another program to read. It is removed with this object.
class TemporaryFile {
 public:
  /// Throws WriteError if it cannot be written.
  explicit TemporaryFile(std::string_view text);
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace szego
