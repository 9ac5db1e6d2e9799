// The linear program of the node at a position: the relaxation's rows, and cuts.
#pragma once

#include <climits>
#include <memory>

#include "solve/global/position.hpp"

namespace bicert::solver::global {

/// A product of factors that is nonnegative, or zero, on a node and on all below it.
struct Cut {
  std::string factors;  ///< as in a step
  Form form;            ///< `scale` times the product
  double scale = 1;
  bool is_zero = false;
};
using Cuts = std::vector<std::shared_ptr<const Cut>>;

/// What a node inherits, so that its program starts where its parent's ended.
struct WarmStart {
  Cuts cuts;
  lp::Basis basis;
};

/// A row with its weight in a proof: a cut or, if that is null, a fact.
struct WeightedRow {
  std::shared_ptr<const Cut> cut;
  std::size_t fact;
  double weight;  ///< of the scaled form
};
using Weights = std::vector<WeightedRow>;

/// The relaxation's rows with the node's signs, over free columns with no cost.
lp::LinearProgram program_of(const tree::Node& node, const Relaxation& relaxation);

/// Solves with at most about `max_work`, or `max_pivots`, and counts the work.
lp::Outcome solve_counted(lp::LinearProgram& program, bool primal, double max_work, Work& work,
                          const numeric::Deadline& deadline, int max_pivots = INT_MAX);

class NodeProgram {
 public:
  /// The program holds F above `floor`, so that it is never unbounded. That proves nothing.
  /// No solve takes much more than `max_work`.
  NodeProgram(Position& position, double floor, double max_work, const numeric::Deadline& deadline);

  void load(const WarmStart& start);
  /// Drops the cuts that have long been slack, first.
  WarmStart save();
  void add(Cuts cuts);
  /// Takes over the position's box and signs.
  void update();

  /// Minimizes F.
  lp::Outcome solve();
  /// Pushes an unknown to that side, with F within its range.
  lp::Outcome push(Unknown v, Side side);
  /// The least F after a few steps in a child, or infinity. Afterwards only `solve` is of use.
  double probe_fact(std::size_t fact, const lp::Basis& basis);
  double probe_bound(Unknown v, Side side, double value, const lp::Basis& basis);
  lp::Basis basis() const { return program_.basis(); }
  void set_basis(const lp::Basis& basis) { program_.set_basis(basis); }

  // About the last solve.
  std::span<const double> solution() const { return program_.solution(); }
  bool is_on_floor() const;
  /// The duals, or the proof of infeasibility.
  Weights weights(lp::Outcome outcome) const;
  /// Weights that may show the program infeasible, where those of `weights` did not.
  Weights violation_weights() const;

 private:
  Weights weights_from(const std::vector<double>& values) const;

  void set_bounds(int column);
  void set_sign(std::size_t fact, Sign sign);
  double probe(const lp::Basis& basis);

  Position& at_;
  const Relaxation& relaxation_;
  const int objective_;
  const double floor_, max_work_;
  const numeric::Deadline& deadline_;
  lp::LinearProgram program_;
  Cuts cuts_;
  std::vector<int> idle_;  // by cut: at how many nodes in a row it was slack
};

}  // namespace bicert::solver::global
