#pragma once

#include <string>
#include <string_view>

namespace szego {

/// A figure that solving a case may give. Declare it once, as a constant beside its formula; that also makes
/// it known to the tables.
class Column {
 public:
  /// Whether it leads the terminal's table, as the answer to what the study asked.
  struct Lead {
    /// Lower ranks come first, and 0 does not lead.
    int rank = 0;
    /// It leads only in a summary that has this other column.
    std::string_view beside{};
    /// Of a matrix only the diagonal leads, and only if nothing else does.
    bool is_diagonal = false;
  };

  /// A name that ends in _ is that of a family, and goes on with a boundary's or a quantity's. The texts must
  /// be literals.
  Column(std::string_view its_name, std::string_view its_description, Lead its_lead) noexcept;
  Column(std::string_view its_name, std::string_view its_description) noexcept
      : Column(its_name, its_description, Lead()) {}
  Column(const Column&) = delete;
  Column& operator=(const Column&) = delete;

  /// The column of this name, or else the family with the longest name that starts it, or null.
  static const Column* find(std::string_view name);

  const std::string_view name, description;
  const Lead lead;

 private:
  /// All columns form a list, from the one that was constructed last.
  const Column* previous_;
};

/// The family of the error estimates.
extern const Column estimate_columns;
inline std::string estimate_column(std::string_view quantity) {
  return std::string(estimate_columns.name).append(quantity);
}

}  // namespace szego
