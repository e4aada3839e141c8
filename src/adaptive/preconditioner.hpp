#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "adaptive/formulation.hpp"
#include "adaptive/skeleton_qr.hpp"
#include "adaptive/system.hpp"

namespace szego {

/// The factors of one rank: of its near-singular blocks, or of the whole system.
struct Factors {
  std::vector<SkeletonQr> blocks{};
  bool is_whole = false;
};
// Both are collective.
Factors factor_blocks(const System& system, const NearSingularBlocks& blocks, double tolerance);

Factors factor_whole(const System& system, double tolerance);

/// Turns the system A y = b into S A P z = S b, with y = P z. All is collective.
class PanelPreconditioner {
 public:
  /// Without factors, S and P are the identity. They and the system must outlive it.
  PanelPreconditioner(const System& system, const Factors* factors);

  /// Of S A P.
  [[nodiscard]] Extent rows() const { return rows_; }
  [[nodiscard]] Extent columns() const { return columns_; }
  /// Both this and A must outlive the result.
  [[nodiscard]] Matrix around(Mat matrix) const;

  void multiply_by_P(Vec in, Vec out, bool transposed) const;
  void multiply_by_S(Vec in, Vec out, bool transposed) const;
  /// A matrix B from rows to columns, such that B A y = B b is an equation of the second kind. It needs no
  /// sum.
  void multiply_by_B(std::span<const double> rows, std::span<double> y) const;

 private:
  /// Passes a vector's entries through `change`, padded with zeros to `size`, and cuts them to fit `out`.
  void pass(Vec in, Index size, const std::function<void(std::span<double>)>& change, Vec out) const;

  const System& system_;
  const Factors* factors_;
  std::unique_ptr<CoarseModel> coarse_;
  /// The system's columns come first, then those that the coarse correction adds, and then the factors'.
  Extent rows_, columns_;
  Index first_of_factors_;
  mutable std::vector<double> entries_;
};

}  // namespace szego
