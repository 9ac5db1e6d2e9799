// The followers' replies, for one worker. The engine itself finds them, on the follower's own
// problem and without recording. They are kept by the values that they answer, in a pool that tasks
// hand on.
#pragma once

#include <map>

#include "solve/bnb/engine.hpp"
#include "solve/follower/directions.hpp"
#include "solve/follower/reply_rule.hpp"

namespace bicert::solver {

struct KnownReply {
  int part;
  /// The part's parameters that it answers; for a direction, the step.
  std::vector<double> key;
  bool is_direction = false;
  bool is_best = false;     ///< the search for it has ended
  std::vector<double> z{};  ///< by entry; empty if none was found
  std::vector<ReplyRule> rules{};
  bool drops_what_is_forbidden = false;  ///< and so holds for every x
};

class Replies {
 public:
  explicit Replies(bnb::Context& context) : at_(context) {}

  /// Whether the part's entries are a best reply, at these values of the columns.
  bool is_best(int part, std::span<const double> values);

  /// Whether the LP's solution is whole in the part's parameters, so that it has a reply.
  bool is_settled(int part) const;
  /// Looks for a reply that is better than the LP's solution. Returns whether the pool has grown.
  bool learn(int part);

  /// A reply that is better than the LP's solution, and open to the follower there.
  struct Violated {
    std::shared_ptr<const KnownReply> reply;
    const ReplyRule* rule;
    int open_conditions;  ///< those that do not hold on the whole node
    double loss;
    bool can_branch;
  };
  /// From the recent ones in the pool: those with the fewest open conditions first.
  std::vector<Violated> violated(int part);
  void note_use(const Violated& used) { at_.known.replies.push_back(used.reply); }

 private:
  std::shared_ptr<const KnownReply> find(int part, const std::vector<double>& key,
                                         bool is_direction) const;
  /// The best reply at those values. It is solved for unless the pool has it.
  std::shared_ptr<const KnownReply> answer(int part, std::span<const double> values);
  void solve(KnownReply& reply, std::span<const double> values);
  void add_rules(KnownReply& reply);
  /// A reply for a follower who may drop what is forbidden, also at a fractional x.
  bool add_packing(int part);
  bool add_direction(int part, std::vector<double> step);
  std::vector<double> with_reply(const KnownReply& reply, std::span<const double> values) const;

  bnb::Context& at_;
  // By part.
  std::map<int, bnb::Engine> engines_;
  std::map<int, Directions> directions_;
  std::map<int, std::vector<double>> last_;
};

}  // namespace bicert::solver
