#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "adaptive/system.hpp"
#include "szego/options.hpp"

namespace szego {

/// Sets of panels that face each other across narrow gaps, where the relation is nearly singular.
struct NearSingularBlocks {
  /// This rank's part of one.
  struct Block {
    /// They rise, and have both panels of an interface.
    std::vector<Index> panels;
    /// The one that is to have all of it.
    int rank;
  };
  std::vector<Block> blocks{};
  /// On any rank: the least width of a gap, over half the length of the shorter panel beside it. It is
  /// infinite if there are no blocks.
  double narrowest = infinity;
};

/// What the data may hold between a corner and the nearest point at which they can be evaluated, and what the
/// sources hold beside their fits.
struct HiddenData {
  /// In units of the solution. It is rounding unless the data are unbounded.
  double effect = 0;
  std::string cause{};
};
/// What an equation knows beforehand of a problem's system.
struct SystemTraits {
  /// The conditions may fix the solution only weakly, or be at an eigenvalue so that the data have no
  /// solution at all.
  bool may_be_nearly_singular = false, may_have_no_solution = false;
  /// Whether System::multiply_local_transpose gives a first guess, where no corner is too singular for that.
  bool admits_guess = false;
  /// The most rows and columns of one cell that reach every panel of a loop. They make a factorisation dear.
  Index dense_lines = 0;
};

/// One problem with its data: all that the adaptive loop asks of an equation. It keeps the best solution,
/// which only the equation can read.
class Formulation {
 public:
  Formulation() = default;
  Formulation(const Formulation&) = delete;
  Formulation& operator=(const Formulation&) = delete;
  virtual ~Formulation() = default;

  /// With the exponents of its corners.
  [[nodiscard]] virtual std::shared_ptr<const Layout> layout() const = 0;
  /// It tells the problem from others of the same case, and from any whose unknowns are not its own.
  [[nodiscard]] virtual std::string name() const { return {}; }
  [[nodiscard]] virtual SystemTraits traits() const = 0;
  [[nodiscard]] virtual HiddenData hidden_data() const = 0;
  /// Collective.
  [[nodiscard]] virtual NearSingularBlocks near_singular_blocks(const MeshPart& part) const = 0;
  /// Collective: refines until the data are resolved to `level`, but not beyond `most_panels`.
  [[nodiscard]] virtual std::vector<Span> resolving_the_data(std::vector<Span> spans, double level,
                                                             Index most_panels) const = 0;
  /// Collective: the kernel's sums at these t of each panel. The part must outlive them.
  [[nodiscard]] virtual std::unique_ptr<MeshSums> sums(const MeshPart& part, std::span<const double> places,
                                                       double tolerance) const = 0;
  /// Collective. The sums are those at the nodes, and must outlive the system. Throws
  /// InputError for data that admit no solution.
  virtual std::unique_ptr<System> discretise(std::shared_ptr<const MeshPart> part, const MeshSums& at_nodes,
                                             double sum_tolerance, Timings& seconds) = 0;

  /// The systems' data are divided by this, from the first mesh on.
  [[nodiscard]] virtual double scale() const = 0;
  /// The size of a constant that was taken off the solution, in its own units.
  [[nodiscard]] virtual double level() const = 0;
};

/// The size of a solution without its level, over its whole size. `level` is in units of the scaled data.
inline double fraction_beside_level(const Misfit& misfit, double level) {
  return level == 0 ? 1 : misfit.size / (misfit.size + level);
}

}  // namespace szego
