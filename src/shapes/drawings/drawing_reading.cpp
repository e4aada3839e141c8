#include "shapes/drawings/drawing_reading.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <deque>
#include <set>
#include <tuple>

#include "base/numerics/angles.hpp"
#include "shapes/drawings/drawing_account.hpp"
#include "shapes/drawings/faces/filling.hpp"
#include "shapes/drawings/sketch/drawing_fault.hpp"

namespace szego {
namespace {

// Kinks below this angle are what rounding makes of tangent curves.
constexpr double rounded_kink = 0.1 * one_degree;

/// Gives a loop t by arc length, and `side` by edge.
void number_edges(Path& path) {
  const double length = length_of(path.edges);
  double t = 0;
  Index side = -1;
  for (Edge& edge : path.edges) {
    if (side < 0 || !edge.smooth_start) ++side;
    edge.side = side;
    edge.t0 = t;
    edge.t1 = t += two_pi * edge.length() / length;
  }
  path.edges.back().t1 = two_pi;
}

/// One choice, on its way from loops to outlines.
class ChoiceReader {
 public:
  ChoiceReader(const Sketch& sketch, const DrawingChoice& choice) : sketch_(sketch), choice_(choice) {}

  DrawingReading& reading() { return reading_; }

  /// Keeps a fault in the reading, which then takes no further steps.
  template <class Step>
  void attempt(const Step& step) {
    try {
      if (reading_.fault.empty()) step();
    } catch (const DrawingFault& fault) {
      reading_.fault = fault.cause();
      reading_.fault_place = fault.place();
    } catch (const InputError& error) {
      reading_.fault = error.cause();
    }
    if (!reading_.fault.empty()) reading_.outlines.clear();
  }

  /// Adds a path for each time that a chosen loop is drawn.
  void choose_loops(std::vector<const Path*>& paths) {
    const Chains& chains = chosen_.emplace(sketch_, choice_).chains;
    const auto account = [&] { return account_of_loops(sketch_, choice_, *chosen_); };
    if (chains.loops.empty()) throw InputError("it has no closed loop (" + account() + ")");
    for (const Index number : choice_.loops) {
      if (number < 0 || number >= std::ssize(chains.loops))
        throw InputError(fmt::format("it has no loop {}; they count from 0 ({})", number, account()));
    }
    const std::set<Index> numbers(choice_.loops.begin(), choice_.loops.end());
    std::vector<const Path*> own;
    for (Index number = 0; number < std::ssize(chains.loops); ++number) {
      if (!numbers.empty() && !numbers.contains(number)) continue;
      const DrawnLoop& loop = chains.loops[number];
      add_label(number, loop);
      for (const DrawnLoop::Instance& instance : loop.instances) rings_.push_back({instance, loop.area});
      own.resize(rings_.size(), &loop.path);
    }
    if (chains.lost_outline && numbers.empty())
      throw DrawingFault(
          "open curves, as at z = {}, span more than all its closed loops do; close them in the drawing, or "
          "say what is meant with `layers` or `loops`",
          *chains.lost_outline);
    paths.insert(paths.end(), own.begin(), own.end());
  }

  void fill(const Overlay& overlay, Index set) {
    reading_.doubts = doubts_of_loops(sketch_, choice_, *chosen_);
    std::vector<Overlay::Rim> rims =
        overlay.rims(set, inside_of(Filling(overlay.cover(set), rings_, sketch_.fills)));
    if (rims.empty())
      throw InputError(
          "its loops cancel, and leave nothing; choose among them with `layers` or `loops`, or change "
          "`fill`");
    if (const std::optional<Weld::Snap> gap = overlay.closed_gap(set))
      reading_.doubts.push_back(
          fmt::format("two shapes are {:.1e} apart near z = {}, and were taken to abut; if the gap is meant, "
                      "give each its own boundary",
                      gap->gap, brief(gap->place)));
    reading_.moved = std::max(chosen_->chains.moved, overlay.moved(set)) * choice_.scale;
    std::ranges::sort(rims, {}, [](const Overlay::Rim& rim) {
      return std::tuple(rank_by_area(rim.area), rim.loop, rim.path.edges[0].start().real());
    });
    for (Overlay::Rim& rim : rims) {
      reading_.area += (rim.path.is_cut_out() ? -rim.area : rim.area) * choice_.scale * choice_.scale;
      for (Edge& edge : rim.path.edges) {
        if (choice_.scale != 1) edge = edge.scaled(choice_.scale);
        edge.slightest_kink = sketch_.is_drafted ? rounded_kink : 0;
      }
      number_edges(rim.path);
      reading_.outlines.emplace_back(std::move(rim.path));
    }
    reading_.account =
        account_of_loops(sketch_, choice_, *chosen_) + "; " + account_of_shape(reading_, choice_);
  }

 private:
  void add_label(Index number, const DrawnLoop& loop) {
    const std::string& layer = sketch_.layers[loop.instances[0].layer].name;
    const auto top = std::ranges::max_element(
        loop.path.edges, {}, [](const Edge& edge) { return (edge.start() + edge.end()).imag(); });
    reading_.labels.emplace_back(choice_.scale * top->point(0.5),
                                 fmt::format("{}{}{}", number, layer.empty() ? "" : ": ", excerpt(layer)));
  }

  std::vector<bool> inside_of(const Filling& filling) {
    const auto is_filled = [](const Filling::Ring& ring) { return ring.instance.fill != Sketch::unfilled; };
    const auto is_white = [&](const Filling::Ring& ring) {
      return is_filled(ring) && sketch_.fills[ring.instance.fill].is_white;
    };
    if (choice_.fill == FillRule::painted) {
      if (std::ranges::any_of(rings_, is_white) && !std::ranges::all_of(rings_, is_white))
        reading_.doubts.emplace_back(
            R"(with fill = "painted" its white shapes count as filled, and not as holes or as paper)");
      return filling.painted(chosen_->is_outlined);
    }
    std::vector<bool> is_inside = filling.even_odd();
    if (std::ranges::none_of(rings_, is_filled)) return is_inside;
    const std::optional<Complex> place = filling.difference(is_inside, filling.painted(chosen_->is_outlined));
    reading_.fill_matters = place.has_value();
    if (place && !choice_.fill)
      reading_.doubts.push_back(fmt::format(
          R"(its loops were nested by the even-odd rule, but beside z = {} the file paints otherwise; set fill = "painted" for )"
          R"(all that it fills, or fill = "even-odd" to confirm this)",
          brief(*place)));
    return is_inside;
  }

  const Sketch& sketch_;
  const DrawingChoice& choice_;
  std::optional<ChosenLoops> chosen_;
  std::vector<Filling::Ring> rings_;
  DrawingReading reading_;
};

}  // namespace

std::vector<DrawingReading> read_drawing(const Sketch& sketch, std::span<const DrawingChoice> choices) {
  std::deque<ChoiceReader> readers;
  std::vector<const Path*> paths;
  std::vector<Index> set_ends;
  for (const DrawingChoice& choice : choices) {
    ChoiceReader& reader = readers.emplace_back(sketch, choice);
    reader.attempt([&] { reader.choose_loops(paths); });
    set_ends.push_back(std::ssize(paths));
  }
  std::optional<Overlay> overlay;
  std::vector<DrawingReading> readings;
  for (ChoiceReader& reader : readers) {
    reader.attempt([&] {
      if (!overlay) overlay.emplace(paths, set_ends, sketch.slack());
      reader.fill(*overlay, std::ssize(readings));
    });
    readings.push_back(std::move(reader.reading()));
  }
  return readings;
}

}  // namespace szego
