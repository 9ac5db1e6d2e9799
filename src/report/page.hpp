// The pages of a result and of a batch.
#pragma once

#include <string>

#include "bicert/result.hpp"
#include "report/batch_tables.hpp"

namespace bicert::report {

/// The answer, the pictures and the verdicts. Computing the pictures takes about `seconds` at most.
std::string result_page(const Result& result, double seconds);

/// The tables and the EOC chart.
std::string batch_page(const std::string& title, const Batch& batch, const Published& published);

}  // namespace bicert::report
