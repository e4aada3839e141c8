#include "runner/quantity_columns.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstddef>
#include <string>
#include <tuple>
#include <utility>

#include "base/text/strings.hpp"
#include "results/columns.hpp"

namespace szego {
namespace {

constexpr std::size_t most_electrodes_in_columns = 8;

void keep_reply(Answer& answer, Row& row, Row& estimates) {
  const auto add = [&](const std::string& name, TableCell value, double error) {
    row.emplace_back(name, std::move(value));
    if (!std::isnan(error)) estimates.emplace_back(estimate_column(name), error);
  };
  const Reply& reply = answer.reply;
  for (const auto& [name, value, error] : reply.numbers) add(name, value, error);
  for (const auto& [name, value, error] : reply.points) add(name, value, error);
  const std::size_t count = reply.signals.size();
  if (count > 0) answer.stored.texts["signals"] = join(reply.signals, "\n");
  for (const Reply::Matrix& matrix : reply.matrices) {
    for (std::size_t j = 0; j < count * count && count > 1 && count <= most_electrodes_in_columns; ++j)
      add(fmt::format("{}_{}.{}", matrix.name, reply.signals[j / count], reply.signals[j % count]),
          matrix.entries[j], matrix.errors[j]);
    answer.stored.arrays.push_back({matrix.name, matrix.description, matrix.entries});
    answer.stored.arrays.push_back({matrix.name + "_errors", "how far each entry may be off", matrix.errors});
  }
}

}  // namespace

void keep_quantities(Answer& answer, Row& row) {
  const Quantities& found = answer.report.quantities;
  const QuantityErrors& errors = found.errors;
  Row estimates;
  keep_reply(answer, row, estimates);
  const auto add_estimate = [&](const std::string& name, double error) {
    if (!std::isnan(error)) estimates.emplace_back(estimate_column(name), error);
  };
  const auto add = [&](const std::string& name, TableCell value, double error) {
    row.emplace_back(name, std::move(value));
    add_estimate(name, error);
  };
  for (std::size_t j = 0; j < errors.fluxes.size(); ++j) {
    if (j == 0) add_estimate("flux", errors.fluxes[j]);
    add_estimate("flux_" + answer.boundary_names[j], errors.fluxes[j]);
  }
  add_estimate("capacity", errors.capacity);
  for (const auto& [name, value, error] :
       {std::tuple("conductivity_xx", found.conductivity_xx, errors.conductivity),
        {"conductivity_xy", found.conductivity_xy, errors.conductivity},
        {"conductivity_yy", found.conductivity_yy, errors.conductivity},
        {"integral", found.integral, errors.integral},
        {"area", found.area, not_a_number},
        {"perimeter", found.perimeter, not_a_number}}) {
    if (!std::isnan(value)) add(name, value, error);
  }
  add("energy", found.energy, errors.energy);
  for (std::size_t j = 0; j < found.forces.size(); ++j)
    add("force_" + answer.boundary_names[j], found.forces[j], errors.forces[j]);
  add("largest_field", found.largest_field, errors.largest_field);
  row.emplace_back("largest_field_at", found.largest_field_at);
  if (!std::isnan(found.largest_field_off_kinks))
    add("largest_field_off_kinks", found.largest_field_off_kinks, errors.largest_field_off_kinks);
  if (std::isinf(found.largest_field) && !found.corners.empty()) {
    row.emplace_back("corner_exponent", found.corners[0].exponent);
    add("corner_coefficient", found.corners[0].coefficient, errors.corner_coefficient);
  }
  StoredRecords corners{
      {{"boundary", false}, {"z", true}, {"angle", false}, {"exponent", false}, {"coefficient", false}}};
  for (const auto& [boundary, z, angle, exponent, coefficient] : found.corners)
    corners.values.insert(corners.values.end(),
                          {static_cast<double>(boundary), z.real(), z.imag(), angle, exponent, coefficient});
  answer.stored.arrays.push_back(
      {"corners", "where the gradient may be unbounded, from the strongest", std::move(corners)});

  const std::size_t count = found.electrodes.size();
  for (std::size_t j = 0; j < count * count && count <= most_electrodes_in_columns; ++j)
    add(fmt::format("capacitance_{}.{}", found.electrodes[j / count], found.electrodes[j % count]),
        found.capacitances[j], errors.capacitances[j]);
  row.insert(row.end(), estimates.begin(), estimates.end());
  if (count == 0) return;
  answer.stored.texts["electrodes"] = join(found.electrodes, "\n");
  answer.stored.arrays.push_back(
      {"capacitances", "the capacitance matrix of the electrodes, by rows", found.capacitances});
  answer.stored.arrays.push_back(
      {"capacitance_errors", "how far each of the capacitances may be off", errors.capacitances});
}

}  // namespace szego
