#include "adaptive/policy.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "adaptive/heuristics.hpp"

namespace szego {
namespace {

/// Beside a jump, a residual that is large or has stopped falling hides LSQR's own misfit from it.
bool residual_hides_misfit(std::span<const RoundRecord> history, const Attempt& last) {
  const auto measured = std::find_if(history.rbegin(), history.rend(),
                                     [](const RoundRecord& round) { return !std::isnan(round.residual); });
  const bool has_floor = measured != history.rend() && last.residual > measured->residual / 2;
  const double least_ratio = has_floor ? 1 / heuristics::hiding_residual : heuristics::hiding_residual;
  return last.residual > least_ratio * last.defect && last.defect < heuristics::most_hidden_misfit;
}

}  // namespace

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
  const auto [defect, panels, next_panels, residual] = history.back();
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

Remedy next_remedy(std::span<const RoundRecord> history, const Attempt& last, double tolerance) {
  if (!last.has_converged || !(last.defect > tolerance)) return Remedy::none;
  const IdleCount progress(history);
  const double unexplained = heuristics::unexplained * last.worst_error;
  const auto remedies = std::to_array<std::pair<Remedy, bool>>(
      {{Remedy::finer_accuracy,
        last.residual_of_lsqr <= last.accuracy && last.accuracy > heuristics::finest_lsqr},
       {Remedy::no_guess,
        last.is_guessed && last.defect > std::min(2 * progress.defect_to_beat, unexplained)},
       {Remedy::factorisation,
        last.can_factorise && last.defect > std::max(progress.defect_to_beat, last.rounding_level)},
       {Remedy::patience, last.defect > unexplained || progress.calls_for_patience(last.defect) ||
                              residual_hides_misfit(history, last)}});
  bool is_untried = last.remedy == Remedy::none;
  for (const auto& [remedy, may_help] : remedies) {
    if (is_untried && may_help) return remedy;
    if (remedy == last.remedy) is_untried = true;
  }
  return Remedy::none;
}

double finer_accuracy(const Attempt& last, double tolerance) {
  return std::max(heuristics::finest_lsqr,
                  heuristics::level_share * last.accuracy *
                      std::max(tolerance / last.defect, heuristics::least_step_in_accuracy));
}

bool guess_fell_short(double residual, double accuracy, double worst_error, double typical_error) {
  const double of_mesh = std::min(worst_error, std::max(heuristics::gain_of_low_precision, typical_error));
  return residual > heuristics::floor_of_guess * std::max(accuracy, of_mesh);
}

bool is_plainly_too_rough(std::span<const RoundRecord> history, double estimate, double least_estimate) {
  return estimate > heuristics::plainly_too_rough * least_estimate &&
         (history.empty() || !(estimate > history.back().defect));
}

bool refinement_pays(std::span<const RoundRecord> history, const RoundRecord& round, Index most_panels) {
  std::vector<RoundRecord> longer(history.begin(), history.end());
  longer.push_back(round);
  return IdleCount(longer).idle_rounds <= 1 &&
         StopRule{0, false, most_panels}.after(longer) == Verdict::refine;
}

}  // namespace szego
