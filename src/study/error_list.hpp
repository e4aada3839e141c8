#pragma once

#include <string>
#include <utility>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// Where a setting was written: a line of the study, or the command line.
struct Place {
  static constexpr Index command_line = -1;
  Index line = 0;
};

/// Collects all the faults of a study, so that the user sees them at once.
class ErrorList {
 public:
  explicit ErrorList(std::string file) : file_(std::move(file)) {}

  void add(Place place, const std::string& key, const std::string& cause);
  /// Runs `work`, and adds the InputError that it may throw. Returns whether there was none.
  template <class Work>
  bool attempt(Place place, const std::string& key, const Work& work) {
    try {
      work();
      return true;
    } catch (const InputError& error) {
      add(place, key, error.cause());
      return false;
    }
  }
  [[nodiscard]] bool empty() const { return errors_.empty(); }
  /// Throws one InputError that lists the faults by line, if there are any.
  void raise();

 private:
  std::string file_;
  std::vector<std::pair<Index, std::string>> errors_;
  Index omitted_ = 0;
};

/// "FILE:LINE: KEY: CAUSE". A study that a program has built has no file.
std::string located(const std::string& file, Place place, const std::string& key, const std::string& cause);

}  // namespace szego
