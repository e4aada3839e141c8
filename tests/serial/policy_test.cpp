#include "adaptive/policy.hpp"

#include <gtest/gtest.h>

#include <array>
#include <vector>

namespace szego::test {
namespace {

/// The number of rounds until the rule ends a refinement whose defect falls by a constant factor.
Index rounds_until_stop(const StopRule& rule, double defect, double factor, Verdict expected) {
  std::vector<RoundRecord> history;
  for (Index panels = 10;; panels += 10, defect *= factor) {
    history.push_back({defect, panels, panels + 10});
    if (rule.after(history) == Verdict::refine) continue;
    EXPECT_EQ(rule.after(history), expected);
    return std::ssize(history);
  }
}

TEST(StopRule, GoesOnWhileTheDefectFallsAndGivesUpSoonerAtRoundingLevel) {
  const StopRule rule{1e-9, false, 500};
  EXPECT_EQ(rounds_until_stop(rule, 1e-2, 0.8, Verdict::too_many_nodes), 50);
  EXPECT_EQ(rounds_until_stop(rule, 1e-2, 1, Verdict::stalled), 13);
  EXPECT_EQ(rounds_until_stop(rule, 1e-11, 1, Verdict::stalled), 4);
  EXPECT_EQ(rounds_until_stop({1e-9, true, 500}, 1e-2, 1, Verdict::stalled), 5);
  EXPECT_EQ(rounds_until_stop(rule, not_a_number, 1, Verdict::stalled), 12);
}

TEST(StopRule, EndsWhereNothingIsLeftToSplitOrAHugeMeshGetsNowhere) {
  const StopRule rule{1e-9, false, 1'000'000};
  EXPECT_EQ(rule.after(std::vector<RoundRecord>{{1e-3, 40, 40}}), Verdict::stalled);
  EXPECT_EQ(rule.after(std::vector<RoundRecord>{{0.5, 15'000, 30'000}}), Verdict::refine);
  EXPECT_EQ(rule.after(std::vector<RoundRecord>{{0.5, 8000, 15'000}, {0.5, 15'000, 30'000}}),
            Verdict::stalled);
}

/// A defect of 1e-6 that the panels account for, from LSQR that has reached the mesh's own residual.
constexpr Attempt rough_mesh{.defect = 1e-6,
                             .worst_error = 1e-6,
                             .residual = 1e-7,
                             .residual_of_lsqr = 1e-7,
                             .accuracy = 1e-11,
                             .rounding_level = 1e-12};
constexpr double sought = 1e-9;

template <class Change>
Attempt changed(const Change& change) {
  Attempt attempt = rough_mesh;
  change(attempt);
  return attempt;
}

TEST(Remedies, ARoughMeshIsRefinedAndNotSolvedAgain) {
  EXPECT_EQ(next_remedy({}, rough_mesh, sought), Remedy::none);
  EXPECT_EQ(next_remedy({}, changed([](Attempt& it) { it.is_guessed = it.can_factorise = true; }), sought),
            Remedy::none);
}

TEST(Remedies, LsqrThatStoppedAtItsAccuracyGetsAFinerOne) {
  const Attempt early = changed([](Attempt& it) { it.residual_of_lsqr = 1e-12; });
  EXPECT_EQ(next_remedy({}, early, sought), Remedy::finer_accuracy);
  EXPECT_LT(finer_accuracy(early, sought), early.accuracy / 100);
  EXPECT_GT(finer_accuracy(early, sought), epsilon);
  EXPECT_EQ(next_remedy({}, early, 1e-5), Remedy::none);
}

TEST(Remedies, ARoundWithoutProgressTurnsToFactors) {
  const Attempt idle = changed([](Attempt& it) { it.can_factorise = true; });
  EXPECT_EQ(next_remedy(std::array{RoundRecord{1.5e-6, 10, 20}}, idle, sought), Remedy::factorisation);
  EXPECT_EQ(next_remedy(std::array{RoundRecord{1e-3, 10, 20}}, idle, sought), Remedy::none);
}

TEST(Remedies, AResidualThatHasStoppedFallingCallsForPatience) {
  const Attempt stuck = changed([](Attempt& it) { it.residual = 5e-7; });
  EXPECT_EQ(
      next_remedy(std::array{RoundRecord{1e-2, 10, 20, 6e-7}, RoundRecord{1e-3, 20, 30}}, stuck, sought),
      Remedy::patience);
  EXPECT_EQ(
      next_remedy(std::array{RoundRecord{1e-2, 10, 20, 1e-3}, RoundRecord{1e-3, 20, 30}}, stuck, sought),
      Remedy::none);
}

TEST(Remedies, EachIsTriedOnceAndNoneAfterAFailure) {
  const std::array history{RoundRecord{1e-6, 10, 20}};
  Attempt hopeless = changed([](Attempt& it) {
    it.is_guessed = it.can_factorise = true;
    it.worst_error = it.residual_of_lsqr = 1e-14;
  });
  for (const Remedy expected :
       {Remedy::finer_accuracy, Remedy::no_guess, Remedy::factorisation, Remedy::patience, Remedy::none}) {
    hopeless.remedy = next_remedy(history, hopeless, sought);
    EXPECT_EQ(hopeless.remedy, expected);
  }
  hopeless.has_converged = false;
  EXPECT_EQ(next_remedy(history, hopeless, sought), Remedy::none);
  EXPECT_EQ(next_remedy(history, changed([](Attempt& it) { it.defect = not_a_number; }), sought),
            Remedy::none);
}

TEST(Measuring, IsSkippedOnlyWhileEstimatesFallAndTheMeshCanGrow) {
  const std::array history{RoundRecord{1e-3, 10, 20}};
  EXPECT_TRUE(is_plainly_too_rough(history, 1e-5, 1e-9));
  EXPECT_FALSE(is_plainly_too_rough(history, 1.5e-9, 1e-9));
  EXPECT_FALSE(is_plainly_too_rough(history, 1e-2, 1e-9));
  EXPECT_TRUE(refinement_pays(history, {1e-5, 20, 30}, 100));
  EXPECT_FALSE(refinement_pays(history, {1e-5, 20, 200}, 100));
  EXPECT_FALSE(refinement_pays(history, {1e-5, 20, 20}, 100));
}

TEST(Policy, AGuessGoesOnWhereTheMeshCannotAccountForItsResidual) {
  EXPECT_TRUE(guess_fell_short(2e-4, 1e-12, 3e-4, 1e-5));
  EXPECT_TRUE(guess_fell_short(3e-7, 1e-9, 2e-8, 1e-9));
  EXPECT_FALSE(guess_fell_short(2e-7, 1e-10, 8e-7, 3e-8));
  EXPECT_FALSE(guess_fell_short(2e-9, 1e-9, 1e-12, 1e-13));
}

}  // namespace
}  // namespace szego::test
