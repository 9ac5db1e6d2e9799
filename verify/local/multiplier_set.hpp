// The follower's multipliers at the point, and the rows that they hold tight nearby.
// proofs/local-minimum.md
#pragma once

#include <optional>
#include <vector>

#include "numeric/linear/simplex.hpp"
#include "verify/point/rows.hpp"

namespace bicert::verifier {

/// A row that is active at the point is, at a nearby KKT point, tight or without a multiplier.
enum class Choice { relaxed, tight, released };
using Node = std::vector<Choice>;  ///< one for each active row

class MultiplierSet {
 public:
  /// `unique` says that LLICQ is proved; else the rows have constant y-gradients. `known` is one
  /// multiplier, with a weight for each of the `active` rows.
  MultiplierSet(ExactPoint& point, const std::vector<PlacedRow>& active,
                std::optional<std::vector<Real>> known, bool unique, Budget& budget);

  /// The node that holds every nearby KKT point.
  const Node& root();
  /// Another, which costs no linear program: it only uses `weights`, which are a multiplier.
  Node plain_root(const std::vector<Real>& weights) const;

  /// A multiplier that is zero on the node's released rows.
  numeric::ConeSolution within(const Node& node);

  /// Makes tight the rows that no multiplier of the node can do without. `weights` is one of them.
  void tighten(Node& node, const std::vector<Real>& weights);

 private:
  bool has_no_moving_dependence(ExactPoint& point, const std::vector<PlacedRow>& active);
  void tighten_root_by_any_multiplier();
  const std::vector<bool>& determined();

  numeric::ConeProblem cone_;
  std::optional<std::vector<Real>> known_;
  bool unique_;
  bool any_multiplier_binds_ = false;  // a row with a positive weight in one of them is tight
  Budget& budget_;
  Node root_;
  std::vector<bool> determined_;
};

}  // namespace bicert::verifier
