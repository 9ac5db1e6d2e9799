// A sweep for a person: its table as text, and a page with F and its bound against the param.
#pragma once

#include <string>
#include <vector>

#include "bicert/result.hpp"

namespace bicert::report {

/// Sorted by the swept values. Of several results for the same values, the last is kept.
std::vector<Result> in_grid_order(std::vector<Result> sweep);

// These take at least one result.
/// With `verbose`, each result's long report follows the table.
std::string sweep_text(const std::vector<Result>& sweep, bool verbose);
std::string sweep_page(const std::vector<Result>& sweep);

}  // namespace bicert::report
