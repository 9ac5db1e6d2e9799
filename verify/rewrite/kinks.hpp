// Smooth problems in place of one with abs, min and max. proofs/kinks.md
#pragma once

#include <array>
#include <optional>

#include "model/problem.hpp"
#include "numeric/interval.hpp"

namespace bicert::verifier {

/// Whether the node is abs, min or max of something that varies.
bool is_kink(const model::Graph& graph, model::Expr e);

/// The two expressions of which a kink is one.
std::array<model::Expr, 2> sides_of(model::Graph& graph, model::Expr kink);

/// The objective and then the rows.
std::vector<model::Expr> functions_of(const model::Level& level);

/// The problem with a variable in place of each kink that its level only wants smaller (max, abs)
/// or larger (min). A level's new variables and rows follow its own.
struct Lifting {
  struct Added {
    std::size_t variable;             ///< in the lifted problem
    model::Expr kink;                 ///< in the original
    std::array<model::Expr, 2> rows;  ///< each <= 0; one is zero if the variable equals the kink
  };
  model::Problem problem;
  std::vector<Added> added;
  /// Where each of x, y and, with duals, the multipliers is in the lifted problem.
  std::vector<std::size_t> places;
  /// The values of x for which the two followers are proved to agree.
  std::vector<numeric::Interval> valid_for;
};

/// Nothing if no kink can be lifted.
std::optional<Lifting> lift_kinks(const model::Problem& problem);

/// The problem with each of `kinks`, which ascend, replaced by the side that its bit of `choice`
/// names, and a row that says so. The row is the follower's if the follower has the kink and it
/// depends on y.
model::Problem piece_of_kinks(const model::Problem& problem, std::span<const model::Expr> kinks,
                              unsigned choice);

}  // namespace bicert::verifier
