// What others need to know of how the graph simplifies.
#pragma once

#include <cstddef>

namespace bicert::model {

/// Longer sums stay shared as one operand, so that building a sum term by term is not quadratic.
inline constexpr std::size_t longest_flattened = 12;

}  // namespace bicert::model
