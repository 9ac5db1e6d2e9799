// The model as the step `model` has stated it: where its facts are, and what depends on which entry
// of y. With that index a later step costs no more than the rows that it touches.
#pragma once

#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

struct Statement {
  struct Follower {
    Unknown first = 0, last = 0;  ///< its entries of y, without `last`
    std::size_t first_row = 0, last_row = 0;
    Polynomial objective{};
    std::vector<Unknown> functions{};  ///< those that its f or g evaluate, even if they cancel

    bool owns(Unknown v) const { return first <= v && v < last; }
  };
  /// Where an entry of y occurs in its own follower's problem, directly or through definitions.
  struct Uses {
    std::size_t follower = 0;
    std::vector<std::size_t> rows{}, objective_terms{};
    bool in_function = false;
  };

  std::size_t unknowns = 0;   ///< so many were there
  std::size_t objective = 0;  ///< the fact on F. Those of G follow it
  std::size_t first_row = 0;  ///< the fact -g of row 0. The others follow it
  /// Both are empty in a tree of one follower's own problem.
  std::vector<Follower> followers{};
  std::vector<Uses> uses{};
  Unknown first_y = 0;
  /// By unknown, for those that were there: the entries of y that it depends on, ascending.
  std::vector<std::vector<Unknown>> entries{};

  bool is_y(Unknown v) const { return first_y <= v && v - first_y < uses.size(); }
  const Uses& uses_of(Unknown y) const { return uses[y - first_y]; }
  /// The entries of y that the terms depend on, ascending. Their unknowns were there.
  std::vector<Unknown> entries_of(std::span<const Term> terms) const;
  /// Fills `entries` and `uses`, once the followers and their facts are there.
  void index(const Node& node);
};

/// Of a tree of the bilevel problem, after `model`. Throws Fault otherwise.
const Statement& followers_in(const Node& node);

}  // namespace bicert::verifier::tree
