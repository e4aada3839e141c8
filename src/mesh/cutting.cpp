#include "mesh/cutting.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"
#include "mesh/face_tree.hpp"

namespace szego {
namespace {

// find_breaks() merges a break with an end that is within 300 of its finest steps.
constexpr double steps_in_margin = 400;
constexpr double least_margin = 1e-40;
// In lengths of a loop.
constexpr double distant_lengths = 8;
constexpr Index few_halvings = 3000;
constexpr Index most_halvings = BreakSearch{}.most_halvings;
// These two are relative to the spread and the size of a function's values.
constexpr double least_break = 1e-13;
constexpr double most_noise = 1e-8;

/// The least step of the parameter that still moves z and t.
double finest_step(const Edge& edge, double length) {
  const double place = std::max(std::abs(edge.start()), std::abs(edge.end()));
  return std::min(1e-4, epsilon * std::max({2.0, place / length,
                                            std::max(std::abs(edge.t0), std::abs(edge.t1)) /
                                                std::abs(edge.t1 - edge.t0)}));
}

/// A face with another edge. A true corner is exact, but any other vertex may stand for a break beside it.
Face on_edge(Face face, const Edge& edge, std::array<bool, 2> is_corner) {
  face.edge = edge;
  face.length = edge.length();
  for (const int end : {0, 1}) {
    const double rounding = 8 * epsilon * std::abs(edge.vertex(end == 1).high) / face.length;
    face.margins[end] = is_corner[end] && !std::isnan(edge.sweep())
                            ? std::clamp(rounding, least_margin, 0.1)
                            : steps_in_margin * finest_step(edge, face.length);
  }
  return face;
}

Face other_face(Face face) {
  face.edge = face.edge.reversed();
  std::swap(face.margins[0], face.margins[1]);
  return face;
}

FunctionOfReals along(const Face& face, bool from_end, const RealFunctionOfPoints& function) {
  return [&face, from_end, function](std::span<const double> depths, std::span<Complex> out) {
    std::vector<double> values(depths.size());
    face.evaluate(function, from_end, depths, values);
    std::ranges::copy(values, out.begin());
  };
}

RealFunctionOfPoints real_part_of(const WallFunction& function, const std::string& key) {
  return [&function, key](std::span<const WallPoint> points, std::span<double> out) {
    std::vector<Complex> values(points.size());
    function.values(points, key, values);
    std::ranges::transform(values, out.begin(), [](Complex value) { return value.real(); });
  };
}

class WallCutter {
 public:
  WallCutter(Index wall, const FormulasOf& formulas_of, double tolerance, const Layout& layout)
      : wall_(layout.problem->walls[wall]), tolerance_(tolerance) {
    for (Index part = -1; part < std::ssize(wall_.parts); ++part)
      formulas_.push_back(formulas_of(wall, part));
  }

  /// Of a slit, both faces are cut at the breaks of either, so that they stay each other's mirror.
  [[nodiscard]] std::vector<Face> cut(std::span<const Face> faces,
                                      std::vector<double> (WallCutter::*breaks_of)(const Face&) const) {
    std::vector<Face> parts;
    for (const Face& face : faces) {
      std::vector<double> places = (this->*breaks_of)(face);
      if (face.is_slit()) {
        for (const double place : (this->*breaks_of)(other_face(face))) places.push_back(1 - place);
      }
      std::sort(places.begin(), places.end());
      const double apart = steps_in_margin * finest_step(face.edge, face.length);
      double first = 0;
      places.push_back(1);
      for (const double place : places) {
        if (place < 1 && std::min(place - first, 1 - place) < apart) continue;
        Face& part = parts.emplace_back(on_edge(face, face.edge.part(first, place), {false, false}));
        if (first == 0) part.margins[0] = std::min(0.1, face.margins[0] / place);
        if (place == 1) part.margins[1] = std::min(0.1, face.margins[1] / (1 - first));
        first = place;
      }
      if ((cuts_ += std::ssize(places) - 1) > limits::vertices)
        throw InputError(wall_.name, fmt::format("its conditions break at more places than the limit of {}",
                                                 limits::vertices));
    }
    return parts;
  }

