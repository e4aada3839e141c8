#pragma once

#include <functional>
#include <span>

#include "base/parallel/comm.hpp"
#include "equations/laplace/questions/question.hpp"
#include "method/method.hpp"
#include "szego/general.hpp"

namespace szego {

struct GeneralSource {
  /// It does not communicate.
  std::function<Posed<GeneralProblem>()> problem;
  /// The kind and its numbers, with the far field as the formula.
  DomainRecord domain;
  Question question{};
};

Estimate panel_estimate(const Options& options, Index loops, Index vertices);
/// Throws InputError unless the walls bound one domain.
void require_sound_layout(const GeneralProblem& problem);
/// The same for a problem that is no map's, whose walls may touch and bound several pieces.
void require_sound_domain(const GeneralProblem& problem);

/// The options with what they imply for panels filled in. Throws InputError for one that belongs to the map.
Options options_for_panels(Options options);

class PanelMethod final : public CaseMethod {
 public:
  PanelMethod(const Comm& comm, double bytes_per_rank, GeneralSource source, Options options);

  [[nodiscard]] Preview preview(int ranks, double bytes_per_rank) override;
  [[nodiscard]] Answer solve(std::span<const Complex> probes) override;

 private:
  [[nodiscard]] Posed<GeneralProblem> pose() const;

  Comm comm_;
  double bytes_per_rank_;
  GeneralSource source_;
  Options options_;
};

}  // namespace szego
