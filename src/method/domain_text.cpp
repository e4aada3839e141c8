#include "method/domain_text.hpp"

#include <fmt/format.h>

#include <vector>

#include "base/formula/expression.hpp"
#include "base/text/strings.hpp"

namespace szego {

std::string domain_text(const DomainRecord& record) {
  std::string text = fmt::format("kind = \"{}\"\nformula = \"{}\"\n[numbers]\n", record.kind,
                                 excerpt(record.formula, record.formula.size()));
  for (const auto& [name, value] : record.numbers)
    text += fmt::format("{} = \"{}\"\n", name, exact_text(value));
  return text;
}

DomainRecord parse_domain_text(const std::string& text) {
  DomainRecord record;
  bool among_numbers = false;
  for (const std::string& line : split(text, '\n')) {
    among_numbers = among_numbers || line == "[numbers]";
    const std::vector<std::string> pieces = split(line, '"');
    if (pieces.size() != 3) continue;
    const std::string name = line.substr(0, line.find(' '));
    if (among_numbers) {
      record.numbers[name] = Expression::parse(pieces[1]).value({});
    } else {
      if (name == "kind") {
        record.kind = pieces[1];
      } else {
        record.formula = pieces[1];
      }
    }
  }
  return record;
}

}  // namespace szego
