// What is known at a node of a tree: a box, facts and pairs, with a trail to undo each change.
// proofs/tree/README.md
#pragma once

#include <optional>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "verify/tree/box.hpp"

namespace bicert::verifier::tree {

/// The most terms that the facts of a node may have together.
inline constexpr std::size_t max_terms_in_facts = 40'000'000;

/// What is known of a polynomial at every point of the node.
enum class Sign : std::uint8_t { any, nonnegative, zero };

struct Fact {
  std::shared_ptr<const Polynomial> shared;
  Sign sign;
  const Polynomial& value() const { return *shared; }
};

/// Two facts of which at least one is zero at each point.
using Pair = std::array<std::size_t, 2>;

/// What a tree is about: the bilevel problem, or one follower's own problem at a point.
struct Subject {
  const model::Problem* problem;
  std::optional<std::size_t> follower{};
  /// With a follower: x and y, of which all but its own entries are held. The solver may leave it
  /// empty, to hold them itself.
  std::vector<Rational> point{};
};

struct Statement;

class Node {
 public:
  /// The unknowns are x, y, w and F, with no facts. The problem must outlive it.
  explicit Node(const Subject& subject);

  Accumulator accumulator;  ///< for the one sum that is being added up

  numeric::Deadline deadline;
  /// For loops within one step. Throws model::TimeLimitError.
  void mind_deadline() const;

  const model::Problem& problem() const { return *problem_; }
  const std::optional<std::size_t>& follower() const { return follower_; }
  /// What the step `model` has found, or null before it.
  const Statement* statement() const { return statement_.get(); }
  Unknown objective() const { return objective_; }
  bool is_integer(Unknown v) const { return is_integer_[v]; }
  /// Whether it has whole coefficients, and only integer unknowns.
  bool is_whole(const Polynomial& p) const;

  std::size_t size() const { return box_.size(); }
  const Definition& definition(Unknown v) const;
  const std::vector<Fact>& facts() const { return facts_; }
  const std::vector<Pair>& pairs() const { return pairs_; }
  const Range& range(Unknown v) const { return box_[v]; }
  Box box() const { return box_; }
  bool is_empty() const { return empty_; }

  /// A new unknown, with the facts and the pair that follow from its definition.
  Unknown define(Definition definition);
  std::size_t add_fact(Polynomial value, Sign sign);
  void add_pair(std::size_t first, std::size_t second) { pairs_.push_back({first, second}); }
  void set_statement(std::shared_ptr<const Statement> stated) { statement_ = std::move(stated); }
  /// Moves an end of the box inward to `end`, or for an integer to the next whole number.
  void narrow(Unknown v, Side side, End end);
  void make_zero(std::size_t fact);
  void make_empty() { empty_ = true; }

  struct Mark {
    std::size_t unknowns, facts, pairs, ends, signs;
    const Statement* statement;
    bool empty;
  };
  Mark mark() const;
  void undo(const Mark& mark);

  struct Moved {
    Unknown v;
    Side side;
    End end;
  };
  /// The ends that moved since the mark, each with its old value; the facts that were made zero.
  std::span<const Moved> moved_since(const Mark& mark) const {
    return std::span(old_ends_).subspan(mark.ends);
  }
  std::span<const std::pair<std::size_t, Sign>> zeroed_since(const Mark& mark) const {
    return std::span(old_signs_).subspan(mark.signs);
  }

  struct Emptied {};
  /// One effect of some steps, so that a node can be entered again without checking them again.
  using Change = std::variant<std::shared_ptr<const Definition>, Fact, Pair, Moved, OfFact,
                              std::shared_ptr<const Statement>, Emptied>;
  void append_changes(const Mark& since, std::vector<Change>& changes) const;
  /// The node is as it was when the change was made.
  void redo(const Change& change);

 private:
  void push(std::shared_ptr<const Definition> definition);
  void push(Fact fact);
  void narrow_by(const Fact& fact);

  const model::Problem* problem_;
  std::optional<std::size_t> follower_;
  Unknown objective_;
  std::shared_ptr<const Statement> statement_;
  std::vector<std::shared_ptr<const Definition>> definitions_;  // of the unknowns after F
  std::vector<bool> is_integer_;
  std::vector<Range> box_;
  std::vector<Fact> facts_;
  std::vector<Pair> pairs_;
  std::size_t terms_in_facts_ = 0;
  bool empty_ = false;
  std::vector<Moved> old_ends_;
  std::vector<std::pair<std::size_t, Sign>> old_signs_;
};

/// Calls the one of the functions that takes what the variant holds.
template <class Variant, class... Functions>
decltype(auto) match(Variant&& variant, Functions... functions) {
  struct Overloads : Functions... {
    using Functions::operator()...;
  };
  return std::visit(Overloads{std::move(functions)...}, std::forward<Variant>(variant));
}

}  // namespace bicert::verifier::tree
