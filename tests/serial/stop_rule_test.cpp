#include "adaptive/stop_rule.hpp"

#include <gtest/gtest.h>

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

}  // namespace
}  // namespace szego::test
