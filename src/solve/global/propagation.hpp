// Narrowing the box by one fact at a time, as steps of the tree.
#pragma once

#include "numeric/deadline.hpp"
#include "solve/global/position.hpp"

namespace bicert::solver::global {

/// Whether a new bound on that side takes enough off the range to be worth a step.
bool is_worth_a_step(const Interval& range, Side side, double value);

/// How much a bound near `value` may give away for a short text.
double grain_for(const Interval& range, double value);

/// Appends and applies steps. Unless `all`, it narrows only integers and what shapes a cut.
/// Returns whether the node changed.
bool propagate(Position& position, bool all, Steps& steps, const numeric::Deadline& deadline);

/// The branch that sets aside the points with F above `cutoff`, if there may be any.
void cut_off(Position& position, double cutoff, Steps& steps);

}  // namespace bicert::solver::global
