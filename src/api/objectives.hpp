// The objectives and the duals at an exact point, right to the last digit of a double.
#pragma once

#include "api/internal.hpp"

namespace bicert {

/// Sets F and f, or each follower's objective, in the sense written, and the defined variables.
/// With `digits`, F and f also get up to that many.
void set_objectives(Point& point, const Model& model, const solver::Certified& certified,
                    int digits);
/// The same in doubles, from the numbers that the point has.
void set_objectives(Point& point, const Model& model);
/// The same at an iterate of more than double precision.
void set_objectives(Point& point, const Model& model, const model::Point& at, int digits);

/// Sets `duals` from the follower's multipliers, if there is one for each row.
void set_duals(Point& point, const model::Problem& problem,
               const std::vector<numeric::Rational>& multipliers);

/// The follower's multipliers at y; none if the point has none.
std::vector<numeric::Rational> multipliers_of(const model::Problem& problem,
                                              const solver::Certified& certified);

/// Whether the nearest double has lost the value's leading digits, by underflow or overflow.
bool is_past_doubles(const numeric::Rational& value);

/// The significant digits that tell any two doubles apart.
inline constexpr int double_digits = 17;

}  // namespace bicert