  [[nodiscard]] std::vector<double> where_parts_begin(const Face& face) const {
    if (wall_.parts.empty()) return {};
    Face rounded = face;
    rounded.is_distant = false;
    const auto found = breaks(rounded, 0.5 / Chebyshev::degree / Chebyshev::degree, 0, most_halvings,
                              [&](std::span<const WallPoint> points, std::span<double> out) {
                                const std::vector<Index> parts = parts_at(points);
                                std::copy(parts.begin(), parts.end(), out.begin());
                              });
    if (found) return *found;
    throw InputError(
        wall_.name,
        "its parts switch too often to follow; does a `where` compare numbers that differ only by rounding?");
  }

  [[nodiscard]] std::vector<double> where_data_break(const Face& face) const {
    std::vector<double> places;
    for_each_formula(part_of(face),
                     [&](const WallFunction& function, const std::string& key, ValueRange& range) {
                       if (function.constant()) return;
                       const auto search = [&](double accuracy, Index halvings) {
                         return breaks(face, range.detail(accuracy), most_noise * range.size(), halvings,
                                       real_part_of(function, key));
                       };
                       // A slight break still makes the field infinite. Only very many are passed over, if
                       // the tolerance allows.
                       const bool may_pass_over = 0.01 * tolerance_ > least_break;
                       auto found = search(least_break, may_pass_over ? few_halvings : most_halvings);
                       if (!found && may_pass_over) found = search(0.01 * tolerance_, most_halvings);
                       if (found) places.insert(places.end(), found->begin(), found->end());
                     });
    return places;
  }

  [[nodiscard]] Index part_of(const Face& face) const {
    // Off the middle, where a `where` such as x == 0 might hold at a lone point.
    const WallPoint point = face.point(false, 0.4703);
    return parts_at({&point, 1})[0] - 1;
  }

  /// Far from the origin the margins are wide. Data that are smooth right up to an end need none.
  void drop_needless_margins(Face& face) const {
    for (const int end : {0, 1}) {
      Face trial = face;
      trial.margins[end] = 0;
      bool is_smooth = true;
      for_each_formula(
          face.part, [&](const WallFunction& function, const std::string& key, const ValueRange& range) {
            try {
              const FunctionOfReals values = along(trial, end == 1, real_part_of(function, key));
              is_smooth = is_smooth && (function.constant() ||
                                        Chebyshev::through(values, 0, 4 * face.margins[end]).tail() <=
                                            range.detail(least_break));
            } catch (const InputError&) {
              is_smooth = false;  // not finite at the vertex
            }
          });
      if (is_smooth) face.margins[end] = 0;
    }
  }

  void measure_ranges(const Face& face) const {
    const auto count = static_cast<int>(4 + face.survey_density * face.length / 16);
    std::vector<WallPoint> points;
    std::vector<Complex> values;
    for_each_formula(
        part_of(face), [&](const WallFunction& function, const std::string& key, ValueRange& range) {
          while (std::ssize(points) < (function.constant() ? 1 : count))
            points.push_back(face.point(false, (static_cast<double>(points.size()) + 0.382) / count));
          values.resize(points.size());
          function.values(points, key, values);
          for (const Complex value : values) range.include(value.real());
        });
  }

 private:
  template <class Visit>
  void for_each_formula(Index part, const Visit& visit) const {
    for (const WallFormula& formula : formulas_[part + 1])
      visit(formula.function, formula.key, formula.range);
  }

