// The linear relaxation of some of a node's facts: a column for each monomial, and a row for each
// fact (Sherali and Adams, 1990). It is immutable, and safe to share between threads.
#pragma once

#include <span>

#include "solve/bnb/numbers.hpp"

namespace bicert::solver::bnb {

/// Stands for the monomial 1, or for one that has no column.
inline constexpr int no_column = -1;

/// A polynomial over the columns, in double.
struct Form {
  std::vector<lp::Entry> entries;
  double constant = 0;

  double at(std::span<const double> columns) const;
  /// Multiplies it by the power of two that brings its largest entry near 1, and returns that.
  double normalize();
};

/// A polynomial in the unknowns' columns, in double: its products are formed, not relaxed.
class Formula {
 public:
  void add(double coefficient, std::span<const int> factors);
  double at(std::span<const double> unknowns) const { return with_size(unknowns).first; }
  /// The value, and the size of its largest term or coefficient.
  std::pair<double, double> with_size(std::span<const double> unknowns) const;

 private:
  std::vector<lp::Entry> terms_;  // where its factors end, and its coefficient
  std::vector<int> factors_;
};

/// The objective as `slope` times a whole number, plus `offset`. `fact` says so.
struct WholeObjective {
  Unknown unknown;
  std::size_t fact;
  Number slope, offset;
};

/// The part of a node that one search works on.
struct Scope {
  Unknown target = 0;      ///< what is minimized
  Polynomial objective{};  ///< its value
  std::optional<WholeObjective> whole{};
  std::vector<std::size_t> facts{}, pairs{};
  /// The facts that make a point feasible. They need not be among `facts`, which may restate them.
  std::vector<std::size_t> checks{};
  /// What gets a column, though no fact may have it.
  std::vector<Monomial> monomials{};
  /// Unknowns, ascending, that only stand in its facts for values from outside.
  std::vector<Unknown> outside{};
};

class Relaxation {
 public:
  Relaxation(const tree::Node& node, const Scope& scope);

  int columns() const { return static_cast<int>(monomials.size()); }
  int column_of(const Monomial& monomial) const;
  int column_of(Unknown v) const { return column_of(Monomial(v)); }
  Unknown unknown_of(int column) const { return monomials[column][0]; }
  /// The columns of a column's factors, each as often as its power says.
  std::span<const int> factors(int column) const { return factors_[column]; }
  /// Nothing if a monomial has no column.
  std::optional<Form> form_of(const Polynomial& p) const;
  std::optional<Formula> formula_of(const Polynomial& p) const;
  /// The place in `facts` of a node's fact, or -1.
  int find_fact(std::size_t index) const;
  /// Gives each defined unknown, and the target, its value. Returns that of the target.
  double complete(std::vector<double>& values) const;
  /// From the values of a node's first unknowns to those of the columns, with 0 for the rest; and
  /// back.
  std::vector<double> values_at(std::span<const double> point) const;
  void put_into(std::span<double> point, std::span<const double> values) const;
  /// Whether completed values meet the scope's checks, to rounding.
  bool is_feasible(std::span<const double> values) const;
  bool is_nonlinear() const { return !products.empty() || !curves.empty(); }

  /// By column. The first ones are the unknowns, ascending.
  std::vector<Monomial> monomials;
  int unknowns = 0, target = 0;
  std::size_t first_later_fact;  ///< the node had so many
  std::optional<WholeObjective> whole;
  std::vector<int> integers;
  // By unknown.
  std::vector<double> lower, upper;
  std::vector<bool> is_integer;
  std::vector<bool> is_defined;
  std::vector<bool> is_outside;
  std::vector<bool> shapes_cuts;                ///< its bounds enter a cut
  std::vector<std::vector<int>> products_with;  ///< the other columns that it is a factor of

  /// `form` is `scale` times its polynomial. One that is a bound has no row in the LP.
  struct Fact {
    std::size_t index;
    std::shared_ptr<const Polynomial> value;
    Sign sign;
    Form form{};
    double scale = 1, denominator = 1;
    int row = -1;
  };
  std::vector<Fact> facts;
  std::vector<int> rows;                     ///< the fact of each
  std::vector<std::vector<int>> facts_with;  ///< by column
  struct Pair {
    std::size_t index;
    std::array<int, 2> members;  ///< places in `facts`
  };
  std::vector<Pair> pairs;
  std::vector<std::vector<int>> pairs_with;  ///< by fact

  // The ways in which columns are products of others. Each gives a family of cuts.
  struct Product {
    int a, b, ab;
  };
  /// (a - t b)^2 >= 0, where b may be 1.
  struct Square {
    int a, b, aa, ab, bb;
  };
  /// (c - its bound) (a - t)^2 has a known sign.
  struct Cubic {
    int c, a, aa, ca, caa;
  };
  /// An unknown that is a function of another.
  struct Curve {
    int value, argument;
    tree::Definition function;
  };
  std::vector<Product> products;
  std::vector<Square> squares;
  std::vector<Cubic> cubics;
  std::vector<Curve> curves;

 private:
  void add_unknowns(const tree::Node& node, const Scope& scope);
  void add_column(const Monomial& monomial);
  void add_chain(const Monomial& monomial);
  void add_fact(const tree::Node& node, std::size_t index);
  void find_products(int column);

  std::unordered_map<Monomial, int, Monomial::Hash> columns_;
  std::vector<std::vector<int>> factors_;
  /// In the order of their definitions: a sum, or the place in `curves`.
  std::vector<std::pair<int, std::variant<Formula, std::size_t>>> definitions_;
  std::vector<std::pair<Formula, Sign>> checks_;
  Formula objective_;
};

}  // namespace bicert::solver::bnb
