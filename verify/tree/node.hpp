// What is known at a node of a tree: a box, facts and pairs. proofs/tree/README.md
#pragma once

#include <array>
#include <optional>

#include "model/problem.hpp"
#include "verify/tree/bound.hpp"
#include "verify/tree/polynomial.hpp"

namespace bicert::verifier::tree {

struct Range {
  Bound low, high = Bound::infinite();
};

enum class Side : std::uint8_t { lower, upper };

/// What is known of a polynomial at every point of the node.
enum class Sign : std::uint8_t { any, nonnegative, zero };

struct Fact {
  Polynomial value;
  Sign sign;
};

/// Two facts of which at least one is zero at each point.
using Pair = std::array<std::size_t, 2>;

enum class Function : std::uint8_t {
  none,  ///< a variable, a multiplier or F
  sum,
  name,  ///< a sum that also stands for its polynomial as the base of a power
  pi,
  exp,
  log,
  inverse,
  power,
  sin,
  cos,
  tan,
  atan,
  tanh,
  abs,
};

/// The value of an unknown in terms of earlier ones.
struct Definition {
  Function function = Function::none;
  Polynomial sum{};
  Unknown argument = 0;  ///< from `exp` on
  Rational exponent{};

  bool is_sum() const { return function == Function::sum || function == Function::name; }
  bool has_argument() const { return function >= Function::exp; }
  friend bool operator<(const Definition& a, const Definition& b) {
    return std::tie(a.function, a.argument, a.exponent, a.sum) <
           std::tie(b.function, b.argument, b.exponent, b.sum);
  }
};

/// The follower's functions, once the model is stated.
struct FollowerForm {
  Polynomial objective;
  std::vector<std::size_t> rows;   ///< the facts -g
  std::vector<Unknown> functions;  ///< those that f or g evaluate, even if they cancel
};

class Node {
 public:
  /// The unknowns are x, y, w and F, with no bounds and no facts. The problem must outlive it.
  explicit Node(const model::Problem& problem);

  Algebra algebra;
  Accumulator accumulator;  ///< for the one sum that is being added up
  std::optional<FollowerForm> follower;

  const model::Problem& problem() const { return *problem_; }
  Unknown objective() const { return problem_->n() + problem_->m() + problem_->q(); }
  bool is_integer(Unknown v) const {
    return v < problem_->n() && problem_->leader.variables[v].integer;
  }
  /// Whether it is one of y, or is defined in terms of one.
  bool depends_on_y(Unknown v) const { return depends_on_y_[v]; }
  bool depends_on_y(const Polynomial& p) const;

  std::size_t size() const { return box_.size(); }
  const Definition& definition(Unknown v) const { return definitions_[v]; }
  const std::vector<Fact>& facts() const { return facts_; }
  const std::vector<Pair>& pairs() const { return pairs_; }
  const Range& range(Unknown v) const { return box_[v]; }
  bool is_empty() const { return empty_; }

  /// A bound on the box, term by term.
  Range range_of(Monomial monomial) const;
  Bound extreme(const Polynomial& p, Side side) const;

  // Whatever these add stays for the rest of the tree.
  /// A new unknown, with the facts and the pair that follow from its definition.
  Unknown define(Definition definition);
  std::size_t add_fact(Polynomial value, Sign sign);
  void add_pair(std::size_t first, std::size_t second) { pairs_.push_back({first, second}); }

  // These can be undone.
  /// Moves an end of the box inward to `value`, or for an integer to the next whole number.
  void narrow(Unknown v, Side side, Rational value);
  void make_zero(std::size_t fact);
  void make_empty() { empty_ = true; }

  struct Mark {
    std::size_t ends, signs;
    bool empty;
  };
  Mark mark() const { return {old_ends_.size(), old_signs_.size(), empty_}; }
  void undo(const Mark& mark);

 private:
  struct OldEnd {
    Unknown unknown;
    Side side;
    Bound value;
  };

  void narrow_by(const Fact& fact);

  const model::Problem* problem_;
  std::vector<Definition> definitions_;
  std::vector<bool> depends_on_y_;
  std::vector<Range> box_;
  std::vector<Fact> facts_;
  std::vector<Pair> pairs_;
  bool empty_ = false;
  std::vector<OldEnd> old_ends_;
  std::vector<std::pair<std::size_t, Sign>> old_signs_;
};

Rational floor_of(const Rational& value);

}  // namespace bicert::verifier::tree
