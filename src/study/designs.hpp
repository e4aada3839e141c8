#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "study/document.hpp"
#include "study/numbers.hpp"

/// Both sources of designs give axes that advance together, as the lists that a sweep could have spelt out.
namespace szego {

/// A list for each column of a table, under its header. Throws InputError, which names the file and the line.
std::vector<Entry> designs_of_table(std::string_view text, const std::string& name, Place place);

/// The settings of [sample].
class Sample {
 public:
  /// Takes in count, method or seed, and returns whether the entry was one of them. Throws InputError.
  bool read(const Entry& entry);
  [[nodiscard]] bool has_count() const { return count_ > 0; }
  /// The values of the sample's parameter of this number. A larger count begins with the same ones. Throws
  /// InputError.
  [[nodiscard]] Entry draw(Index dimension, const Entry& distribution, Numbers& fixed) const;

 private:
  /// Each lies strictly between 0 and 1.
  [[nodiscard]] std::vector<double> shares(Index dimension) const;

  Index count_ = 0, seed_ = 0;
  bool is_random_ = false;
};

}  // namespace szego
