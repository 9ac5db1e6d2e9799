// The pictures of one result. They are computed from its model, in double, and prove nothing.
#pragma once

#include <vector>

#include "bicert/options.hpp"
#include "bicert/result.hpp"
#include "report/chart.hpp"

namespace bicert::report {

struct ResultCharts {
  std::vector<Chart> of_the_answer, of_the_run;
  std::string remark;  ///< why some are missing
};

/// Of the answer, the reply curve for one leader and one follower variable. Of the run, the best
/// value and the bound against time, the residual by iteration, and F and the follower's gap
/// against lambda. It spends about `seconds` at most.
ResultCharts charts_of(const Result& result, double seconds);

}  // namespace bicert::report
