// A reply z, as polynomials in the other variables, made ready for use in the tree: its cut, and
// the conditions under which the follower may choose it.
#pragma once

#include "solve/bnb/context.hpp"

namespace bicert::solver {

struct ReplyRule {
  /// That one side of a row holds at z.
  struct Condition {
    std::size_t row;
    bnb::Form slack;  ///< nonnegative exactly if it does
    /// Mostly it is a bound: `value` as the end of that column on that side.
    int column = bnb::no_column;
    bnb::Side side = bnb::Side::lower;
    bnb::Number value{};
    /// Otherwise this is its slack, exactly.
    bnb::Polynomial general{};
    bool can_branch = true;
  };

  std::vector<bnb::tree::Reply::Entry> entries;
  bnb::Form loss{};  ///< f(x, z) - f(x, y), normalized
  /// Those that do not hold at the root.
  std::vector<Condition> conditions{};
  std::vector<bnb::tree::Reply::Support> supports{};
};

/// Nothing if its cut or a condition is not linear in the columns, or if a row fails everywhere.
std::optional<ReplyRule> make_rule(bnb::Context& at, std::vector<bnb::tree::Reply::Entry> entries);

/// On the whole node.
bool holds(const bnb::Context& at, const ReplyRule::Condition& condition);
/// The factor of its cut. Nothing unless all its conditions hold.
std::optional<bnb::tree::Reply> factor_of(const bnb::Context& at, const ReplyRule& rule);
/// The condition fails in the first child of the step, and holds in the second.
bnb::Branching branching_on(const bnb::Context& at, const ReplyRule::Condition& condition);

/// The reply with those constants, except that each of the rows that is affine in the continuous
/// entries, with constant coefficients, is solved for one. So it keeps them tight as x moves.
std::vector<bnb::tree::Reply::Entry> following(const bnb::tree::Node& node,
                                               const bnb::FollowerPart& part,
                                               std::span<const bnb::Number> constants,
                                               std::vector<std::size_t> rows);

}  // namespace bicert::solver
