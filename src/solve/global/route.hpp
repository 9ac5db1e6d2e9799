// The order in which the local search and the tree take their turns, and how much the tree may do.
// `choose_route` is the one place that decides it, from the problem and from the tree's study of
// it.
#pragma once

#include <functional>

#include "solve/bnb/tree_search.hpp"
#include "solve/global/global.hpp"

namespace bicert::solver::global {

struct Route {
  /// The local search before the tree, if any.
  std::optional<Breadth> opening;
  /// Whether the whole local search follows if the tree's first turn leaves a gap.
  bool searches_again = false;
  /// Work for the tree in all, and in its first turn. With 0 it only propagates at its root.
  double work = 0, first_turn = 0;
  bool grows_tree = false;
  /// The model is so small that its point is proved in a moment.
  bool is_small = false;
  /// Once the tree has closed, it is likely to settle the local verdicts too.
  bool tree_settles_local = false;
};

/// `tree` gives the search, or null if a tree cannot state the model. It is called only if a tree
/// may be of use, since building one takes time.
Route choose_route(const model::Problem& problem, const GlobalOptions& asked, bool proves_bound,
                   const std::function<const bnb::TreeSearch*()>& tree);

/// Past this many rows and columns one LP is more than modest work.
inline constexpr std::size_t max_modest_lines = 12'000;

}  // namespace bicert::solver::global
