#pragma once

#include <string>
#include <vector>

#include "results/table.hpp"

namespace szego {

/// The mean, the spread and the quantiles of some columns, over the cases that succeeded. There is a row for
/// each column and each combination of the columns `apart`. Throws InputError for a column that holds no
/// numbers.
Table statistics_of(const Table& summary, const std::vector<std::string>& columns,
                    const std::vector<std::string>& apart);

}  // namespace szego
