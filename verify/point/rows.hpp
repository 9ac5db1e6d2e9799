// What holds for constraints at the exact point: feasibility and linear independence.
#pragma once

#include <string>
#include <vector>

#include "verify/point/exact_point.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// One constraint at one place.
struct PlacedRow {
  std::string name;
  std::size_t index;  ///< among its level's rows
  Expr value;
  bool equality;  ///< as written
  Role role;      ///< after merging
};

std::vector<PlacedRow> leader_rows(ExactPoint& point);
std::vector<PlacedRow> follower_rows(ExactPoint& point, const Reply& reply);

/// Whether every row is defined and holds. A refutation gives the `violation`.
Verdict rows_hold(ExactPoint& point, const std::vector<PlacedRow>& rows);

/// Whether the gradients of the equalities and the active inequalities are linearly independent.
Verdict independent_gradients(ExactPoint& point, const std::vector<PlacedRow>& rows,
                              const Columns& columns);

/// Whether the row is proved negative on a whole neighbourhood of the point.
bool stays_inactive(ExactPoint& point, const PlacedRow& row);

/// The nonzero entries of a vector, by name.
std::vector<NamedValue> describe(const Row& vector, const std::vector<std::string>& names);

std::vector<std::string> names_of(const model::Level& level, const std::string& suffix = "");

}  // namespace bicert::verifier
