#include "runner/quantity_columns.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstddef>
#include <utility>

#include "text/strings.hpp"

namespace szego {
namespace {

constexpr std::size_t most_electrodes_in_columns = 8;

}  // namespace

void keep_quantities(Answer& answer, Row& row) {
  const Quantities& found = answer.report.quantities;
  row.emplace_back("energy", found.energy);
  for (std::size_t j = 0; j < found.forces.size(); ++j)
    row.emplace_back("force_" + answer.boundary_names[j], found.forces[j]);
  row.emplace_back("largest_field", found.largest_field);
  row.emplace_back("largest_field_at", found.largest_field_at);
  if (std::isinf(found.largest_field) && !found.corners.empty()) {
    row.emplace_back("corner_exponent", found.corners[0].exponent);
    row.emplace_back("corner_coefficient", found.corners[0].coefficient);
  }
  StoredRecords corners{
      {{"boundary", false}, {"z", true}, {"angle", false}, {"exponent", false}, {"coefficient", false}}};
  for (const auto& [boundary, z, angle, exponent, coefficient] : found.corners)
    corners.values.insert(corners.values.end(),
                          {static_cast<double>(boundary), z.real(), z.imag(), angle, exponent, coefficient});
  answer.stored.arrays.push_back(
      {"corners", "where the gradient may be unbounded, from the strongest", std::move(corners)});

  const std::size_t count = found.electrodes.size();
  if (count == 0) return;
  answer.stored.texts["electrodes"] = join(found.electrodes, "\n");
  answer.stored.arrays.push_back(
      {"capacitances", "the capacitance matrix of the electrodes, by rows", found.capacitances});
  for (std::size_t j = 0; j < count * count && count <= most_electrodes_in_columns; ++j)
    row.emplace_back(
        fmt::format("capacitance_{}.{}", found.electrodes[j / count], found.electrodes[j % count]),
        found.capacitances[j]);
}

}  // namespace szego
