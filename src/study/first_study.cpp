#include "study/first_study.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "base/text/strings.hpp"
#include "shapes/drawings/formats.hpp"
#include "study/setting.hpp"
#include "study/study_draft.hpp"

namespace szego {
namespace {

constexpr std::size_t longest_comment = 1000;

std::string layers_line(std::vector<std::string> layers) {
  std::ranges::transform(layers, layers.begin(), toml_string);
  return "layers = [" + join(layers, ", ") + "]";
}

class StudyWriter {
 public:
  StudyWriter(const std::string& file, StudyDraft draft, bool is_twisted)
      : file_(file), draft_(std::move(draft)), is_twisted_(is_twisted) {
    std::size_t parts = 0;
    for (const StudyDraft::Shape& boundary : draft_.boundaries) parts += boundary.parts.size();
    has_source_ = parts < 2;
    has_unit_ = !is_twisted && (parts > 0 || !draft_.regions.empty());
  }

  std::string run() {
    write_head();
    for (const StudyDraft::Shape& boundary : draft_.boundaries) write_boundary(boundary);
    for (const StudyDraft::Shape& region : is_twisted_ ? std::span<StudyDraft::Shape>() : draft_.regions) {
      std::vector<std::string> lines{"conductivity = 1"};
      if (has_source_) lines.emplace_back("source = 1");
      write_shape("region", region, lines);
    }
    return text_ + "\n[solver]\n" + (is_twisted_ ? "torsion = true\n" : "") + "digits = 7\n";
  }

 private:
  void write_head() {
    const bool has_regions = !draft_.regions.empty();
    if (is_twisted_) {
      text_ = fmt::format("# The torsion of a bar with this section{}.\n",
                          has_regions ? ", whose layers are taken as one material" : "");
    } else if (!has_unit_) {
      text_ = "# An even source, with u = 0 on every boundary.\n";
    } else {
      text_ = fmt::format("# {}. Put in your own {}conditions.\n",
                          has_source_ ? "An even source" : "A flow from the first part to the others",
                          has_regions ? "conductivities and " : "");
      text_ +=
          "[parameters]\nunit = 1  # the drawing's unit of length; 0.001 turns millimetres into metres\n\n";
    }
    text_ += "[domain]\nkind = \"general\"\n";
    if (!is_twisted_ && has_source_ && !has_regions) text_ += "source = 1\n";
  }

  void write_boundary(const StudyDraft::Shape& boundary) {
    std::vector<std::string> lines;
    if (boundary.is_piece) lines.emplace_back("piece = true");
    if (is_twisted_) return write_shape("boundary", boundary, lines);
    lines.insert(
        lines.end(),
        {fmt::format("condition = \"{}\"", boundary.parts.empty() ? "dirichlet" : "neumann"), "data = 0"});
    for (const auto& [name, layer] : boundary.parts) {
      const bool is_raised = !has_source_ && !std::exchange(has_raised_part_, true);
      lines.insert(lines.end(), {"", "[[boundary.part]]", "name = " + toml_string(name), layers_line({layer}),
                                 "condition = \"dirichlet\"", is_raised ? "data = 1" : "data = 0"});
    }
    write_shape("boundary", boundary, lines);
  }

  /// One that is left out becomes a comment.
  void write_shape(std::string_view table, const StudyDraft::Shape& shape,
                   const std::vector<std::string>& more) {
    std::vector<std::string> lines{fmt::format("[[{}]]", table), "name = " + toml_string(shape.name),
                                   "file = " + toml_string(file_)};
    if (!shape.choice.layers.empty()) lines.push_back(layers_line(shape.choice.layers));
    if (shape.choice.fill == FillRule::painted)
      lines.emplace_back(
          R"(fill = "painted"  # all that the file fills; "even-odd" makes each inner loop a hole)");
    if (shape.choice.fill == FillRule::even_odd)
      lines.emplace_back(
          R"(fill = "even-odd"  # each inner loop is a hole; "painted" takes all that the file fills)");
    if (has_unit_) lines.emplace_back("scale = \"unit\"");
    lines.insert(lines.end(), more.begin(), more.end());
    text_ += "\n# " +
             excerpt(shape.is_sound() ? shape.reading.account : "Left out: " + shape.reading.fault,
                     longest_comment) +
             "\n";
    for (const std::string& line : lines) text_ += (shape.is_sound() ? "" : "# ") + line + "\n";
  }

  const std::string& file_;
  StudyDraft draft_;
  bool is_twisted_, has_source_, has_unit_, has_raised_part_ = false;
  std::string text_;
};

}  // namespace

std::string first_study(const std::string& file, std::string_view drawing, bool is_twisted) {
  StudyDraft draft = draft_study(read_sketch(drawing, file));
  if (std::ranges::none_of(draft.boundaries, &StudyDraft::Shape::is_sound))
    throw InputError(file + ": " + draft.boundaries[0].reading.fault);
  return StudyWriter(file, std::move(draft), is_twisted).run();
}

}  // namespace szego
