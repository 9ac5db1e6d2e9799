// The first steps of a tree: the unknowns, the model, the followers' conditions, and what the
// presolvers derive from them. They depend on the problem alone.
#pragma once

#include <set>

#include "solve/bnb/relaxation.hpp"
#include "solve/bnb/statistics.hpp"
#include "solve/bnb/study.hpp"
#include "verify/tree/ledger.hpp"

namespace bicert::solver::bnb {

class Formulation {
 public:
  /// Throws tree::Fault if a tree cannot state the model, and model::LimitError past a limit or
  /// the deadline.
  Formulation(tree::Subject subject, const SearchAdvice& search, bool may_split,
              const numeric::Deadline& deadline);
  /// With the first steps of an earlier tree in the place of the presolvers.
  Formulation(tree::Subject subject, const SearchAdvice& search, std::span<const std::string> steps,
              const numeric::Deadline& deadline);

  tree::Ledger ledger;
  /// It stays where presolving has left it.
  tree::Prover prover;
  std::string first_steps;  ///< as a checkpoint of this formulation begins
  Study study;
  Statistics statistics;
  const numeric::Deadline deadline;
  const bool may_split;

  /// A share of the objective, with the unknowns and facts that no other share has.
  struct Block {
    Unknown target;
    Polynomial objective;
    std::size_t fact;  ///< the target less its value, as last restated
    std::optional<WholeObjective> whole{};
  };
  /// One, whose target is F, unless the model splits.
  std::vector<Block> blocks;
  /// If it does: the fact that makes F the sum of the targets, and the leader's rows across blocks.
  std::size_t sum_of_blocks = 0;
  std::vector<std::size_t> coupling;

  const tree::Node& node() const { return prover.node(); }
  /// In a follower's own problem: whether it is another's variable, or a function of those alone.
  bool is_held(Unknown v) const { return v < is_held_.size() && is_held_[v]; }
  /// -1 for one that is held, or that occurs nowhere.
  int block_of(Unknown v) const { return block_of_[v]; }

  // For presolvers.
  /// Enters the step. Returns whether the verifier accepts it.
  bool take(const tree::Step& step);
  /// A new unknown, which is `whole` if it can be. The last fact is then its own.
  Unknown define(const Polynomial& value);
  /// The fact that the sum gives, in the place of fact k in the relaxation.
  bool restate(std::size_t k, Summands terms);
  void leave_out(std::size_t k) { left_out_.insert(k); }
  bool is_left_out(std::size_t k) const { return left_out_.contains(k); }
  /// The facts before this one state the problem, and those from it on follow from them.
  std::size_t first_derived = 0;
  bool has_strong_duality = false;  ///< as far as it pays
  void set_blocks(std::vector<int> block_of) { block_of_ = std::move(block_of); }

  std::vector<Scope> block_scopes() const;
  /// All that is known, with F as the target.
  Scope whole_scope() const;

 private:
  void state_model();
  void study_it(const SearchAdvice& search);
  int block_of(const Polynomial& p) const;
  void add_columns_for_replies(const FollowerPart& part, Scope& scope) const;

  std::vector<bool> is_held_;
  std::vector<int> block_of_;
  std::set<std::size_t> left_out_;
};

}  // namespace bicert::solver::bnb
