// The follower's problem at a fixed x, solved globally as far as a multistart can.
#pragma once

#include "solve/follower/local/follower_model.hpp"
#include "solve/nlp/tolerances.hpp"

namespace bicert::solver::search {

/// A local minimizer of the follower.
struct Reply {
  Vector point;  ///< x and y
  Vector multipliers;
  std::vector<bool> active;  ///< the rows that hold with equality
  double value = 0;
  double tolerance = 0;  ///< values closer than this are a tie
  /// The multipliers grew as they do next to a reply that has none.
  bool lacks_multipliers = false;
};

struct Replies {
  std::vector<Reply> found;  ///< distinct, best first; none if the follower is unbounded
  bool unbounded = false;
  bool undefined = false;  ///< no start was inside the domains

  /// Whether a feasible y with this value is as good as any that was found.
  bool admit(double value) const {
    return !unbounded && (found.empty() || value <= found[0].value + found[0].tolerance);
  }

  /// The same for a reply, which may also be the best one but for rounding.
  bool admit(const Reply& reply) const {
    return admit(reply.value) ||
           (!found.empty() && distance(found[0].point, reply.point) <= accuracy);
  }
};

/// What a reply is worth to the leader.
struct LeaderView {
  double value = 0;      ///< F
  double violation = 0;  ///< of G, beyond rounding
  Indices broken{};      ///< the rows that add to it

  bool is_defined() const { return std::isfinite(value + violation); }
};

enum class Effort : std::uint8_t { quick, thorough };

/// The working memory for one thread.
class Follower {
 public:
  explicit Follower(const FollowerModel& compiled);

  /// The replies at the x of `point`. Its y is the first start, and those of `hints` come next.
  Replies replies(const Vector& point, std::span<const Vector> hints, Effort effort, Random& random,
                  Budget& budget);

  /// Those replies as y of the original problem: best first, and among tied ones the leader's
  /// favourite first.
  std::vector<Vector> ranked_replies(const Vector& point, Effort effort, Random& random,
                                     Budget& budget);

  /// F and the rows of G at a reply, whose added variables of the leader are set to match.
  LeaderView leader_at(Reply& reply);

  /// The local minimizer reached from the y of `point`, if any.
  std::optional<Reply> local_reply(Vector point, Budget& budget);

  /// A point that is known to be a reply. Without multipliers it takes those of a local solve.
  Reply as_reply(Vector point, Vector multipliers, Budget& budget);

  /// f at a point, and the sum of the violations of g there.
  std::pair<double, double> value_and_violation(const Vector& point);

 private:
  std::vector<Vector> promising_starts(const Vector& point, Effort effort, Random& random,
                                       Budget& budget);

  const FollowerModel& model_;
  LocalSolver solver_;
  model::Evaluator<double> values_, leader_;
  Ending ending_ = Ending::undefined;  // of the last local solve
};

}  // namespace bicert::solver::search
