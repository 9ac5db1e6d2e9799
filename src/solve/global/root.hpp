// The first steps of a tree: the unknowns, the model, the follower's conditions, and the identities
// that tighten their relaxation. They depend on the problem alone.
#pragma once

#include <memory>

#include "numeric/deadline.hpp"
#include "solve/global/relaxation.hpp"

namespace bicert::solver::global {

struct Root {
  Steps steps;
  tree::Node node;  ///< after the steps
  Relaxation relaxation;
  std::vector<std::size_t> leader_rows;  ///< the facts of G
  /// A solution of the program that meets the pairs, and is whole where it must be, is
  /// bilevel-feasible, as far as the follower's convexity is known.
  bool is_complete;
  /// So it is, the follower is a linear program, and such a solution has the right F.
  bool is_linear;
  bool takes_replies;  ///< cuts by the follower's other replies may help
};

/// Null if a tree cannot state the model, or time runs out. The problem must outlive the root.
std::unique_ptr<const Root> make_root(const model::Problem& problem, bool convex_follower,
                                      const numeric::Deadline& deadline);

}  // namespace bicert::solver::global
