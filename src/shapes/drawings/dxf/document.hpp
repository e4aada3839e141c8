#pragma once

#include <map>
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
  /// The records into which the groups of this code cut it. Each starts with such a group.
  [[nodiscard]] std::vector<DxfRecord> split_at(int code) const;
};

/// What an ASCII DXF file holds that bears on its geometry. It points into the text.
class DxfDocument {
 public:
  explicit DxfDocument(std::string_view text);

  struct Block {
    DxfRecord head;
    std::vector<DxfRecord> entities{};
  };
  struct Layer {
    std::string name;
    /// The name as the file has it, where that differs.
    std::vector<std::string> spellings{};
    /// An INSERT on a frozen layer hides its whole block; one on a layer that is off, only what inherits the
    /// layer.
    bool is_off = false, is_frozen = false;
  };

  /// Names that differ only in their case or their escapes are one layer. One that no table lists is added.
  const Layer& layer(std::string_view spelling) { return layer_at(spelling); }
  /// That of an INSERT, or null.
  [[nodiscard]] const Block* block_of(const DxfRecord& insert) const;

  std::vector<DxfRecord> entities;
  bool has_clipped_blocks = false;

 private:
  void read_header(const DxfRecord& header);
  Layer& layer_at(std::string_view spelling);

  /// As iconv names it; empty if the file is in Unicode.
  std::string code_page_;
  /// By their names in lower case.
  std::map<std::string, Block> blocks_;
  std::map<std::string, Layer> layers_;
  std::map<std::string, Layer*, std::less<>> by_spelling_;
};

}  // namespace szego
