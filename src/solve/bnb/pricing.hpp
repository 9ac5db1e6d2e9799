// Prices for a few coupling rows, by column generation (Dantzig and Wolfe, 1960). A master LP mixes
// the blocks' points so far, and its duals are the next prices, at which each block is solved
// again. Nothing here is recorded: the best prices then go into one lemma for each block.
#pragma once

#include "solve/bnb/engine.hpp"
#include "solve/bnb/formulation.hpp"

namespace bicert::solver::bnb {

class Pricing {
 public:
  /// Both must outlive it.
  Pricing(const Formulation& model, const std::vector<Scope>& blocks);

  /// Each block's part of x, y and w becomes a column of the master.
  void add_point(std::span<const double> point, std::span<const double> block_values);
  /// The prover is at an open vertex, and is left as it was. Returns whether prices raise the bound
  /// above `unpriced`, the sum of the blocks' bounds without them.
  bool search(tree::Prover& prover, double unpriced, double work,
              const numeric::Deadline& deadline);

  /// Defines the block's priced share at the prover's vertex, without committing the step.
  Scope priced_scope(tree::Prover& prover, std::size_t block) const;
  /// Puts in the points that the master does not mix with others. Returns which blocks those are.
  std::vector<bool> pure_blocks(std::vector<double>& point) const;
  const PartStatistics& statistics() const { return statistics_; }

 private:
  struct Column {
    std::size_t block;
    double value;
    std::vector<std::pair<Unknown, double>> point;
    double weight = 0;  // in the master's solution
  };
  double activity(const Column& column, std::size_t row) const;
  /// Sets the prices, none larger than `reach`. Returns the master's value, or NaN.
  double solve_master(double reach, const numeric::Deadline& deadline);
  /// Adds a column for each block. Returns the Lagrangian bound.
  double solve_blocks(tree::Prover& prover, const numeric::Deadline& deadline);

  const Formulation& model_;
  const std::vector<Scope>& blocks_;
  std::vector<std::vector<Polynomial>> shares_;  // by block and coupling row
  std::vector<Column> columns_;
  std::vector<Number> prices_;
  PartStatistics statistics_{"pricing"};
};

}  // namespace bicert::solver::bnb
