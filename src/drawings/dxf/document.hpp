#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// The groups from one of code 0 up to the next.
struct DxfRecord {
  struct Group {
    int code;
    std::string_view value;
  };
  std::string_view type;
  Index line;
  std::vector<Group> groups{};

  [[nodiscard]] std::string text(int code, std::string_view otherwise = "") const;
  // These throw InputError for a value that is no finite number.
  static double number_of(const Group& group);
  [[nodiscard]] double number(int code, double otherwise = 0) const;
  [[nodiscard]] Index whole(int code, Index otherwise = 0) const;
  [[nodiscard]] std::vector<double> numbers(int code) const;
  /// x has this code, and y one that is greater by 10.
  [[nodiscard]] Complex point(int code) const { return {number(code), number(code + 10)}; }
  [[nodiscard]] std::vector<Complex> points(int code) const;
};

/// What an ASCII DXF file holds that bears on its geometry. It points into the text. Names are in lower case.
struct DxfDocument {
  explicit DxfDocument(std::string_view text);

  struct Block {
    DxfRecord head;
    std::vector<DxfRecord> entities{};
  };
  std::vector<DxfRecord> entities;
  std::map<std::string, Block> blocks;
  /// Those that are frozen or turned off.
  std::set<std::string> hidden_layers;
};

}  // namespace szego
