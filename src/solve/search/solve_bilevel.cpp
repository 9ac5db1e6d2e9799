#include "solve/search/solve_bilevel.hpp"

#include "solve/search/local_search.hpp"

namespace bicert::solver {

BilevelResult solve_bilevel(const model::Problem& problem, const BilevelOptions& options) {
  constexpr double share_before_proofs = 0.7;  // of the time, if it is limited
  LocalSearch search(problem, options);
  search.run(Breadth::whole, options.verify ? share_before_proofs : 1);
  return search.finish();
}

std::string_view name_of(BilevelStatus status) {
  switch (status) {
    case BilevelStatus::converged:
      return "converged";
    case BilevelStatus::no_point_found:
      return "no_point_found";
    case BilevelStatus::unbounded:
      return "unbounded";
    case BilevelStatus::time_limit:
      break;
  }
  return "time_limit";
}

}  // namespace bicert::solver
