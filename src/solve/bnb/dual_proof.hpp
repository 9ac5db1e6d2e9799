// From an LP's weights in double to a sum that holds exactly: a dual bound or a Farkas proof.
//
// Rounded weights leave a tiny coefficient on each basic column. The box absorbs it on a bounded
// one (Neumaier and Shcherbina, 2004). On any other it must vanish. Often the weights are fractions
// with a small common denominator, which continued fractions find (Cook and Steffy, 2011).
// Otherwise those coefficients are taken as equations for some weights, and solved in rationals.
#pragma once

#include <functional>

#include "solve/bnb/node_lp.hpp"

namespace bicert::solver::bnb {

struct ProofRequest {
  int target = no_column;  ///< the column that is to be bounded, if one is
  /// How much of the bound may be lost, in the units of the weighted sum. With 0 none is.
  double tolerated = 0;
};

/// Offers `accept` exact versions of the weights, the cheapest first, until it takes one. The
/// domain has a prover.
bool prove_by(const Relaxation& relaxation, Domain& domain, Weights weights,
              const ProofRequest& request, const std::function<bool(Summands)>& accept);

/// Makes the node empty by a Farkas proof. Without a prover the weights are believed.
bool prove_empty(const Relaxation& relaxation, Domain& domain, Weights weights);

}  // namespace bicert::solver::bnb
