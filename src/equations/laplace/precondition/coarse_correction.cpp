#include "equations/laplace/precondition/coarse_correction.hpp"

#include <vector>

namespace szego {

CoarseCorrection::CoarseCorrection(const PanelRelation& relation) : relation_(relation), scalars_(relation) {
  for (const Index cell : relation.border().perforated_cells()) {
    if (cells_.emplace_back(relation, relation.border().cells[cell], added_).is_needed()) {
      added_ += cells_.back().added();
    } else {
      cells_.pop_back();
    }
  }
}

void CoarseCorrection::scale_columns(std::span<double> y) const {
  scalars_.scale_columns(y);
  for (const ConductorScaling& cell : cells_) cell.scale_columns(y);
}

void CoarseCorrection::scale_columns_transposed(std::span<double> y) const {
  for (const ConductorScaling& cell : cells_) cell.scale_columns_transposed(y);
  scalars_.scale_columns_transposed(y);
}

void CoarseCorrection::scale_rows(std::span<double> rows) const {
  for (const ConductorScaling& cell : cells_) cell.scale_rows(rows);
}

void CoarseCorrection::scale_rows_transposed(std::span<double> rows) const {
  for (const ConductorScaling& cell : cells_) cell.scale_rows_transposed(rows);
}

void CoarseCorrection::guess_from(std::span<const double> rows, std::span<double> y) const {
  std::vector<double> others;
  if (!cells_.empty()) others.assign(rows.begin(), rows.end());
  for (const ConductorScaling& cell : cells_) cell.drop_net_flux(others);
  relation_.multiply_local_transpose(cells_.empty() ? rows : others, y);
  scalars_.scale_guess(y);
  for (const ConductorScaling& cell : cells_) cell.guess_fluxes(rows, y);
}

}  // namespace szego
