// The steps of a proof tree, as values. proofs/tree/README.md says what each one means, and
// syntax.hpp turns them into text and back.
#pragma once

#include <array>
#include <tuple>
#include <variant>

#include "verify/tree/polynomial.hpp"

namespace bicert::verifier::tree {

enum class Side : std::uint8_t { lower, upper };
inline Side opposite(Side side) { return side == Side::lower ? Side::upper : Side::lower; }

enum class Function : std::uint8_t {
  none,  ///< a variable, a multiplier or F
  sum,
  name,   ///< a sum that also stands for its polynomial as the base of a power
  whole,  ///< a sum that is a whole number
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

/// The step `let`: the value of a new unknown in terms of earlier ones.
struct Definition {
  Function function = Function::none;
  Polynomial sum{};
  Unknown argument = 0;  ///< from `exp` on
  Number exponent{};

  bool is_sum() const { return function >= Function::sum && function <= Function::whole; }
  bool has_argument() const { return function >= Function::exp; }
  friend bool operator<(const Definition& a, const Definition& b) {
    if (a.function != b.function || a.argument != b.argument || a.exponent != b.exponent) {
      return std::tie(a.function, a.argument, a.exponent) <
             std::tie(b.function, b.argument, b.exponent);
    }
    return std::lexicographical_compare(a.sum.begin(), a.sum.end(), b.sum.begin(), b.sum.end());
  }
};

// The factors of a term. proofs/tree/sums.md
struct OfFact {
  std::size_t fact;
};
struct OfPair {
  std::size_t pair;
};
struct AnySign {
  Polynomial value;
};
struct Square {
  Polynomial root;
};
struct OnBox {
  Polynomial value;
};
/// a * s + b * (the argument of s) + c. proofs/tree/lines.md
struct AlongCurve {
  Unknown s;
  Number a, b, c, first, last;
};
/// f(x, z) - f(x, y). proofs/tree/replies.md
struct Reply {
  struct Entry {
    Unknown y;
    Polynomial z;
  };
  /// That row holds at z with the help of weight * fact.
  struct Support {
    std::size_t row, fact;
    Number weight;
  };
  std::vector<Entry> entries;
  std::vector<Support> supports{};
};
using Factor = std::variant<OfFact, OfPair, AnySign, Square, OnBox, AlongCurve, Reply>;
using Factors = std::shared_ptr<const std::vector<Factor>>;

/// A weight times a product of factors or, if that is null, times one fact.
struct Summand {
  Number weight;
  std::size_t fact = 0;
  Factors factors{};
};
using Summands = std::vector<Summand>;

inline Factors factors_of(std::vector<Factor> factors) {
  return std::make_shared<const std::vector<Factor>>(std::move(factors));
}

struct StateModel {};
struct StateOptimality {
  std::vector<std::vector<Unknown>> parts{};  ///< of y
};
/// `sum`.
struct AddFact {
  Summands terms;
};
/// `lower` and `upper`.
struct Tighten {
  Unknown v;
  Side side;
  Number value;
  Summands terms;
};
/// `empty`.
struct Refute {
  Summands terms;
};
/// `below`, `above`, `under` and `over`. The first child gets `value` as its end on that side.
struct Split {
  Unknown v;
  Side side;
  Number value;
  bool open = false;
};
/// `either`.
struct Either {
  std::size_t pair;
  std::size_t member;
};
using Branch = std::variant<Split, Either>;
struct Lemma {
  Unknown v;
  Side side = Side::lower;
};
struct Leaf {};

using Step = std::variant<Definition, StateModel, StateOptimality, AddFact, Tighten, Refute, Branch,
                          Lemma, Leaf>;
using Steps = std::vector<Step>;

}  // namespace bicert::verifier::tree
