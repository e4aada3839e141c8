#pragma once

#include "szego/types.hpp"

/// The thresholds that steer refinement and LSQR on panels.
namespace szego::heuristics {

// Data are resolved this far before anything is solved. Further down they may be noise.
inline constexpr double first_data_level = 1e-9;
inline constexpr Index most_panels_for_data = 20'000;
// Shares of the tolerance: for a panel's error, for LSQR, and for the Cauchy sums.
inline constexpr double level_share = 0.3;
inline constexpr double lsqr_share = 0.01;
inline constexpr double sum_share = 0.01;
inline constexpr double finest_sum = 1e-15;
inline constexpr double finest_lsqr = 2 * epsilon;
// Least squares spread the worst panels' errors over the rest, so panels this much smoother wait for a later
// round.
inline constexpr double worst_first = 1e-3;
// Refinement ends after this many rounds that fail to halve the defect, at rounding level and above it.
inline constexpr int idle_rounds_at_rounding = 3;
inline constexpr int idle_rounds = 12;
inline constexpr int idle_rounds_before_patience = 3;
// A misfit this many times the worst panel's is LSQR's own. So may be one below the last figure, where the
// residual is this many times larger or has stopped falling.
inline constexpr double unexplained = 30;
inline constexpr double hiding_residual = 5;
inline constexpr double most_hidden_misfit = 1e-4;
// In roundings: the least misfit that is sought of noisy data, and the most that a large f excuses.
inline constexpr double misfit_of_noise = 4;
inline constexpr double roundings_in_relation = 1000;
// A large mesh that grows this fast, and keeps a defect above this, will not get there.
inline constexpr double hopeless_defect = 0.1;
inline constexpr double fast_growth = 1.5;

inline constexpr Index default_iterations = 3000;
// Sums of low precision are trusted to shrink a residual by this factor.
inline constexpr double gain_of_low_precision = 3e-5;
inline constexpr double rounding_of_residual = 16 * epsilon;
// Where ‖Aᵀr‖ is this far below ‖r‖, the rest of the residual seems to be out of the mesh's reach. A singular
// value below this share could be to blame instead.
inline constexpr double hasty_share = 0.02;
inline constexpr double patient_share = 1e-9;
inline constexpr double share_near_singularity = 1e-14;
// Among materials it is this times the narrowest gap. A step in V between the two ends of a layer is long,
// and makes only a short residual.
inline constexpr double share_of_gap = 0.02;
inline constexpr double share_with_horizon = 4e-3;
inline constexpr double least_share_in_low_precision = 1e-4;

}  // namespace szego::heuristics
