// The constants of the Newton method. proofs/safeguards.md says what each safeguard is for.
#pragma once

namespace bicert::solver::settings {

// Section 7.1 of the paper. Its rho is 1/2.
inline constexpr double beta = 1e-8;
inline constexpr double t = 2.1;
inline constexpr double sigma = 1e-4;
inline constexpr int printed_iteration_limit = 2000;

// The watchdog.
inline constexpr int safeguarded_iteration_limit = 200;
inline constexpr double cut = 0.7;  ///< progress is this fraction of the last checkpoint's residual
inline constexpr int patience = 15;  ///< free steps without progress, before Armijo steps take over
inline constexpr int proximal_patience = 40;
inline constexpr int grace = 3;  ///< Armijo steps without progress, before the try has stalled

// Free steps.
inline constexpr int free_halvings = 4;   ///< after this many, a step need not descend
inline constexpr double rise = 100;       ///< but its residual stays below rise * max(1, the best)
inline constexpr double huge_step = 1e6;  ///< relative to the point
inline constexpr double huge_step_gain = 1e-3;  ///< the cut in the residual that justifies one
inline constexpr double damping = 1e-4;         ///< Levenberg-Marquardt's, times min(1, residual)

// The proximal term, as a share of the curvature, and its factors from one step to the next.
inline constexpr double largest_share = 0.5;
inline constexpr double share_after_rise = 4;
inline constexpr double share_after_fall = 0.8;
inline constexpr double fast_fall = 0.3;  ///< below this ratio the share falls with the residual

// Restarts.
inline constexpr int early_restarts = 2;  ///< before continuation, which can take many tries
inline constexpr int rungs_above = 2;     ///< continuation from 2 lambda and 4 lambda

}  // namespace bicert::solver::settings
