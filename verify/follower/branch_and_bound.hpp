// Interval branch and bound over the follower's whole feasible set. proofs/branch-and-bound.md
#pragma once

#include "verify/follower/boxes.hpp"

namespace bicert::verifier {

/// The runs that a witness stores, and those on which a verdict has come to rest.
struct SearchLog {
  const Searches& stored;
  bool may_search;  ///< where no stored run settles the question
  long work;        ///< for each search
  Searches& used;
};

/// Replays the run of that name if there is one, and else searches for one.
Verdict branch_and_bound(const Question& question, const std::string& name, SearchLog& log);

}  // namespace bicert::verifier
