// Pictures of the answer itself: each indexed variable over its subscripts.
#pragma once

#include <string>

#include "bicert/tables.hpp"

namespace bicert::report {

/// A curve over numbers, bars over words, and a heat map for two subscripts or more. The last
/// column has the values. Nothing for a table without subscripts.
std::string picture_of(const ResultTable& table);

/// NaN unless the cell is a number.
double number_in(const TableCell& cell);

}  // namespace bicert::report
