#include "solver/field.hpp"

#include <algorithm>

#include "numerics/angles.hpp"
#include "solver/conformal_storage.hpp"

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
    Complex low(infinity, infinity);
    Complex high = -low;
    for (Index j = 0; j < outline_points; ++j) {
      const Complex z = solution_.domain()->at(outer, grid_angle(j, outline_points)).z;
      low = {std::min(low.real(), z.real()), std::min(low.imag(), z.imag())};
      high = {std::max(high.real(), z.real()), std::max(high.imag(), z.imag())};
    }
    return {low, high};
  }

  [[nodiscard]] const Solution* series() const override { return &solution_; }

 private:
  Solution solution_;
};

}  // namespace

std::unique_ptr<Field> restore_field(StoredSolution stored) {
  return std::make_unique<SeriesField>(restore_series(std::move(stored)));
}

}  // namespace szego
