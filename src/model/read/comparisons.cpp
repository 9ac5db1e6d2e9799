// Signs, order and rounding of constants. Irrational ones are decided by intervals, or refused.
#include "model/read/arithmetic.hpp"

namespace bicert::model::notation {

using numeric::Interval;

Interval Arithmetic::enclosure(Expr constant, Place place) {
  const auto known = [this](Expr e) { return graph_.is_rational(e) || enclosures_.contains(e); };
  const auto of = [this](Expr e) {
    return graph_.is_rational(e) ? Interval(graph_.value(e)) : enclosures_.at(e);
  };
  for (const Expr e : graph_.reachable({&constant, 1}, known)) {
    const Kind kind = graph_.kind(e);
    Interval range;
    workspace_.spend(kind == Kind::unary || kind == Kind::binary ? 80 : 20, place);
    if (kind == Kind::sum) {
      for (const Term& term : graph_.terms(e))
        range = range + of(term.coefficient) * of(term.value);
    } else if (kind == Kind::integer_power) {
      range = numeric::integer_power(of(graph_.left(e)), graph_.exponent(e));
    } else if (kind == Kind::unary) {
      range = numeric::apply(graph_.unary(e), of(graph_.left(e)));
    } else if (kind == Kind::binary) {
      range = numeric::apply(graph_.binary(e), of(graph_.left(e)), of(graph_.right(e)));
    } else {
      range = Interval::pi();
    }
    enclosures_.emplace(e, range);
  }
  return of(constant);
}

int Arithmetic::known_sign(Expr e, Place place) {
  if (graph_.is_rational(e)) return sgn(graph_.value(e));
  if (!graph_.is_constant(e)) return 2;
  const Interval range = enclosure(e, place);
  if (range.domain() > numeric::Domain::defined) return 2;
  return range.lower() > 0 ? 1 : range.upper() < 0 ? -1 : range.is_zero() ? 0 : 2;
}

Value Arithmetic::rounded(Op direction, Value a, Place place) {
  if (a.is_integer()) return a;
  const Expr e = workspace_.to_node(a, place);
  if (!graph_.is_constant(e)) {
    workspace_.fail(place, {"'floor' and 'ceil' are supported only for constants"});
  }
  const auto round = [direction](const Rational& number) {
    Rational whole;
    (direction == Op::floor ? mpz_fdiv_q : mpz_cdiv_q)(
        whole.get_num_mpz_t(), number.get_num_mpz_t(), number.get_den_mpz_t());
    return whole;
  };
  if (graph_.is_rational(e)) {
    workspace_.weigh(graph_.value(e), place);
    return result(graph_.rational(round(graph_.value(e))), place);
  }
  const Interval range = enclosure(e, place);
  if (range.domain() > numeric::Domain::defined) {
    workspace_.fail(place, {"this constant may be undefined, so it cannot be rounded"});
  }
  if (!range.is_bounded() || round(range.lower()) != round(range.upper())) {
    workspace_.fail(place, {"this constant is too close to an integer to round with certainty"});
  }
  return workspace_.from_rational(round(range.lower()));
}

int Arithmetic::order(Value a, Value b, Place place) {
  if (!workspace_.is_constant(a) || !workspace_.is_constant(b)) {
    workspace_.fail(place, {"a condition cannot depend on a variable"});
  }
  if (a == b && (!a.is_node() || graph_.is_total(a.expr()))) return 0;
  if (a.is_integer() && b.is_integer()) return a.number() < b.number() ? -1 : 1;
  if (a.is_text() && b.is_text()) {
    const auto spelling = [this](Value v) {
      return workspace_.spelling(static_cast<Word>(v.number()));
    };
    return spelling(a) < spelling(b) ? -1 : 1;
  }
  if (a.is_infinite()) return static_cast<int>(a.number());
  if (b.is_infinite()) return -static_cast<int>(b.number());
  if (workspace_.is_rational(a) && workspace_.is_rational(b)) {
    const Rational left = workspace_.to_rational(a);
    const Rational right = workspace_.to_rational(b);
    workspace_.spend(limits::graph_steps / 2, place);
    workspace_.weigh(left, place);
    workspace_.weigh(right, place);
    return left < right ? -1 : left == right ? 0 : 1;
  }
  Terms difference;
  add(difference, a, false, place);
  add(difference, b, true, place);
  const int sign =
      known_sign(workspace_.to_node(total(std::move(difference), place), place), place);
  if (sign == 2)
    workspace_.fail(place, {"these constants cannot be compared with certainty: they are too "
                            "close, or one may be undefined"});
  return sign;
}

bool Arithmetic::holds(Op comparison, Value a, Value b, Place place) {
  if (comparison == Op::equal || comparison == Op::unequal) {
    const bool same = a.is_text() == b.is_text() && order(a, b, place) == 0;
    return same == (comparison == Op::equal);
  }
  const int sign = order(a, b, place);
  return comparison == Op::less       ? sign < 0
         : comparison == Op::at_most  ? sign <= 0
         : comparison == Op::at_least ? sign >= 0
                                      : sign > 0;
}

}  // namespace bicert::model::notation
