#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "equations/laplace/precondition/disc_model.hpp"
#include "equations/laplace/precondition/wall_segments.hpp"

namespace szego {

/// Undoes the long reach of many conductors in one cell on each other.
///
/// Their fluxes give their mean potentials through a matrix of logarithms, whose condition grows with their
/// number. With a model L·Lᵀ of that matrix, the mean real rows are scaled by L⁻¹ and the flux columns by
/// L⁻ᵀ. An outer wall screens the holes beside it, so its segments join the model, with a row and a column
/// each that the last rank adds to the system.
class ConductorScaling {
 public:
  /// Its added rows and columns stand before so many `later` ones. The relation must outlive it.
  ConductorScaling(const PanelRelation& relation, const Cell& cell, Index later);

  /// False for a few conductors, and then nothing else may be called.
  [[nodiscard]] bool is_needed() const { return model_.has_value(); }
  [[nodiscard]] Index added() const { return std::ssize(wall_->all()); }
  // These four are as in a CoarseModel.
  void scale_columns(std::span<double> y) const;
  void scale_columns_transposed(std::span<double> y) const;
  void scale_rows(std::span<double> rows) const;
  void scale_rows_transposed(std::span<double> rows) const;
  /// Sets to 0 the row which says that the cell's fluxes add up.
  void drop_net_flux(std::span<double> rows) const;
  /// Puts into a guess the fluxes that the model gives for the rows' potentials.
  void guess_fluxes(std::span<const double> rows, std::span<double> y) const;

 private:
  /// The panels of a hole or a segment, and the root of their weight.
  struct Conductor {
    Range panels;
    double size;
  };
  void factor_model();
  /// Among the last rank's rows or columns.
  [[nodiscard]] std::span<double> added_in(std::span<double> entries) const {
    return entries.last(later_ + added()).first(added());
  }
  [[nodiscard]] Index row_of_net_flux() const { return 2 * relation_.own_nodes() + net_flux_; }
  [[nodiscard]] double factor_of_net_flux() const { return relation_.constraints()[net_flux_].factor; }
  /// The column of a scalar among the last rank's, and its weight.
  [[nodiscard]] std::pair<Index, double> column_of(Index scalar) const;
  void scale_common_columns(std::span<double> y) const;
  /// The part of each conductor's real rows that lies along their weights, from this rank's part.
  [[nodiscard]] std::vector<double> mean_parts(std::span<const double> rows) const;
  void add_to_mean_part(std::size_t conductor, double change, std::span<double> rows) const;
  void scale_net_flux(std::span<double> rows) const;

  const PanelRelation& relation_;
  const Cell& cell_;
  Index later_;
  /// The constraint which says that the cell's fluxes add up to 0.
  Index net_flux_ = -1;
  /// The scalar that raises u on all the conductors alike, or −1.
  Index constant_ = -1;
  std::vector<Index> holes_;
  std::optional<WallSegments> wall_;
  /// The holes, and then the segments.
  std::vector<Conductor> conductors_;
  std::optional<DiscModel> model_;
  /// The weight of a scaled row, and the net flux that the model needs for a potential of 1 everywhere.
  double unit_ = 0, capacity_ = 0;
};

}  // namespace szego
