#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "adaptive/system.hpp"
#include "equations/laplace/precondition/disc_model.hpp"
#include "equations/laplace/precondition/wall_segments.hpp"

namespace szego {

/// Undoes the long reach of many conductors on each other.
///
/// Their fluxes give their mean potentials through a matrix of logarithms, whose condition grows with their
/// number. With a model L·Lᵀ of that matrix, the mean real rows are scaled by L⁻¹ and the flux columns by
/// L⁻ᵀ. An outer wall screens the holes beside it, so its segments join the model, with a row and a column
/// each that the last rank adds to the system.
class ConductorScaling final : public CoarseModel {
 public:
  /// For a plain border. It does nothing for a few conductors. The relation must outlive it.
  explicit ConductorScaling(const PanelRelation& relation);

  [[nodiscard]] Index added() const override { return model_ ? std::ssize(wall_->all()) : 0; }

  void scale_columns(std::span<double> y) const override;
  void scale_columns_transposed(std::span<double> y) const override;
  void scale_rows(std::span<double> rows) const override;
  void scale_rows_transposed(std::span<double> rows) const override;
  /// The relation's local transpose of some rows, with the fluxes that the model gives for their potentials.
  void guess_from(std::span<const double> rows, std::span<double> y) const override;

 private:
  /// The panels of a hole or a segment, and the root of their weight.
  struct Conductor {
    Range panels;
    double size;
  };
  void factor_model();
  /// The column of a scalar among the last rank's, and its weight.
  [[nodiscard]] std::pair<Index, double> column_of(Index scalar) const;
  void scale_common_columns(std::span<double> y) const;
  /// The part of each conductor's real rows that lies along their weights, from this rank's part.
  [[nodiscard]] std::vector<double> mean_parts(std::span<const double> rows) const;
  void add_to_mean_part(std::size_t conductor, double change, std::span<double> rows) const;
  void scale_net_flux(std::span<double> rows) const;

  const PanelRelation& relation_;
  std::vector<Index> holes_;
  std::optional<WallSegments> wall_;
  /// The holes, and then the segments.
  std::vector<Conductor> conductors_;
  std::optional<DiscModel> model_;
  /// The weight of a scaled row, and the net flux that the model needs for a potential of 1 everywhere.
  double unit_ = 0, capacity_ = 0;
};

}  // namespace szego
