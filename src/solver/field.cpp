#include "solver/field.hpp"

#include <algorithm>

#include "numerics/angles.hpp"
#include "solver/conformal_storage.hpp"
#include "solver/panel_storage.hpp"

namespace szego {
namespace {

class SeriesField final : public Field {
 public:
  explicit SeriesField(Solution solution) : solution_(std::move(solution)) {}

  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const override {
    std::vector<Value> values(points.size());
    std::transform(points.begin(), points.end(), values.begin(), [&](Complex z) { return solution_.at(z); });
    return values;
  }

  [[nodiscard]] std::pair<Complex, Complex> bounds() const override {
    constexpr Index outline_points = 8192;
    Box box;
    for (Index j = 0; j < outline_points; ++j)
      box.include(solution_.domain()->at(outer, grid_angle(j, outline_points)).z);
    return {box.low, box.high};
  }

  [[nodiscard]] const Solution* series() const override { return &solution_; }

 private:
  Solution solution_;
};

class FieldOnPanels final : public Field {
 public:
  explicit FieldOnPanels(std::shared_ptr<const PanelField> field) : field_(std::move(field)) {}

  [[nodiscard]] std::vector<Value> at(std::span<const Complex> points) const override {
    return field_->at(points);
  }

  [[nodiscard]] std::pair<Complex, Complex> bounds() const override {
    const Box box = field_->box().grown(field_->boundary().unbounded ? field_->box().extent() / 2 : 0);
    return {box.low, box.high};
  }

 private:
  std::shared_ptr<const PanelField> field_;
};

}  // namespace

std::unique_ptr<Field> restore_field(StoredSolution stored) {
  if (holds_panels(stored)) return std::make_unique<FieldOnPanels>(restore_panels(std::move(stored)));
  return std::make_unique<SeriesField>(restore_series(std::move(stored)));
}

}  // namespace szego
