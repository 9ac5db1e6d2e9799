// A row that is added to the relaxation, with the term of a sum that justifies it.
#pragma once

#include "solve/bnb/domain.hpp"

namespace bicert::solver::bnb {

/// It holds on the node where it was made, and on all below it.
struct Cut {
  enum class Life : std::uint8_t {
    brief,   ///< found again as cheaply as it is stored
    pooled,  ///< it goes to the pool when it has long been slack
    always,  ///< a branch, or what the LP cannot do without
  };

  Form form;  ///< nonnegative, or zero. It is `scale` times the value of `proof`
  /// A monomial of it that has no column is bounded by the box, and so part of the constant.
  tree::Summand proof{1};
  bool is_zero = false;
  Life life = Life::brief;
  double scale = 1, denominator = 1;
  bool is_strict = false;
  /// For a branch: the polynomial that it makes nonnegative, as it was before it got an unknown.
  Polynomial assumed{};
  /// If it rests on nothing but that one column is fixed: which, and at what value.
  lp::Entry fixed{no_column, 0};
};
using CutRef = std::shared_ptr<const Cut>;
using Cuts = std::vector<CutRef>;

/// Normalizes its form.
CutRef finished(Cut cut);

/// `sign` times a fact of the prover's node. Null unless that says something about the columns.
CutRef cut_from_fact(const Relaxation& relaxation, const tree::Node& node, std::size_t fact,
                     int sign, Cut::Life life);

/// The violation over the length of its row: the distance by which it cuts the point off.
double efficacy(const Form& form, std::span<const double> solution);

// Factors of terms, on the prover's box.
/// The distance of a column from its end on that side.
tree::Factor from_end(const Domain& domain, const Relaxation& relaxation, int column, Side side);
/// (a - t b)^2, where b may be `no_column` for 1.
tree::Factor square_of(const Relaxation& relaxation, int a, const Number& t, int b);

/// The sum of the entries, of which some may share a column or have none.
Form form_from(std::initializer_list<lp::Entry> entries);

}  // namespace bicert::solver::bnb
