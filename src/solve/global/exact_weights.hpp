// From a linear program's weights in double to the terms of a sum that holds exactly.
//
// Rounded weights leave a tiny coefficient on each basic column. The box absorbs it on a bounded
// one (Neumaier and Shcherbina, 2004). On any other it must vanish, so those coefficients are
// taken as equations for some of the weights, and solved in rationals.
#pragma once

#include "solve/global/program.hpp"

namespace bicert::solver::global {

/// The terms, each with a space before it, or nothing. `target` is the column to be bounded, or
/// `no_column`. With `sharp` no remainder is left on any column, so that the bound is the exact
/// one.
std::string exact_terms(Position& position, Weights weights, int target, bool sharp);

}  // namespace bicert::solver::global
