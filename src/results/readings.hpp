#pragma once

#include <span>
#include <string>

#include "results/table.hpp"

namespace szego {

// An id hashes a table's numbers. What they were taken to mean stands in a column of the plan and of each
// part, and a stored case counts only while that stays the same.

/// The column's name in a study with these parameters.
std::string name_of_readings(std::span<const std::string> parameters);
/// Null if no case reads a table.
const TableColumn* find_readings(const Table& table);

/// An empty `stored` comes from a release that fitted one Fourier series to every table.
bool is_same_reading(const std::string& stored, const std::string& wanted);

}  // namespace szego
