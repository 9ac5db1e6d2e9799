// The exact point of a problem with several followers or integer ones, and each part of its
// feasibility by itself. proofs/followers.md
#pragma once

#include <optional>

#include "verify/game/stored_replies.hpp"
#include "verify/judge.hpp"
#include "verify/point/exact_point.hpp"
#include "verify/rewrite/followers.hpp"

namespace bicert::verifier {

class GamePoint {
 public:
  /// Proves that the witness defines a point; unless `fault()` is empty, nothing else may be used.
  GamePoint(const model::Problem& problem, const Witness& witness, const Request& request);
  GamePoint(const GamePoint&) = delete;
  GamePoint& operator=(const GamePoint&) = delete;

  const std::string& fault() const { return fault_; }

  /// Whether those rows hold. They are numbered within their level.
  Verdict leader_rows_hold(const std::vector<std::size_t>& rows);
  Verdict follower_rows_hold(std::size_t follower, std::size_t first, std::size_t count);
  /// Whether the integer variables of the level are whole. They begin at coordinate `first`.
  Verdict integers_hold(const model::Level& level, std::size_t first) const;

  /// Whether the follower's part is whole, meets its rows, and has a value.
  Verdict is_open(std::size_t follower);
  /// Whether it is that and a best reply, and with duals has the witness's multipliers.
  Verdict is_best_reply(std::size_t follower);
  /// `bilevel_feasible`.
  Verdict is_feasible();
  /// The two local verdicts of the fixed problem at a feasible point, if its followers interact.
  Verdicts local_minima();

  /// Gives the findings the enclosure, F and the searches that were used.
  void describe(Findings& findings);

 private:
  Verdict check_rows(std::span<const model::Row> rows);
  Verdict by_view(std::size_t follower);

  const model::Problem& problem_;
  const Witness& witness_;
  const Request& request_;
  FixedIntegers fixed_;
  Witness inner_;
  model::Problem held_;  // `fixed_.problem` with the integers written in
  std::optional<model::Problem> sum_;
  std::unique_ptr<ExactPoint> point_;
  std::unique_ptr<StoredReplies> stored_;
  std::string fault_;
  Searches searches_;
};

}  // namespace bicert::verifier
