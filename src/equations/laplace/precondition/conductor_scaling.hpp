#pragma once

#include <optional>
#include <span>
#include <vector>

#include "equations/laplace/precondition/disc_model.hpp"
#include "equations/laplace/precondition/wall_segments.hpp"

namespace szego {

/// Undoes the long reach of many conductors in one cell on each other.
///
/// Their fluxes give their mean potentials through a matrix of logarithms, whose condition grows with their
/// number. With a model L·Lᵀ of that matrix, the mean real rows are scaled by L⁻¹ and the flux columns by
/// L⁻ᵀ. An outer wall screens the holes beside it, so its segments join the model, with a row and a column
/// each that their owners add to the system.
class ConductorScaling {
 public:
  /// Collective. Its added rows and columns stand before so many `later` ones. The relation must outlive it.
  ConductorScaling(const PanelRelation& relation, const Cell& cell, Index later);

  /// False for a few conductors, and then nothing else may be called.
  [[nodiscard]] bool is_needed() const { return model_.has_value(); }
  [[nodiscard]] Index added() const { return added_; }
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
  /// A hole or a segment, as this rank knows it.
  struct Conductor {
    /// The own ones, and the root of the weight of all.
    Range panels{};
    double size = 1;
    /// Of a hole's flux, if this rank owns it. For a segment, its place among those that this rank adds.
    Index column = -1;
    /// −1 for a hole.
    Index segment = -1;
  };

  void factor_model(std::span<const Index> holes);
  void find_common_columns(std::span<const Index> holes);
  /// Among this rank's rows or columns.
  [[nodiscard]] std::span<double> added_in(std::span<double> entries) const {
    return entries.last(later_ + added()).first(added());
  }
  [[nodiscard]] double weight_of(Index column) const { return relation_.column_weights()[column]; }
  /// Calls visit(conductor, its entry) for those that this rank owns.
  template <class Visit>
  void for_each_owned(std::vector<double>& entries, const Visit& visit) const;
  void scale_common_columns(std::span<double> y) const;
  /// The entries of all segments, from those of the own ones.
  [[nodiscard]] std::vector<double> on_wall(std::vector<double>& entries) const;
  /// For their owners: the part of each conductor's real rows that lies along their weights.
  [[nodiscard]] std::vector<double> mean_parts(std::span<const double> rows) const;
  /// Takes the changes from their owners.
  void add_to_mean_parts(std::vector<double> changes, std::span<double> rows) const;
  void scale_net_flux(std::span<double> rows) const;

  const PanelRelation& relation_;
  const Cell& cell_;
  Index later_, added_ = 0;
  /// The scalar that raises u on all the conductors alike, or −1.
  Index constant_ = -1;
  /// Its column, that of the first loop's flux, and the row which says that the fluxes add up to 0. Each is
  /// −1 unless this rank owns it.
  Index column_of_constant_ = -1, column_of_first_ = -1, row_of_net_flux_ = -1;
  double factor_of_net_flux_ = 1, size_of_constant_ = 1;
  std::optional<WallSegments> wall_;
  /// Of the holes, and then the segments.
  std::optional<DiscModel> model_;
  /// By place among its discs; and L⁻¹ times a potential of 1 everywhere.
  std::vector<Conductor> conductors_;
  std::vector<double> ones_;
  /// The weight of a scaled row, and the net flux that the model needs for that potential.
  double unit_ = 0, capacity_ = 0;
};

}  // namespace szego
