// One expression graph with exact constants.
//
// Equal expressions are one node, and a node is always younger than its operands, so a walk in
// order of age needs no recursion. Every simplification keeps both the value and the domain: 0 *
// log(x) stays undefined for x <= 0.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <vector>

#include "numeric/function.hpp"
#include "numeric/rational.hpp"

namespace bicert::model {

using numeric::Binary;
using numeric::Rational;
using numeric::Unary;

/// A node of one Graph, and of every later copy of it.
enum class Expr : std::uint32_t {};

inline std::size_t index_of(Expr e) { return static_cast<std::size_t>(e); }

enum class Kind : std::uint8_t { rational, pi, variable, sum, integer_power, unary, binary };

/// coefficient * value, where the coefficient is a rational node.
struct Term {
  Expr coefficient;
  Expr value;
  friend bool operator==(const Term&, const Term&) = default;
};

class Graph {
 public:
  static constexpr Expr zero{0};
  static constexpr Expr one{1};
  static constexpr Expr minus_one{2};
  /// The degree of whatever is not a polynomial of lower degree.
  static constexpr int high_degree = 255;
  /// Building past this many nodes, or an integer exponent past this size, throws InputError.
  static constexpr std::size_t max_size = 40'000'000;
  static constexpr int max_exponent = 1'000'000'000;

  Graph();

  // Building. These may move the storage behind `value()` and `terms()`.
  Expr rational(const Rational& value);
  Expr pi();
  Expr variable(std::size_t index);
  /// A sum of any length in one node. Like terms merge and short inner sums are flattened.
  Expr sum(std::vector<Term> terms);
  Expr sum(std::initializer_list<Term> terms) { return sum(std::vector<Term>(terms)); }
  Expr sum(std::span<const Expr> values);
  /// What sum does to its terms, without making the node.
  void merge_like_terms(std::vector<Term>& terms);
  /// A product of any length, as a balanced tree.
  Expr product(std::span<const Expr> factors);
  Expr add(Expr a, Expr b) { return sum({{one, a}, {one, b}}); }
  Expr subtract(Expr a, Expr b) { return sum({{one, a}, {minus_one, b}}); }
  Expr negate(Expr a) { return sum({{minus_one, a}}); }
  Expr multiply(Expr a, Expr b);
  Expr divide(Expr a, Expr b);
  /// An exponent that is a rational node with an integer value takes any base; others need >= 0.
  Expr power(Expr base, Expr exponent);
  Expr integer_power(Expr base, int exponent);
  Expr apply(Unary function, Expr a);
  Expr apply(Binary function, Expr a, Expr b);

  // Reading.
  std::size_t size() const { return nodes_.size(); }
  Kind kind(Expr e) const { return node(e).kind; }
  bool is_rational(Expr e) const { return kind(e) == Kind::rational; }
  /// No variable occurs in it, though it may be irrational or undefined: sin(1/7), 1/0.
  bool is_constant(Expr e) const { return node(e).degree == 0; }
  /// Defined at every point, by its form alone.
  bool is_total(Expr e) const { return node(e).total; }
  /// An upper bound on its degree as a polynomial in all the variables, or `high_degree`.
  int degree(Expr e) const { return node(e).degree; }
  const Rational& value(Expr e) const { return rationals_[node(e).first]; }
  std::size_t variable_index(Expr e) const { return node(e).first; }
  /// The terms of a sum, in order of age. A constant term has the value `one` and comes first.
  std::span<const Term> terms(Expr e) const { return {&terms_[node(e).first], node(e).second}; }
  Unary unary(Expr e) const { return static_cast<Unary>(node(e).function); }
  Binary binary(Expr e) const { return static_cast<Binary>(node(e).function); }
  /// The operand of a unary function or an integer power, or the first of a binary function.
  Expr left(Expr e) const { return Expr{node(e).first}; }
  Expr right(Expr e) const { return Expr{node(e).second}; }
  int exponent(Expr e) const { return static_cast<int>(node(e).second); }

  /// Calls `visit` on each operand; a sum's coefficients are not operands.
  template <class Visit>
  void for_each_operand(Expr e, Visit&& visit) const {
    if (kind(e) == Kind::sum) {
      for (const Term& term : terms(e)) visit(term.value);
    } else if (kind(e) >= Kind::integer_power) {
      visit(left(e));
      if (kind(e) == Kind::binary) visit(right(e));
    }
  }

  /// The roots and the nodes under them, oldest first, in time proportional to their number. The
  /// walk neither lists nor enters a node for which `skip` is true.
  std::vector<Expr> reachable(std::span<const Expr> roots,
                              const std::function<bool(Expr)>& skip = {}) const;

  /// The indices of the variables that occur in `e`, ascending.
  std::vector<std::size_t> variables(Expr e) const;

 private:
  struct Node {
    Kind kind = Kind::rational;
    std::uint8_t function = 0;
    std::uint8_t degree = 0;
    bool total = true;
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    std::uint32_t hash = 0;
  };

  const Node& node(Expr e) const { return nodes_[index_of(e)]; }
  template <class Same, class Store>
  Expr intern(Node candidate, Same same, Store store);
  Expr intern(Node candidate);
  Expr intern_sum(const std::vector<Term>& terms);
  Expr intern_binary(Binary function, Expr a, Expr b, int degree, bool total);
  bool can_multiply(Expr a, Expr b) const;
  Expr times(Expr a, Expr b);
  Term split_coefficient(Expr e) const;
  void grow_table();

  std::vector<Node> nodes_;
  std::vector<Term> terms_;
  std::vector<Rational> rationals_;
  std::vector<std::uint32_t> table_;  // open addressing: a node's index plus one, or zero
};

}  // namespace bicert::model
