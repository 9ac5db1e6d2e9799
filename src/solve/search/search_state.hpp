// What a LocalSearch compiles when it first has to search.
#pragma once

#include "solve/search/selection.hpp"

namespace bicert::solver {

struct LocalSearch::State {
  State(const model::Problem& problem, const BilevelOptions& options);

  /// A reply of the smooth form, with F there, as a point of the problem as written.
  Candidate candidate_at(const solver::search::Reply& reply, double value) const;

  std::shared_ptr<const solver::search::KktModel> compiled;
  solver::search::Search search;
  solver::search::Sweep sweep;
  solver::search::Selection selection;
  bool cut_short = false;
};

}  // namespace bicert::solver
