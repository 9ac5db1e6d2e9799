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
  bool has_optimality;  ///< else only replies tell that y is a best one
  bool takes_replies;
};

/// Null if a tree cannot state the model, or time runs out. The problem must outlive the root.
std::unique_ptr<const Root> make_root(const model::Problem& problem, bool convex_follower,
                                      const numeric::Deadline& deadline);

}  // namespace bicert::solver::global
