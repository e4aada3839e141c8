#include "solver/stored/field.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <cmath>

#include "base/numerics/angles.hpp"
#include "base/text/strings.hpp"
#include "equations/laplace/field/snapping.hpp"
#include "equations/laplace/maps/field/map_pair.hpp"
#include "equations/laplace/maps/field/map_parts.hpp"
#include "solver/stored/cell_storage.hpp"
#include "solver/stored/conformal_storage.hpp"
#include "solver/stored/map_storage.hpp"
#include "solver/stored/panel_storage.hpp"

namespace szego {
namespace {

constexpr Index outline_points = 8192;

class SeriesField final : public Field {
 public:
  explicit SeriesField(Solution solution) : solution_(std::move(solution)) {}

  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const override {
    std::vector<Value> values(points.size());
    std::transform(points.begin(), points.end(), values.begin(), [&](Complex z) { return solution_.at(z); });
    return values;
  }

  [[nodiscard]] std::pair<Complex, Complex> bounds() const override {
    Box box;
    for (Index j = 0; j < outline_points; ++j)
      box.include(solution_.domain()->at(outer, grid_angle(j, outline_points)).z);
    return {box.low, box.high};
  }

  [[nodiscard]] const Solution* series() const override { return &solution_; }

  [[nodiscard]] ContourValues by_contour(std::span<const Complex> points, const Quadrature& quadrature,
                                         const ConformalMap* /*map*/) const override {
    return values_by_contour(solution_, points, quadrature);
  }

  [[nodiscard]] std::vector<std::string> boundary_names() const override {
    return {name_of(outer), name_of(inner)};
  }

 private:
  [[nodiscard]] std::vector<WallSample> samples(Index boundary) const override {
    return solution_.boundary(static_cast<Side>(boundary));
  }

  [[nodiscard]] std::optional<Complex> nearest(Complex z, double reach) const override {
    const Domain& domain = *solution_.domain();
    const double step = grid_angle(1.0, outline_points);
    if (!arcs_) {
      std::vector<Box> boxes;
      for (Index j = 0; j < 2 * outline_points; ++j) {
        const CurvePoint point =
            domain.at(static_cast<Side>(j / outline_points), grid_angle(j % outline_points, outline_points));
        boxes.push_back(Box{point.z, point.z}.grown(modulus(point.dz) * step));
      }
      arcs_.emplace(boxes);
    }
    std::optional<Complex> found;
    arcs_->for_each_meeting(Box{z, z}.grown(reach), [&](Index arc) {
      const auto side = static_cast<Side>(arc / outline_points);
      const double start = grid_angle(arc % outline_points, outline_points);
      double theta = start;
      constexpr int newton_steps = 5;
      for (int j = 0; j < newton_steps; ++j) {
        const CurvePoint point = domain.at(side, theta);
        theta = std::clamp(theta + ((z - point.z) / point.dz).real(), start - step, start + step);
      }
      if (const Complex foot = domain.at(side, theta).z; modulus(foot - z) <= reach) {
        reach = modulus(foot - z);
        found = foot;
      }
    });
    return found;
  }

  Solution solution_;
  mutable std::optional<BoxTree> arcs_;
};

std::pair<Complex, Complex> corners_of(const Box& box) { return {box.low, box.high}; }

class FieldOnPanels final : public Field {
 public:
  explicit FieldOnPanels(StoredSolution stored)
      : names_(lines_of(stored.texts.at("boundary_names"))),
        region_names_(lines_of(stored.texts["region_names"])),
        map_problem_(restore_outlines(stored)),
        field_(restore_cells(std::move(stored))) {}

  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const override {
    return field_.at(points);
  }
  [[nodiscard]] std::pair<Complex, Complex> bounds() const override { return corners_of(field_.window()); }
  [[nodiscard]] std::vector<std::string> boundary_names() const override { return names_; }
  [[nodiscard]] std::vector<std::string> region_names() const override { return region_names_; }
  [[nodiscard]] std::vector<Index> regions(std::span<const Complex> points) const override {
    std::vector<Index> found(points.size());
    static_cast<void>(field_.at(points, found));
    return found;
  }

