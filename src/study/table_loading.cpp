#include "study/table_loading.hpp"

#include <memory>
#include <string>
#include <vector>

#include "base/text/hash.hpp"
#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "shapes/drawings/formats.hpp"

namespace szego {
namespace {

void require_key_of_drawing(const Setting& file) {
  if (file.key->name != "file")
    throw InputError(
        file.text +
        R"(: a drawing belongs under the key file of a [[boundary]] or a [[region]], with kind = "general")");
}

StudyTable table_of(const std::string& text, const Setting& file) {
  const std::string& name = file.text;
  const Key::Type type = file.key->type;
  if (is_drawing(name) && (!may_be_table(name) || trim(text).starts_with('{'))) {
    require_key_of_drawing(file);
    return {.numbers = {},
            .hash = hash_of(text),
            .sketch = std::make_shared<const Sketch>(read_sketch(text, name))};
  }
  StudyTable table{
      parse_table(text,
                  type == Key::circles_file ? TableKind::circles
                                            : (type == Key::curve_file ? TableKind::curve : TableKind::data),
                  name),
      ""};
  const auto add = [&](const std::vector<double>& column) {
    table.hash += hash_of({reinterpret_cast<const char*>(column.data()), column.size() * sizeof(double)});
  };
  for (const std::vector<double>& column : table.numbers.columns) add(column);
  if (!table.numbers.radii.empty()) add(table.numbers.radii);
  return table;
}

}  // namespace

void load_tables(const TableSource& source, Study& study, ErrorList& errors) {
  study.for_each_setting([&](const std::string& path, const Setting& setting) {
    const Key::Type type = setting.key->type;
    if (!setting.key->names_a_file()) return;
    errors.attempt(setting.place, path, [&] {
      if (!may_be_table(setting.text)) require_key_of_drawing(setting);
      if (!study.tables.contains({setting.text, type}))
        study.tables[{setting.text, type}] = table_of(
            source(setting.text, type == Key::circles_file ? limits::circles_bytes : limits::table_bytes),
            setting);
    });
  });
}

}  // namespace szego
