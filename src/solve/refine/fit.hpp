// Multipliers in double precision that balance a gradient, with the right signs.
#pragma once

#include <cstdint>
#include <vector>

#include "numeric/linear/pivoting.hpp"

namespace bicert::solver {

/// Up to this many unknowns, pivots are taken in the order of preference and fits are by least
/// squares, both at a cost that may grow with the third or fourth power.
inline constexpr std::size_t max_small_system = 60;

/// A difference that keeps less than this share of its operands is taken for rounding. It lets a
/// large system show its rank, whatever the sizes of its entries.
inline constexpr double cancellation = 1e-11;

enum class Sign : std::uint8_t {
  free,
  nonnegative,
  positive,  ///< nonnegative, and in a large system positive if there is a choice
};

/// Weights of those signs that make constant + slopes * weights small.
std::vector<double> fit_weights(const numeric::SparseRows& slopes,
                                const std::vector<double>& constant, const std::vector<Sign>& signs,
                                const numeric::Deadline& deadline);

}  // namespace bicert::solver