  [[nodiscard]] MapProblem map_problem() const override {
    if (!field_.is_holomorphic())
      throw InputError(
          "it needs one holomorphic function, in one medium without sources or walls that touch");
    const BoundaryRepresentation& boundary = field_.cells()[0].f.boundary();
    if (boundary.loops.size() > 2 || (boundary.loops.size() == 1 && boundary.unbounded))
      throw InputError("it needs a map onto the disc or an annulus, and this domain has neither");
    if (!map_problem_)
      throw InputError("it needs the exact boundary, which this older result lacks; solve it again");
    return *map_problem_;
  }

  [[nodiscard]] ContourValues by_contour(std::span<const Complex> points, const Quadrature& quadrature,
                                         const ConformalMap* map) const override {
    return values_by_contour(field_.cells()[0].f, *map, points, quadrature);
  }

 private:
  [[nodiscard]] std::vector<WallSample> samples(Index boundary) const override {
    return field_.samples(boundary);
  }
  [[nodiscard]] std::optional<Complex> nearest(Complex z, double reach) const override {
    return field_.nearest(z, reach);
  }

  std::vector<std::string> names_, region_names_;
  std::optional<MapProblem> map_problem_;
  DomainField field_;
};

class FieldOfMap final : public Field {
 public:
  explicit FieldOfMap(ConformalMap map) : map_(std::move(map)), forward_(map_.parts()->forward()) {}

  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const override {
    return map_.at(points);
  }
  [[nodiscard]] std::pair<Complex, Complex> bounds() const override {
    return corners_of(forward_.f().picture_box());
  }
  [[nodiscard]] std::vector<std::string> boundary_names() const override {
    return forward_.record().wall_names;
  }
  [[nodiscard]] const ConformalMap* map() const override { return &map_; }

  [[nodiscard]] ContourValues by_contour(std::span<const Complex> points, const Quadrature& quadrature,
                                         const ConformalMap* /*map*/) const override {
    return values_by_contour(map_, points, quadrature);
  }

 private:
  [[nodiscard]] std::vector<WallSample> samples(Index boundary) const override {
    return map_.boundary(boundary);
  }
  [[nodiscard]] std::optional<Complex> nearest(Complex z, double reach) const override {
    return forward_.nearest(z, reach);
  }

  ConformalMap map_;
  const MapField& forward_;
};

}  // namespace

Index Field::boundary_number(const std::string& name) const {
  const std::vector<std::string> names = boundary_names();
  const auto found = std::ranges::find(names, name);
  if (found == names.end())
    throw InputError(fmt::format("there is no boundary '{}'{}", excerpt(name), suggestion(name, names)));
  return found - names.begin();
}

std::vector<WallSample> Field::boundary(const std::string& name) const {
  return samples(boundary_number(name));
}

std::vector<Complex> Field::images(std::span<const Complex> points, const ConformalMap* map) const {
  std::vector<Complex> w(points.size());
  if (map != nullptr) {
    std::ranges::transform(map->at(points), w.begin(), &Value::f);
  } else {
    std::ranges::transform(points, w.begin(), [&](Complex z) {
      const Location place = series()->domain()->locate(z);
      return place.in_closed_domain() ? place.w : Value{}.f;
    });
  }
  return w;
}

MapProblem Field::map_problem() const { throw Error("only a solution on panels lacks its map"); }

std::vector<Value> Field::at_snapped(std::span<Complex> points, double reach) const {
  return szego::at_snapped(*this, points, reach);
}

std::unique_ptr<Field> restore_field(StoredSolution stored) {
  if (holds_map(stored)) return std::make_unique<FieldOfMap>(restore_map(std::move(stored)));
  if (holds_panels(stored) || holds_cells(stored)) return std::make_unique<FieldOnPanels>(std::move(stored));
  return std::make_unique<SeriesField>(restore_series(std::move(stored)));
}

}  // namespace szego