  /// 0 for the wall's own condition, and from 1 for its parts.
  [[nodiscard]] std::vector<Index> parts_at(std::span<const WallPoint> points) const {
    std::vector<Index> parts(points.size());
    std::vector<Complex> holds(points.size());
    for (Index part = 0; part < std::ssize(wall_.parts); ++part) {
      wall_.parts[part].where.values(points, part_key(wall_, part) + ".where", holds);
      for (std::size_t j = 0; j < points.size(); ++j) parts[j] = holds[j] != 0.0 ? part + 1 : parts[j];
    }
    return parts;
  }

  [[nodiscard]] std::optional<std::vector<double>> breaks(const Face& face, double tolerance, double noise,
                                                          Index halvings,
                                                          const RealFunctionOfPoints& function) const {
    const double step = finest_step(face.edge, face.length);
    const auto cells = static_cast<Index>(1 + face.survey_density * face.length / Chebyshev::degree);
    const auto found = find_breaks(along(face, false, function), {std::max(face.margins[0], 8 * step),
                                                                  1 - std::max(face.margins[1], 8 * step),
                                                                  cells, tolerance, noise, step, halvings});
    if (!found) return std::nullopt;
    std::vector<double> places(found->size());
    std::transform(found->begin(), found->end(), places.begin(), [](const Break& at) { return at.place; });
    return places;
  }

  const Wall& wall_;
  /// The wall's own, and then each part's.
  std::vector<std::vector<WallFormula>> formulas_;
  Index cuts_ = 0;
  double tolerance_;
};

void require_every_part_in_use(const Wall& wall, std::span<const Face> faces, const Layout& layout) {
  std::vector<bool> used(wall.parts.size() + 1);
  for (const Face& face : faces) used[face.part + 1] = true;
  for (std::size_t part = 0; part < wall.parts.size(); ++part) {
    if (used[part + 1]) continue;
    const std::string key = part_key(wall, static_cast<Index>(part)) + ".where";
    const bool is_covered = std::any_of(faces.begin(), faces.end(), [&](const Face& face) {
      const WallPoint point = face.point(false, 0.4703);
      Complex holds;
      wall.parts[part].where.values({&point, 1}, key, {&holds, 1});
      return holds != 0.0;
    });
    throw InputError(key, is_covered ? "later parts cover all of the boundary where it holds"
                                     : fmt::format("it holds nowhere on '{}', as far as {} points along it "
                                                   "show; the domain's shapes lie between z = {} and {}",
                                                   wall.name, layout.survey_points, brief(layout.box.low),
                                                   brief(layout.box.high)));
  }
}

/// A wall without end has faces of all sizes, and each gets a like share.
Face with_survey(Face face, double length_of_wall, std::size_t faces_of_wall, bool is_endless,
                 const Layout& layout) {
  const Loop& loop = layout.loops[face.loop];
  face.survey_density = static_cast<double>(layout.survey_points) /
                        (is_endless ? static_cast<double>(faces_of_wall) * face.length : length_of_wall);
  face.is_distant = modulus(face.edge.start()) > distant_lengths * loop.length / (loop.is_slit ? 2 : 1);
  return face;
}

/// The parts of each face. Nearly all have one, which then takes the face's own place.
class Parts {
 public:
  explicit Parts(const Layout& layout) : firsts_(layout.faces.begin(), layout.faces.end()) {}

  std::span<Face> operator[](Index face) {
    const auto found = several_.find(face);
    return found != several_.end() ? std::span(found->second) : std::span(&firsts_[face], 1);
  }

  void set(Index face, std::vector<Face> parts) {
    if (parts.size() > 1) {
      several_[face] = std::move(parts);
    } else {
      firsts_[face] = std::move(parts[0]);
    }
  }

  /// In order, with their numbers and their twins. `starts` has each face's first.
  std::vector<Face> take(std::span<const Index> starts, const Layout& layout) {
    std::vector<Face> faces;
    if (!several_.empty()) faces.reserve(starts.back());
    for (const Face& whole : layout.faces) {
      Index number = starts[whole.number];
      for (Face& part : (*this)[whole.number]) {
        part.twin = whole.twin < 0 ? -1 : starts[whole.twin + 1] - 1 - (number - starts[whole.number]);
        part.number = number++;
        if (!several_.empty()) faces.push_back(std::move(part));
      }
    }
    return std::move(several_.empty() ? firsts_ : faces);
  }

