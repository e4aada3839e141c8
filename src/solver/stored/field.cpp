#include "solver/stored/field.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <cmath>

#include "numerics/angles.hpp"
#include "panels/field/wall_integrals.hpp"
#include "solver/stored/conformal_storage.hpp"
#include "solver/stored/panel_storage.hpp"
#include "text/strings.hpp"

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

class FieldOnPanels final : public Field {
 public:
  FieldOnPanels(std::vector<std::string> names, std::shared_ptr<const PanelField> field)
      : names_(std::move(names)), field_(std::move(field)) {}

  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const override {
    return field_->at(points);
  }

  [[nodiscard]] std::pair<Complex, Complex> bounds() const override {
    const Box box = field_->box().grown(field_->boundary().unbounded ? field_->box().extent() / 2 : 0);
    return {box.low, box.high};
  }

  [[nodiscard]] std::vector<std::string> boundary_names() const override { return names_; }

 private:
  [[nodiscard]] std::vector<WallSample> samples(Index boundary) const override {
    return WallIntegrals(*field_).samples(boundary);
  }
  [[nodiscard]] std::optional<Complex> nearest(Complex z, double reach) const override {
    return field_->nearest(z, reach);
  }

  std::vector<std::string> names_;
  std::shared_ptr<const PanelField> field_;
};

}  // namespace

std::vector<WallSample> Field::boundary(const std::string& name) const {
  const std::vector<std::string> names = boundary_names();
  const auto found = std::ranges::find(names, name);
  if (found == names.end())
    throw InputError(fmt::format("there is no boundary '{}'{}", excerpt(name), suggestion(name, names)));
  return samples(found - names.begin());
}

std::vector<Value> Field::at_snapped(std::span<Complex> points, double reach) const {
  std::vector<Value> values = at(points);
  std::vector<std::size_t> moved;
  std::vector<Complex> feet;
  for (std::size_t j = 0; j < points.size() && reach > 0; ++j) {
    const std::optional<Complex> foot =
        std::isnan(values[j].f.real()) && is_finite(points[j]) ? nearest(points[j], reach) : std::nullopt;
    if (!foot) continue;
    moved.push_back(j);
    feet.push_back(points[j] = *foot);
  }
  const std::vector<Value> on_walls = at(feet);
  for (std::size_t k = 0; k < moved.size(); ++k) values[moved[k]] = on_walls[k];
  return values;
}

std::unique_ptr<Field> restore_field(StoredSolution stored) {
  if (holds_panels(stored)) {
    std::vector<std::string> names = split(stored.texts.at("boundary_names"), '\n');
    return std::make_unique<FieldOnPanels>(std::move(names), restore_panels(std::move(stored)));
  }
  return std::make_unique<SeriesField>(restore_series(std::move(stored)));
}

}  // namespace szego
