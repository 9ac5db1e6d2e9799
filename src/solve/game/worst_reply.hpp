// The value of one choice of the pessimistic leader: the replies of the real follower and of the
// adversaries at that x, as an exact point of the game.
#pragma once

#include "solve/game/rational_game.hpp"
#include "solve/refine/certify.hpp"
#include "verify/rewrite/pessimistic.hpp"

namespace bicert::solver {

class WorstReplies {
 public:
  /// `problem` must outlive it.
  WorstReplies(const model::Problem& problem, const Rational& slack, CertifyOptions options);

  const model::Problem& game() const { return game_.problem; }
  const verifier::PessimisticGame& parts() const { return game_; }

  /// The verdict at x, or next to it if x is not exact, with a worst reply. y is a guess.
  Certified at(const model::Point& start);
  /// The verdict on x and y as they are, or within the radius.
  Certified at_given(const model::Point& given);
  /// The pessimistic verdict on a witness of the game or, without a slack, of the problem.
  Certified judged(verifier::Witness witness) const;

 private:
  model::Point replies_at(const model::Point& start, bool keeps_y);
  void improve(std::size_t follower, std::vector<Rational>& point);
  Certified from_game(Certified certified) const;

  const model::Problem& problem_;
  const Rational slack_;
  const CertifyOptions options_;
  const verifier::PessimisticGame game_;
  const verifier::FixedIntegers fixed_;
  RationalGame at_rationals_;
  bool has_rounded_reply_ = false;  // in the last `replies_at`
};

}  // namespace bicert::solver
