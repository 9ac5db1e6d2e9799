// The witnesses that a draft suggests, simplest first.
#pragma once

#include <functional>

#include "solve/refine/polish.hpp"

namespace bicert::solver {

/// Takes a draft whose equations are square, and says whether the search is over.
using Taker = std::function<bool(const Draft&)>;

/// Offers candidates until one is taken, and says whether one was.
bool offer_candidates(const Draft& draft, const PolishOptions& options, const Taker& take);

/// The largest change from `from` to the draft's first coordinates, relative to max(1, |from|).
double distance(const std::vector<Rational>& from, const Draft& draft);

}  // namespace bicert::solver
