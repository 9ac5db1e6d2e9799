// When the pessimistic leader's game says what it should: F and G must be defined at every reply
// that counts, and for a bound the adversaries' maxima must be attained. proofs/pessimistic.md
#pragma once

#include <span>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "numeric/interval.hpp"

namespace bicert::verifier {

/// The highest degree of the functions in the variables that `varies` picks, or 3 for whatever is
/// no polynomial of a lower degree in them.
int degree_in(const model::Graph& graph, const std::vector<model::Expr>& functions,
              const std::function<bool(std::size_t)>& varies);

/// Whether, at each x of that box, F and each row of G is defined at all feasible replies or none.
bool leader_is_defined_at_replies(const model::Problem& problem,
                                  std::span<const numeric::Interval> x,
                                  const numeric::Deadline& deadline);

/// Whether it is proved that, at each x that is feasible for the pessimistic leader, F and each row
/// of G take their highest and lowest values among the replies that count, as far as those are
/// finite.
bool worst_replies_exist(const model::Problem& problem, const numeric::Deadline& deadline);

/// Whether it is proved that the only follower has a best reply wherever it has a reply, at each x
/// that meets the leader's rows which are free of y.
bool best_reply_exists(const model::Problem& problem, const numeric::Deadline& deadline);

}  // namespace bicert::verifier
