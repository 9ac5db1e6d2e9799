// The side of a run that finds and proves points, behind one interface: for one continuous follower
// the local search, and for integer followers and games the tree's incumbents.
#pragma once

#include "solve/bnb/context.hpp"
#include "solve/search/local_search.hpp"

namespace bicert::solver::bnb {
class Formulation;
}

namespace bicert::solver::global {

class PointSearch {
 public:
  virtual ~PointSearch() = default;

  /// For at most that share of the time that is left. `on_better` gets each new best F.
  virtual void look_around(Breadth breadth, double share,
                           const std::function<void(double)>& on_better) = 0;
  /// Unless it is known to be feasible it is only a start.
  virtual void offer(const Candidate& point, bool is_feasible) = 0;
  /// After `finish` it may be worse than before, since points that are refuted are dropped.
  virtual std::optional<Candidate> best() const = 0;
  /// The best point, if it is proved feasible in time.
  virtual std::optional<Candidate> prove_best(const numeric::Deadline& deadline,
                                              bool feasibility_only) = 0;
  /// With `brief` the local verdicts get little work, since a tree is about to settle them.
  virtual BilevelResult finish(bool brief) = 0;

  /// F fell without bound along feasible points; and a bound shows that it does not.
  virtual bool seems_unbounded() const { return false; }
  virtual void note_bounded() {}

  /// What it can do for the tree, and the tree's facts for it. They must outlive its use.
  virtual bnb::SearchAdvice advice() const { return {}; }
  virtual const bnb::Oracle* oracle() const { return nullptr; }
  virtual void use(const bnb::Formulation* /*model*/) {}
};

/// The problem must outlive it.
std::unique_ptr<PointSearch> make_point_search(const model::Problem& problem,
                                               const BilevelOptions& options);
std::unique_ptr<PointSearch> make_discrete_search(const model::Problem& problem,
                                                  const BilevelOptions& options);

/// x, y and the multipliers in one vector, with zeros for those that it lacks; and back.
std::vector<double> joined(const model::Problem& problem, const Candidate& point);
Candidate split(const model::Problem& problem, std::span<const double> point);

}  // namespace bicert::solver::global