 private:
  std::vector<Face> firsts_;
  std::map<Index, std::vector<Face>> several_;
};

/// Fills in the parts of some faces, and of their twins.
void cut_wall(Index wall, std::span<const Index> numbers, const FormulasOf& formulas_of, double tolerance,
              const Layout& layout, Parts& parts) {
  const Wall& given = layout.problem->walls[wall];
  const bool is_endless = given.outlines[0].is_layer() && layout.frame.kind == Frame::horizon;
  double length = 0;
  for (const Index number : numbers) length += layout.faces[number].length;
  WallCutter cutter(wall, formulas_of, tolerance, layout);
  for (const Index number : numbers) {
    const Face face = with_survey(layout.faces[number], length, numbers.size(), is_endless, layout);
    const Face whole = on_edge(face, face.edge, {!face.edge.smooth_start, !face.edge.smooth_end});
    parts.set(number, cutter.cut({&whole, 1}, &WallCutter::where_parts_begin));
    for (const Face& part : parts[number]) {
      cutter.measure_ranges(part);
      if (face.is_slit()) cutter.measure_ranges(other_face(part));
    }
  }
  std::vector<Face> all;
  const auto finish = [&](Face& part) {
    part.part = cutter.part_of(part);
    if (part.is_distant) cutter.drop_needless_margins(part);
    if (!given.parts.empty()) all.push_back(part);
  };
  for (const Index number : numbers) {
    parts.set(number, cutter.cut(parts[number], &WallCutter::where_data_break));
    const Index twin = layout.faces[number].twin;
    if (twin >= 0) {
      std::vector<Face> others;
      for (auto part = parts[number].rbegin(); part != parts[number].rend(); ++part) {
        Face& other = others.emplace_back(other_face(*part));
        other.loop = layout.faces[twin].loop;
        other.cell = layout.faces[twin].cell;
        finish(other);
      }
      parts.set(twin, std::move(others));
    }
    std::ranges::for_each(parts[number], finish);
  }
  require_every_part_in_use(given, all, layout);
}

}  // namespace

std::string part_key(const Wall& wall, Index part) { return fmt::format("{}.part{}", wall.name, part); }

void cut_walls(const FormulasOf& formulas_of, double tolerance, Layout& layout) {
  Parts parts(layout);
  std::vector<std::vector<Index>> by_wall(layout.problem->walls.size());
  for (Index number = 0; number < std::ssize(layout.faces); ++number) {
    const Face& face = layout.faces[number];

    if (face.wall >= 0 && (face.twin < 0 || face.twin > number)) by_wall[face.wall].push_back(number);
  }
  for (Index wall = 0; wall < std::ssize(by_wall); ++wall)
    cut_wall(wall, by_wall[wall], formulas_of, tolerance, layout, parts);
  std::vector<Index> starts{0};
  for (const Face& face : layout.faces) starts.push_back(starts.back() + std::ssize(parts[face.number]));
  layout.faces = FixedList(parts.take(starts, layout));
  std::vector<Loop> loops(layout.loops.begin(), layout.loops.end());
  for (Loop& loop : loops) {
    loop.is_exact = loop.is_exact && starts[loop.end] - starts[loop.first] == loop.end - loop.first;
    loop.first = starts[loop.first];
    loop.end = starts[loop.end];
    // The parts of a curved face are measured more exactly than the whole was, and the ramps must add up.
    loop.length = 0;
    for (const Face& face : layout.faces_of(loop)) loop.length += face.length;
  }
  layout.loops = FixedList(std::move(loops));
  layout.tree = std::make_shared<const FaceTree>(layout);
}

}  // namespace szego
