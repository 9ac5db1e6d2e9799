// What closes a box of replies, and the replay of a stored run. proofs/branch-and-bound.md
#pragma once

#include "verify/follower/exclusion.hpp"
#include "verify/follower/lower_bound.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// Whether the feasible `reply` is a global minimizer of the follower. No anchor has a lower
/// objective. With `strict`, whether it is the only one; then it is the only anchor, if any.
struct Question {
  Follower& follower;
  Reply reply;
  std::vector<Anchor> anchors;
  bool strict = false;
};

/// Each function keeps every rival: a better reply, or with `strict` another one that is as good.
class Boxes {
 public:
  Boxes(const Question& question, Budget& budget);

  /// A box that holds every rival; nothing if there is none.
  std::optional<Box> root();
  /// Closes the boxes inside this one from now on, if it is proved to hold no rival.
  bool exclude(std::size_t anchor, const Box& box);
  /// Shrinks the box, and bounds the objective on it from below. Nothing if it holds no rival.
  std::optional<double> examine(Box& box);
  /// The refutation, if the middle of the box is a better reply.
  std::optional<Verdict> try_as_reply(Box box);
  /// The verdict when no box is left.
  Verdict all_closed() const;

  const LowerBounds& bounds() const { return bounds_; }
  std::size_t exclusions() const { return excluded_.size(); }
  std::size_t examined() const { return examined_; }

 private:
  bool is_out_of_reach(double lower) const;

  const Question& question_;
  Budget& budget_;
  LowerBounds bounds_;
  BoxProgram program_;
  std::vector<Interval> ranges_;
  std::vector<Box> excluded_;
  std::size_t examined_ = 0;
};

/// Steps "exclude ANCHOR LOW HIGH ...", "reply VALUE ...", "split VARIABLE AT" and "leaf".
Verdict replay_boxes(const Question& question, const std::vector<std::string>& steps);

/// The refutation by a feasible reply whose objective is lower by `gain`.
Verdict refuted_by_reply(const model::Problem& problem, const std::vector<Real>& reply,
                         const Real& gain);

}  // namespace bicert::verifier
