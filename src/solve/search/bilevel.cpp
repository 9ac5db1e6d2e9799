#include "solve/search/bilevel.hpp"

namespace bicert::solver {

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
