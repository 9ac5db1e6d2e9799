// A name such as shop.order[in] may also be spelt shop_order_in, as the builders and the points and
// certificates of Pyomo models from earlier releases do.
#pragma once

#include <string>
#include <string_view>

#include "model/problem.hpp"

namespace bicert::model {

/// The name with one underscore for each run of characters that a plain name cannot have.
std::string underscored(std::string_view name);

/// Renames each part of `problem` that is the underscored form of the same part of `like`.
void adopt_spelling(Problem& problem, const Problem& like);

}  // namespace bicert::model
