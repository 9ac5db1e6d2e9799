// Writing the words of steps, and choosing short numbers for them. proofs/tree/README.md
#pragma once

#include <string>

#include "verify/tree/node.hpp"

namespace bicert::solver::global {

namespace tree = verifier::tree;
using numeric::Rational;
using tree::Monomial;
using tree::Polynomial;
using tree::Side;
using tree::Sign;
using tree::Unknown;
using verifier::Bound;
using Steps = std::vector<std::string>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// coefficient * monomial, as a term of a polynomial.
std::string text_of(const tree::Algebra& algebra, const Rational& coefficient, Monomial monomial);
std::string text_of(const tree::Algebra& algebra, const Polynomial& p);
std::string let_step(const tree::Algebra& algebra, const tree::Definition& definition);
/// `terms` begins with a space, or is empty.
std::string bound_step(Unknown v, Side side, const Rational& value, std::string_view terms);
/// The first child lies on that side of the value: for `upper`, the value is its upper bound.
std::string split_step(Unknown v, Side first, const Rational& value);
std::string either_step(std::size_t pair, int first);

/// The nearest multiple of a power of two that is at most `grain`.
double rounded_to(double value, double grain);
/// A bound on that side, at most `grain` weaker than `value`, with a short text.
Rational loosened(const Rational& value, Side side, double grain);

}  // namespace bicert::solver::global
