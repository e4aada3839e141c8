// The adaptive loop on an equation that is not Laplace's: the two unknowns at each node are to equal two
// given functions.

#include <gtest/gtest.h>
#include <algorithm>
#include <cmath>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "adaptive/adaptive_solve.hpp"
#include "mesh/corners.hpp"
#include "mesh/cutting.hpp"
#include "mesh/lay_out.hpp"
#include "mesh/partition.hpp"
#include "support/general.hpp"

namespace szego::test {
namespace {

constexpr int unknowns = 2;

/// The second has a pole just outside the unit circle, which only refinement resolves.
double target(int which, Complex z) { return which == 0 ? z.real() : (0.02 / (z - 1.02)).real(); }

class Interpolation final : public System {
 public:
  Interpolation(std::shared_ptr<const MeshPart> part, double& kept_integral)
      : part_(std::move(part)), kept_integral_(kept_integral) {}

  [[nodiscard]] const MeshPart& part() const override { return *part_; }
  [[nodiscard]] Extent rows() const override {
    return {own_columns_of_panels(), part_->whole_size * unknowns_on_panel()};
  }
  [[nodiscard]] Extent columns() const override { return rows(); }
  [[nodiscard]] int unknowns_at_node() const override { return unknowns; }
  [[nodiscard]] double column_weight(Index /*own_column*/) const override { return 1; }
  void multiply(std::span<const double> y, std::span<double> out, Precision /*precision*/) const override {
    std::ranges::copy(y, out.begin());
  }
  void multiply_transpose(std::span<const double> in, std::span<double> y,
                          Precision precision) const override {
    multiply(in, y, precision);
  }
  void multiply_local_transpose(std::span<const double> in, std::span<double> y) const override {
    multiply(in, y, Precision::full);
  }
  [[nodiscard]] std::span<const Index> own_scalars() const override { return {}; }
  [[nodiscard]] std::unique_ptr<BlockMatrix> block(std::vector<Index> /*panels*/) const override {
    return nullptr;
  }
  [[nodiscard]] std::unique_ptr<BlockMatrix> block_on(std::vector<Span> /*spans*/,
                                                      std::span<const double> /*records*/) const override {
    return nullptr;
  }
  [[nodiscard]] Margin margin_of(const BlockMatrix& /*block*/, bool /*are_all*/) const override { return {}; }
  [[nodiscard]] std::unique_ptr<CoarseModel> coarse_model() const override { return nullptr; }

  void find_residual(std::span<const double> y, std::span<double> out, Precision /*precision*/) override {
    for (Index j = 0; j < std::ssize(y); ++j) out[j] = target_at(j / order, gauss().nodes[j % order]) - y[j];
  }

  Misfit estimate(std::span<const double> y) override {
    std::vector<Resolution> own(part_->mesh.size());
    double integral = 0;
    for (Index group = 0; group < std::ssize(y) / order; ++group) {
      double& error = own[group / unknowns].error;
      for (const double t : check_places)
        error =
            std::max(error, std::abs(dot(gauss().interpolation(t), &y[group * order]) - target_at(group, t)));
      if (group % unknowns == 1)
        integral += dot(gauss().weights, &y[group * order]) *
                    modulus(part_->mesh.panels[group / unknowns].velocity[0]);
    }
    integral_ = comm().sum(integral);
    Misfit misfit{.size = 1, .resolution = own, .largest_f = 1};
    misfit.survey(*part_);
    misfit.defect = misfit.worst_error;
    return misfit;
  }
  Misfit measure(std::span<const double> y, const MeshSums& /*between_nodes*/) override {
    return estimate(y);
  }
  void keep() override { kept_integral_ = integral_; }

 private:
  /// A group is the values of one unknown on one panel.
  [[nodiscard]] double target_at(Index group, double t) const {
    return target(static_cast<int>(group % unknowns), part_->mesh.point(group / unknowns, t));
  }

  std::shared_ptr<const MeshPart> part_;
  double integral_ = not_a_number;
  double& kept_integral_;
};

class InterpolationProblem final : public Formulation {
 public:
  explicit InterpolationProblem(const GeneralProblem& problem)
      : layout_(std::make_shared<Layout>(lay_out(problem, {}))) {
    cut_walls([](Index /*wall*/, Index /*part*/) { return std::vector<WallFormula>(); }, 0, *layout_);
    layout_->corners = find_corners(*layout_, [](const Fan& /*fan*/) { return std::nullopt; });
  }

  /// Of the second unknown, along the wall.
  double integral = not_a_number;

  [[nodiscard]] std::shared_ptr<const Layout> layout() const override { return layout_; }
  [[nodiscard]] SystemTraits traits() const override { return {}; }
  [[nodiscard]] HiddenData hidden_data() const override { return {}; }
  [[nodiscard]] NearSingularBlocks near_singular_blocks(const MeshPart& /*part*/) const override {
    return {};
  }
  [[nodiscard]] std::vector<Span> resolving_the_data(std::vector<Span> spans, double /*level*/,
                                                     Index /*most_panels*/) const override {
    return spans;
  }
  [[nodiscard]] std::unique_ptr<MeshSums> sums(const MeshPart& /*part*/, std::span<const double> /*places*/,
                                               double /*tolerance*/) const override {
    return std::make_unique<MeshSums>();
  }
  std::unique_ptr<System> discretise(std::shared_ptr<const MeshPart> part, const MeshSums& /*at_nodes*/,
                                     double /*sum_tolerance*/, Timings& /*seconds*/) override {
    return std::make_unique<Interpolation>(std::move(part), integral);
  }
  [[nodiscard]] double scale() const override { return 1; }
  [[nodiscard]] double level() const override { return 0; }

 private:
  std::shared_ptr<Layout> layout_;
};

TEST(AdaptiveLoop, RefinesForAnotherEquationWithTwoUnknownsAtANode) {
  const GeneralProblem disc{{held_at("rim", Outline::circle(0, 1), 0)}};
  InterpolationProblem problem(disc);
  Workspace workspace;
  const Options options{.tolerance = 1e-11, .operator_kind = Operator::matrix_free, .precondition = false};
  const Report report =
      refine_and_solve(Comm::world(), problem, first_spans(Comm::world(), *problem.layout()), options, 1e9,
                       workspace)
          .report;
  EXPECT_TRUE(report.ok) << report.message;
  EXPECT_EQ(report.columns, unknowns * report.N);
  // Panels of one size would take over 3000 nodes.
  EXPECT_LT(report.N, 800);
  // By the mean value theorem.
  EXPECT_NEAR(problem.integral, two_pi * target(1, 0), 1e-11);
}

}  // namespace
}  // namespace szego::test
