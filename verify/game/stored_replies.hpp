// What a witness stores for each follower, put to the test: trees that leave it no better reply,
// and a rival reply. proofs/followers.md
#pragma once

#include <map>
#include <optional>

#include "model/problem.hpp"
#include "verify/point/values.hpp"
#include "verify/tree/bound.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// Why the witness's entries for the followers do not fit the problem, or nothing.
std::string find_stray_follower(const model::Problem& problem, const Witness& witness);

class StoredReplies {
 public:
  /// The witness defines a point, and has no stray follower.
  StoredReplies(const model::Problem& problem, const Witness& witness,
                const numeric::Deadline& deadline);

  /// A refutation, if the stored rival is feasible and better.
  std::optional<Verdict> by_rival(std::size_t follower);
  /// A refutation of `unique_reply`, if it is another feasible reply with the same value.
  std::optional<Verdict> by_tie(std::size_t follower);

  /// Whether no feasible reply is better. It does not say that the follower's own is feasible.
  Verdict by_tree(std::size_t follower);
  /// The same among the replies with other integer entries; with `strict`, that each is worse.
  Verdict by_other_tree(std::size_t follower, bool strict);

  /// Restates a refutation whose `reply` has the continuous entries of that follower or, without
  /// one, of all: with the integer entries, and with the name of a follower who gains.
  Verdict with_deviator(Verdict verdict, std::optional<std::size_t> follower);
  /// All of y, with these in place of the continuous entries.
  std::vector<NamedValue> whole_reply(const std::vector<NamedValue>& continuous) const;

 private:
  const FollowerWitness& stored(std::size_t follower) const;
  std::vector<Real> with_rival(std::size_t follower) const;
  std::optional<Real> gain_of_rival(std::size_t follower);
  std::optional<std::vector<Rational>> rationals(std::size_t follower, bool own_too) const;
  Verdict replayed(std::size_t follower, const std::function<Bound()>& replay, Bound& bound) const;
  Bound replay_minimizers(std::span<const Rational> point) const;
  Verdict deviation(std::size_t follower, const std::vector<Real>& point, const Real& gain) const;

  const model::Problem& problem_;
  const Witness& witness_;
  numeric::Deadline deadline_;
  std::vector<Real> point_;  // x and y
  Values values_;
  std::map<std::size_t, Verdict> by_tree_;
  std::map<std::size_t, Bound> other_bounds_;
};

}  // namespace bicert::verifier
