// What the expressions say about a model, and the route that follows from it. `study_model` is the
// one place that chooses; the parts of the engine only read its answer.
#pragma once

#include <functional>

#include "solve/bnb/numbers.hpp"

namespace bicert::solver {
class FollowerPrograms;
}

namespace bicert::solver::bnb {

/// Entries of one follower that share no row and no term of f with its other entries.
struct FollowerPart {
  /// Of f in the continuous entries. All but `other` also have rows that are affine in them.
  enum class Shape : std::uint8_t { linear, strictly_convex, convex, other };
  enum class Comparison : std::uint8_t {
    none,       ///< its optimality conditions say all
    helpful,    ///< they do, but replies cut off more
    by_engine,  ///< only a comparison with the best reply makes a point feasible
    by_search,  ///< likewise, and the local search finds that reply
  };

  std::size_t follower = 0;
  std::vector<Unknown> entries{};
  std::vector<std::size_t> rows{};
  Polynomial objective{};
  std::vector<Unknown> parameters{};  ///< the other variables that occur in it, ascending
  bool has_integers = false, has_continuous = false;
  bool is_polynomial = true;    ///< in its entries, so that a reply gives a cut
  bool has_linear_rows = true;  ///< in all variables
  bool has_affine_rows = true;  ///< in its continuous entries
  Shape shape = Shape::linear;
  Comparison replies = Comparison::none;
};

struct Study {
  /// After the step `model`. Presolving adds to it.
  const tree::Node* node = nullptr;
  /// None in a follower's own problem.
  std::vector<FollowerPart> parts{};
  std::vector<int> part_of{};  ///< by entry of y

  bool states_conditions = false;
  /// A solution of the LP may be taken as a point, once it meets the facts and the replies.
  /// Otherwise a tolerance could hide too much, and all points come from the local search.
  bool trusts_solutions = true;
  /// All is linear but the leader's objective, and the followers are linear programs.
  bool is_linear = false;
  /// The leader decides among few enough whole numbers, or by switches, that fixing them is better
  /// than branching on complementarities.
  bool integers_first = false;
  /// Large and strictly convex followers, whose replies a few unknowns settle.
  bool may_have_ties = false;

  // What presolving has added.
  /// Unknowns that stand for the part of a row without its own entries, and for its slack.
  struct RowUnknown {
    Unknown v;
    std::size_t fact;
  };
  std::vector<std::vector<RowUnknown>> row_unknowns{};  ///< by row
  std::vector<Unknown> ties{};                          ///< those few unknowns
  std::vector<std::size_t> stationarity{};              ///< the fact, by entry of y

  const FollowerPrograms* programs = nullptr;

  bool uses_replies() const;
  bool has_replies(FollowerPart::Comparison kind) const;
};

/// What the local search can add, if there is one for this problem.
struct SearchAdvice {
  bool exists = false;
  /// It is asked only if the polynomials leave that open, since the answer takes time.
  std::function<bool()> follower_seems_convex{};
};

/// The node must outlive the study.
Study study_model(const tree::Node& node, const SearchAdvice& search);

/// Those of x and y that the terms depend on, directly or through definitions, ascending.
std::vector<Unknown> variables_in(const tree::Node& node, std::span<const tree::Term> terms);

}  // namespace bicert::solver::bnb
