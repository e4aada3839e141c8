#include "adaptive/stop_rule.hpp"

#include <algorithm>

#include "adaptive/heuristics.hpp"

namespace szego {

IdleCount::IdleCount(std::span<const RoundRecord> history) {
  for (const RoundRecord& round : history) {
    idle_rounds = round.defect < defect_to_beat ? 0 : idle_rounds + 1;
    if (idle_rounds == 0) defect_to_beat = round.defect / 2;
  }
}

bool IdleCount::calls_for_patience(double defect) const {
  return idle_rounds == heuristics::idle_rounds_before_patience ||
         (idle_rounds == 0 && defect > defect_to_beat && defect_to_beat < heuristics::most_hidden_misfit);
}

Verdict StopRule::after(std::span<const RoundRecord> history) const {
  const IdleCount progress(history);
  const auto [defect, panels, next_panels] = history.back();
  int most_idle = progress.defect_to_beat < rounding_level ? heuristics::idle_rounds_at_rounding
                                                           : heuristics::idle_rounds;
  // Noise makes every panel look rough, and each round then costs more than all before it.
  if (defect < rounding_level && next_panels > heuristics::fast_growth * static_cast<double>(panels))
    most_idle = 1;
  if (may_have_no_solution) most_idle = std::min(most_idle, heuristics::idle_rounds_before_patience + 1);
  const bool runs_away = progress.idle_rounds > 0 && defect > heuristics::hopeless_defect &&
                         next_panels > heuristics::fast_growth * static_cast<double>(panels) &&
                         next_panels > heuristics::most_panels_for_data;
  if (next_panels == panels || progress.idle_rounds >= most_idle || runs_away) return Verdict::stalled;
  return next_panels > most_panels ? Verdict::too_many_nodes : Verdict::refine;
}

}  // namespace szego
