// Problems with fewer or simpler followers, on which the proofs for one continuous follower run.
// proofs/followers.md
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/problem.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

/// Whether no follower's objective or rows mention a variable of another.
bool followers_are_independent(const model::Problem& problem);

/// One follower with all the variables and rows, in their order, who minimizes the sum of the
/// objectives. It is the same problem only if the followers are independent.
model::Problem sum_of_followers(const model::Problem& problem);

/// That problem, if they are.
std::optional<model::Problem> added_up(const model::Problem& problem);

/// The problem in which the leader chooses the followers' integer variables too. They follow x.
struct FixedIntegers {
  explicit FixedIntegers(const model::Problem& original);

  model::Problem problem;
  /// Where each entry of x and y is in `problem`. Multipliers keep their places.
  std::vector<std::size_t> places;

  /// A witness lists x and y in the order of the original. This is the same in that of `problem`,
  /// without what it stores for each follower.
  Witness moved_in(const Witness& witness) const;
  /// The same for x and y, and whatever follows them.
  std::vector<Rational> moved_in(const std::vector<Rational>& point) const;
  /// The way back.
  Witness moved_out(const Witness& witness) const;
};

/// The problem with one more row for that follower, which says that its integer entries are not
/// all those of `point`. That is x and y.
model::Problem with_other_integers(const model::Problem& problem, std::size_t follower,
                                   std::span<const Rational> point);

/// The problem of a leader who minimizes the only follower's f, with rows that hold x at `point`.
model::Problem over_minimizers(const model::Problem& problem, std::span<const Rational> point);

}  // namespace bicert::verifier
