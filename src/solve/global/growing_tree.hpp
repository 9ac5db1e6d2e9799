// A run's tree: new, or merged from those of earlier runs. No bound that one of them proves is
// lost.
#pragma once

#include "solve/bnb/tree_search.hpp"
#include "solve/global/global.hpp"
#include "solve/global/point_search.hpp"

namespace bicert::solver::global {

/// Seconds past the deadline for checking an earlier tree, whose bound is then proved at once.
inline constexpr double reading_grace = 0.5;

class GrowingTree {
 public:
  /// Throws what bnb::Formulation does.
  GrowingTree(const model::Problem& problem, const PointSearch& points, const GlobalOptions& asked,
              const BilevelOptions& options, const numeric::Deadline& deadline);

  /// Checks the trees of `asked.from`, and goes on from them. `best` is F at the best point so far.
  /// Throws model::InputError if one has a false step.
  void resume(double best, std::vector<std::string>& notices);
  /// Starts the tree again, since it has given up points for an incumbent that did not stand.
  void start_again();
  /// For a model whose LP is too large: what propagation alone proves.
  void propagate_root();

  const bnb::Formulation& model() const { return *model_; }
  bnb::TreeSearch& search() { return *search_; }

  /// The best bound that is proved, and its tree. With `consume` the search ends.
  void state_claims(GlobalResult& result, bool consume);

 private:
  void begin_search();
  /// For a tree that no ledger takes.
  void keep_if_valid(const verifier::GlobalClaims& claims, std::vector<std::string>& notices);
  /// Whether the merged ledger can go on. It may take the place of the formulation.
  bool adopt(bnb::tree::Ledger& merged);

  const model::Problem& problem_;
  const PointSearch& points_;
  const GlobalOptions& asked_;
  const BilevelOptions& options_;
  std::unique_ptr<bnb::Formulation> model_;
  /// The earlier runs' tree: one that goes on, or one that is only kept.
  std::unique_ptr<bnb::tree::Ledger> resumed_, kept_;
  verifier::GlobalClaims finished_;  // the best of those that no ledger takes
  bool is_cut_short_ = false;        // the time did not suffice to check it
  std::unique_ptr<bnb::TreeSearch> search_;
};

/// For a run that has no tree of its own: hands on the best of `asked.from`, unchecked.
void keep_unchecked(const GlobalOptions& asked, GlobalResult& result);

}  // namespace bicert::solver::global
