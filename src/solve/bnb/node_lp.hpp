// The LP of the current node: the relaxation's rows on the domain's box, and the active cuts. It
// lives as long as its worker, and keeps its factorization from a node to its first child.
#pragma once

#include "solve/bnb/cut_pool.hpp"
#include "solve/lp/linear_program.hpp"

namespace bicert::solver::bnb {

/// What a node inherits, so that its LP starts where its parent's ended.
struct WarmStart {
  CutPool cuts;
  lp::Basis basis;
};

/// A row with its weight in a proof: a cut or, if that is null, a fact of the relaxation.
struct WeightedRow {
  const Cut* cut;
  int fact;
  double weight;  ///< of the scaled form
};
using Weights = std::vector<WeightedRow>;

/// The relaxation's rows with their first signs, over free columns with no cost.
lp::LinearProgram program_of(const Relaxation& relaxation);
/// Solves within about `max_work`, and adds what it took to `work`.
lp::Outcome solve_counted(lp::LinearProgram& program, bool primal, double& work,
                          const numeric::Deadline& deadline, double max_work = infinity,
                          double max_value = infinity);

class NodeLp {
 public:
  NodeLp(const Relaxation& relaxation, Domain& domain);

  numeric::Deadline deadline;
  double max_work = infinity;  ///< of one solve
  /// The LP holds the target above this, so that it is never unbounded. That proves nothing.
  double floor = -infinity;

  void load(const WarmStart& start);
  /// For the root of another subproblem: keeps the basis, and the cuts that hold there too.
  void carry_over();
  /// With no cuts, and a basis that depends on nothing.
  void reset();
  /// Ages the cuts, first.
  WarmStart save();
  void add(const Cuts& cuts);
  CutPool& pool() { return pool_; }
  const CutPool& pool() const { return pool_; }

  /// Minimizes the target on the domain as it is now. It may stop once it is past `max_value`.
  lp::Outcome solve(double max_value = infinity);
  /// Pushes an unknown to that side, with the target within its range.
  lp::Outcome push(int column, Side side);
  /// The least value after a few pivots in that child, or infinity. The last solve stays as it is.
  double probe(const tree::Branch& branch, int child, double max_value);

  // About the last solve.
  lp::LinearProgram& program() { return program_; }
  std::span<const double> solution() const { return program_.solution(); }
  double value() const { return solution()[relaxation_.target]; }
  bool is_on_floor() const { return program_.place(relaxation_.target) != lp::Place::basic; }
  /// The duals or, after `infeasible`, the Farkas proof.
  Weights weights(lp::Outcome outcome) const;
  Weights weights_from(std::span<const double> by_row) const;
  /// Of a row of the LP.
  const Form& form(int row) const;
  bool is_equation(int row) const;

 private:
  void set_bounds(int column);
  void set_sign(int fact);
  void update();
  void add_rows(std::span<const CutPool::Aged> cuts);

  const Relaxation& relaxation_;
  Domain& domain_;
  lp::LinearProgram program_;
  CutPool pool_;
};

}  // namespace bicert::solver::bnb
