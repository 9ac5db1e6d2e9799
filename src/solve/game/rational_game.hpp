// What each follower faces at a rational point, and whether its KKT conditions settle it there.
#pragma once

#include <optional>
#include <span>

#include "numeric/deadline.hpp"
#include "verify/game/view.hpp"
#include "verify/point/values.hpp"
#include "verify/rewrite/followers.hpp"

namespace bicert::solver {

using numeric::Rational;

class RationalGame {
 public:
  /// `fixed` must outlive it.
  RationalGame(const verifier::FixedIntegers& fixed, const numeric::Deadline& deadline);

  /// x and y, in the order of the original problem.
  void move_to(std::span<const Rational> point);

  /// The follower's problem in its continuous entries, with all else written in.
  verifier::FollowerView view(std::size_t follower);

  struct Conditions {
    /// One for each of its rows. Nothing if its part is infeasible or no KKT point, or if they are
    /// irrational.
    std::optional<std::vector<Rational>> multipliers;
    /// With them its Lagrangian is convex everywhere, so its continuous entries are best.
    bool suffice = false;
  };
  Conditions conditions(std::size_t follower);

 private:
  const verifier::FixedIntegers& fixed_;
  numeric::Deadline deadline_;
  verifier::Equations catalogue_;
  verifier::Witness witness_;
};

/// The value of an expression at x and y, exactly if it is rational. Multipliers may follow them.
verifier::Values values_at(const model::Problem& problem, std::span<const Rational> point);

/// The point that a witness begins with, or its centre. It has multipliers if the witness has.
model::Point centre_of(const model::Problem& problem, const verifier::Witness& witness);

/// Whether the level's rows are proved to hold.
bool rows_hold_at(const model::Level& level, verifier::Values& values);

/// Whether the level's objective and rows are polynomials.
bool is_polynomial(const model::Graph& graph, const model::Level& level);

}  // namespace bicert::solver
