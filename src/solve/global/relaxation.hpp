// The linear relaxation of a tree's root: one column for each monomial, and one row for each fact.
// It is immutable, and safe to share between threads.
#pragma once

#include <span>

#include "solve/global/steps.hpp"
#include "solve/lp/linear_program.hpp"

namespace bicert::solver::global {

/// A polynomial over the columns, in double.
struct Form {
  std::vector<lp::Entry> entries;
  double constant = 0;

  double at(std::span<const double> columns) const;
  /// Multiplies it by the power of two that brings its largest entry near 1, and returns that.
  double normalize();
};

/// Stands for the monomial 1, which has no column.
inline constexpr int no_column = -1;

class Relaxation {
 public:
  /// Adds monomials to the node's algebra. The facts in `left_out` get no row.
  Relaxation(tree::Node& node, std::span<const std::size_t> left_out, bool with_replies);

  /// Nothing if a monomial has no column.
  std::optional<Form> form_of(const Polynomial& p) const;
  int columns() const { return static_cast<int>(monomials.size()); }
  int column_of(Monomial m) const { return m < columns_.size() ? columns_[m] : no_column; }
  Monomial monomial_of(int column) const {
    return column == no_column ? tree::unit : monomials[column];
  }

  /// By column. The first ones are the unknowns.
  std::vector<Monomial> monomials;
  int unknowns;

  /// A fact as `form` = `scale` * its polynomial. One that is a bound has no row in the program.
  struct Fact {
    Form form;
    double scale = 1;
    int row = -1;
  };
  std::vector<Fact> facts;
  std::vector<std::size_t> rows;  ///< the fact of each

  /// The ways in which columns are products of others. Each gives a family of cuts.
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
  std::vector<Product> products;
  std::vector<Square> squares;
  std::vector<Cubic> cubics;
  std::vector<Unknown> curves;  ///< the unknowns that are smooth functions of another

  /// By unknown: whether its bounds enter a cut.
  std::vector<bool> shapes_cuts;

 private:
  void add_column(Monomial m);
  void add_factors(tree::Algebra& algebra, Monomial m);
  void find_products(tree::Algebra& algebra, int column);

  std::vector<int> columns_;  // by monomial
};

}  // namespace bicert::solver::global
