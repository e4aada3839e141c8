#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "shapes/drawings/sketch/slack.hpp"
#include "shapes/outline/edge.hpp"

namespace szego {

/// The curves of a drawing as its file has them, before they are chained into loops.
struct Sketch {
  /// Edges that the file joins end to start.
  struct Stroke {
    std::vector<Edge> edges;
    Index layer;
    bool is_closed = false;
    /// The least and the greatest of its third coordinate.
    double lowest = 0, highest = 0;
    /// Among the `fills`, or `unfilled`.
    Index fill = unfilled;
  };
  /// A filled shape, whose strokes are its rings.
  struct Fill {
    enum Rule : std::uint8_t {
      even_odd,
      nonzero,
      outermost,  ///< what just one ring goes round
      whole,      ///< what any ring goes round
    };
    Rule rule = even_odd;
    /// A white shape may stand for a hole, or be the paper if it covers the page.
    bool is_white = false, is_paper = false;
    /// A hatch may only shade what an outline bounds.
    bool is_hatch = false;
  };
  static constexpr Index unfilled = -1;
  struct Layer {
    std::string name;
    /// Other names that choose it, such as those of the groups round it.
    std::vector<std::string> aliases{};
  };
  enum class Omission : std::uint8_t {
    harmless,  ///< text, dimensions, and what is hidden
    doubtful,  ///< it could be geometry
    solid,     ///< it has three dimensions
    faulty,    ///< it cannot be read; what it is gives the cause
  };
  struct LeftOut {
    Omission kind;
    Index count;
  };

  std::vector<Stroke> strokes{};
  std::vector<Layer> layers{};
  std::vector<Fill> fills{};
  /// By layer, and by what it is.
  std::map<std::pair<Index, std::string>, LeftOut> left_out{};
  /// What may have been misread, on one layer or on `every_layer`.
  std::set<std::pair<Index, std::string>> doubts{};
  static constexpr Index every_layer = -1;
  /// Whether its vertices come from a person's drawing, whose very short sides and very slight kinks are
  /// rounding.
  bool is_drafted = true;

  /// Adds it if it is new.
  Index layer_number(const std::string& name, const std::vector<std::string>& aliases = {});
  Index add_fill(const Fill& fill) {
    fills.push_back(fill);
    return std::ssize(fills) - 1;
  }
  [[nodiscard]] Slack slack() const { return is_drafted ? drafted_slack : surveyed_slack; }
  void doubt(const std::string& text, Index layer = every_layer) { doubts.emplace(layer, text); }
  void leave_out(Index layer, const std::string& what, Omission kind) {
    ++left_out.try_emplace({layer, what}, LeftOut{kind, 0}).first->second.count;
  }

 private:
  std::map<std::pair<std::string, std::vector<std::string>>, Index> layer_numbers_{};
};

// Each throws InputError without the file's name.
Sketch read_dxf(std::string_view text);
Sketch read_svg(std::string_view text);
Sketch read_geojson(std::string_view text);
Sketch read_wkt(std::string_view text);

}  // namespace szego
