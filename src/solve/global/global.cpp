#include "solve/global/global.hpp"

namespace bicert::solver {

GlobalResult solve_globally(const model::Problem& problem, const BilevelOptions& options,
                            const GlobalOptions& global) {
  GlobalResult result;
  result.found = solve_bilevel(problem, options);
  result.claims.gap = global.gap;
  return result;
}

GlobalResult verify_globally(const model::Problem& /*problem*/, const Certified& /*given*/,
                             const BilevelOptions& /*options*/, const GlobalOptions& global) {
  GlobalResult result;
  result.claims.gap = global.gap;
  return result;
}

}  // namespace bicert::solver
