// What a part sees: the current node, and what the search knew when this task began.
#pragma once

#include "solve/bnb/goal.hpp"
#include "solve/bnb/node_lp.hpp"
#include "solve/bnb/parts.hpp"
#include "solve/bnb/pseudo_costs.hpp"
#include "solve/nlp/sampling.hpp"

namespace bicert::solver {
class Replies;
struct KnownReply;
}  // namespace bicert::solver

namespace bicert::solver::bnb {

/// The local search, in terms of all of x, y and w. Its answers depend on their arguments alone.
class Oracle {
 public:
  virtual ~Oracle() = default;
  /// A feasible point that a descent from there reaches, or nothing. It adds to `work`.
  virtual std::vector<double> descend(std::span<const double> point, double& work) const = 0;
  /// The follower's local minimizers at that x, best first.
  virtual std::vector<std::vector<double>> replies(std::span<const double> point) const = 0;
};

/// One problem for the engine. All that it refers to is immutable while the engine runs.
struct Setup {
  const Relaxation& relaxation;
  const Study& study;
  Toolbox tools;
  const Oracle* oracle = nullptr;
  /// With an oracle: x, y and w, for the entries that have no column.
  const std::vector<double>* surroundings = nullptr;
};

/// What tasks hand on to later ones.
struct Knowledge {
  PseudoCosts costs{};
  std::vector<std::shared_ptr<const KnownReply>> replies{};  ///< the latest last
  std::vector<std::array<double, 2>> root_box{};  ///< the measure of each unknown's range
  /// The value of the last incumbent that no single move improves.
  double locally_optimal = infinity;
};

struct Context {
  explicit Context(const Setup& given);
  ~Context();
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  const Setup& setup;
  const Relaxation& relaxation;
  const Study& study;
  std::vector<int> parts;  ///< of the followers, as far as they lie in this relaxation

  Domain domain;
  NodeLp lp;
  int depth = 0;
  int round = 0;           ///< of cuts at this node
  bool is_solved = false;  ///< the LP has a solution for this node

  Goal goal;
  Knowledge known;
  std::vector<PseudoCosts::Observation> observations;
  search::Random random{0};
  numeric::Deadline deadline;

  std::span<const double> solution() const { return lp.solution(); }
  bool records() const { return domain.prover() != nullptr; }
  bool is_closed() const;
  /// How far a member of a pair is from zero at the solution.
  double breach(int fact) const;
  /// Whether the solution is whole where it must be; and whether it meets every pair too.
  bool is_integral() const;
  bool is_complementary() const;
  void observe(const Branching& branching, int child, double gain);

  /// Makes it the incumbent if it is better and, with its integers rounded, feasible.
  bool offer(std::span<const double> values);
  /// A point that is known to be feasible.
  bool accept(std::vector<double> values);
  /// For the oracle: x, y and w at these values of the columns.
  std::vector<double> whole_point(std::span<const double> values) const;

  Replies& replies();
  void forget_replies();

 private:
  std::unique_ptr<Replies> replies_;
};

}  // namespace bicert::solver::bnb
