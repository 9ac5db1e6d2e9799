#include "model/read/arithmetic.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "model/input_error.hpp"

namespace bicert::model::notation {
namespace {

using numeric::Interval;

/// The natural logarithm of the largest constant.
constexpr double largest_logarithm = numeric::max_exact_bits * M_LN2;

/// A long sum is merged after about this many new terms.
constexpr std::size_t terms_between_merges = 65'536;

bool is_small(std::int64_t number) {
  return number >= -Value::largest_integer && number <= Value::largest_integer;
}

Unary unary(Op function) {
  switch (function) {
    case Op::exp:
      return Unary::exp;
    case Op::sqrt:
      return Unary::sqrt;
    case Op::sin:
      return Unary::sin;
    case Op::cos:
      return Unary::cos;
    case Op::tan:
      return Unary::tan;
    case Op::atan:
      return Unary::atan;
    case Op::tanh:
      return Unary::tanh;
    case Op::abs:
      return Unary::abs;
    default:
      return Unary::log;
  }
}

/// The k with number = 10^k, if there is one.
std::optional<long> power_of_ten(const Rational& number) {
  mpz_class top;
  mpz_class bottom;
  const mpz_class ten = 10;
  const auto k =
      static_cast<long>(mpz_remove(top.get_mpz_t(), number.get_num_mpz_t(), ten.get_mpz_t()) -
                        mpz_remove(bottom.get_mpz_t(), number.get_den_mpz_t(), ten.get_mpz_t()));
  return top == 1 && bottom == 1 ? std::optional(k) : std::nullopt;
}

}  // namespace

Value Arithmetic::result(Expr e, Place place) {
  workspace_.spend(limits::graph_steps, place);
  if (graph_.is_rational(e)) workspace_.weigh(graph_.value(e), place);
  if (graph_.kind(e) == Kind::sum) {
    for (const Term& term : graph_.terms(e)) {
      workspace_.spend(2, place);
      workspace_.weigh(graph_.value(term.coefficient), place);
    }
  }
  return workspace_.from_node(e);
}

void Arithmetic::add(Terms& sum, Value term, bool negated, Place place) {
  if (term.is_integer()) {
    const std::int64_t whole = negated ? sum.whole - term.number() : sum.whole + term.number();
    if (is_small(whole)) {
      sum.whole = whole;
      return;
    }
  }
  const Expr e = workspace_.to_node(term, place);
  workspace_.spend(limits::graph_steps / 2, place);
  if (graph_.is_rational(e)) workspace_.weigh(graph_.value(e), place);
  sum.terms.push_back({negated ? Graph::minus_one : Graph::one, e});
  if (sum.terms.size() >= 4 * sum.merged + terms_between_merges) merge(sum, place);
}

/// Merging on the way refuses a coefficient when it gets too long, and not millions of terms later.
void Arithmetic::merge(Terms& sum, Place place) {
  try {
    graph_.merge_like_terms(sum.terms);
  } catch (const LimitError& error) {
    workspace_.refuse(place, {error.what()});
  }
  sum.merged = sum.terms.size();
  for (const Term& term : sum.terms) {
    if (numeric::bit_size(graph_.value(term.coefficient)) > numeric::max_exact_bits) {
      workspace_.refuse_constant(place);
    }
  }
}

Value Arithmetic::total(Terms sum, Place place) {
  const Value whole = Value::integer(sum.whole);
  if (sum.terms.empty()) return whole;
  if (sum.whole != 0) sum.terms.push_back({workspace_.to_node(whole, place), Graph::one});
  Expr e{};
  try {
    e = graph_.sum(std::move(sum.terms));
  } catch (const LimitError& error) {
    workspace_.refuse(place, {error.what()});
  }
  return result(e, place);
}

Value Arithmetic::combine(Op op, Value a, Value b, Place place) {
  if (op == Op::div || op == Op::mod) return quotient(op, a, b, place);
  if (op == Op::min || op == Op::max) {
    const auto is_plain = [this](Value v) { return workspace_.is_rational(v) || v.is_infinite(); };
    if (is_plain(a) && is_plain(b)) return (order(a, b, place) < 0) == (op == Op::min) ? a : b;
  } else if (a.is_integer() && b.is_integer()) {
    std::int64_t product = 0;
    if (op == Op::times) {
      if (!__builtin_mul_overflow(a.number(), b.number(), &product) && is_small(product)) {
        return Value::integer(product);
      }
    } else if (b.number() != 0) {
      if (a.number() % b.number() == 0) return Value::integer(a.number() / b.number());
      workspace_.spend(limits::graph_steps, place);
      return result(graph_.rational(numeric::fraction(a.number(), b.number())), place);
    }
  }
  const Expr left = workspace_.to_node(a, place);
  const Expr right = workspace_.to_node(b, place);
  if (op == Op::over && known_sign(right, place) == 0) workspace_.fail(place, {"division by zero"});
  const Binary function = op == Op::times  ? Binary::multiply
                          : op == Op::over ? Binary::divide
                          : op == Op::min  ? Binary::min
                                           : Binary::max;
  const Expr e = graph_.apply(function, left, right);
  if (graph_.is_rational(left) && graph_.is_rational(right)) {
    if (!graph_.is_rational(e)) workspace_.refuse_constant(place);
    workspace_.spend(limits::graph_steps, place);
    workspace_.weigh(graph_.value(right), place);
  }
  return result(e, place);
}

Value Arithmetic::combine(Op op, Tuple values, Place place) {
  if (values.size() == 1) return values.front();
  const Value first_half = combine(op, values.first(values.size() / 2), place);
  return combine(op, first_half, combine(op, values.subspan(values.size() / 2), place), place);
}

/// As in AMPL, div rounds toward zero, and a mod b is a - b * (a div b).
Value Arithmetic::quotient(Op op, Value a, Value b, Place place) {
  if (!workspace_.is_rational(a) || !workspace_.is_rational(b)) {
    workspace_.fail(place, {"'div' and 'mod' are supported only between rational constants"});
  }
  if (b == Value::integer(0)) workspace_.fail(place, {"division by zero"});
  if (a.is_integer() && b.is_integer()) {
    return Value::integer(op == Op::div ? a.number() / b.number() : a.number() % b.number());
  }
  const Rational ratio = workspace_.to_rational(combine(Op::over, a, b, place));
  const Rational whole(mpz_class(ratio.get_num() / ratio.get_den()));
  return result(
      graph_.rational(op == Op::div ? whole : (ratio - whole) * workspace_.to_rational(b)), place);
}

Value Arithmetic::power(Value base, Value exponent, Place place) {
  const Expr a = workspace_.to_node(base, place);
  const Expr b = workspace_.to_node(exponent, place);
  const bool whole = graph_.is_rational(b) && numeric::is_integer(graph_.value(b));
  const bool mild =
      whole && exponent.is_integer() && exponent.number() >= 0 && exponent.number() <= 16;
  if (graph_.is_constant(a) && !mild) {
    const int sign = known_sign(a, place);
    if (sign == 0 && known_sign(b, place) == -1) {
      workspace_.fail(place, {"division by zero: 0 to a negative power"});
    }
    if (sign == -1 && !whole) {
      workspace_.fail(place, {"a negative base needs a constant integer exponent"});
    }
  }
  if (graph_.is_rational(a) && graph_.is_rational(b)) {
    workspace_.spend(4 * limits::graph_steps, place);
    workspace_.weigh(graph_.value(a), place);
    const std::optional<Rational> exact =
        numeric::exact_power(graph_.value(a), graph_.value(b), numeric::max_exact_bits);
    if (exact) return result(graph_.rational(*exact), place);
    if (whole) workspace_.refuse_constant(place);
  }
  if (graph_.is_constant(a) && graph_.is_constant(b) && !mild) {
    const Interval size = enclosure(a, place);
    const double logarithm = std::max(std::log(size.mignitude()), -std::log(size.magnitude()));
    if (logarithm * enclosure(b, place).mignitude() > largest_logarithm) {
      workspace_.refuse_constant(place);
    }
  }
  if (graph_.is_constant(b) && !graph_.is_rational(b) && known_sign(a, place) != 1) {
    const Interval range = enclosure(b, place);
    if (std::ceil(range.lower()) <= range.upper()) {
      workspace_.fail(place, {"this exponent may be an integer, which would allow a negative base; "
                              "write it as a plain number"});
    }
  }
  if (whole && mpz_cmpabs_ui(graph_.value(b).get_num_mpz_t(), Graph::max_exponent) > 0) {
    workspace_.refuse(
        place, {"this integer exponent is past the limit of ", with_commas(Graph::max_exponent)});
  }
  return result(graph_.power(a, b), place);
}

Value Arithmetic::apply(Op function, Value a, Place place) {
  if (function == Op::floor || function == Op::ceil) return rounded(function, a, place);
  if (function == Op::abs && a.is_integer()) return Value::integer(std::abs(a.number()));
  const Expr e = workspace_.to_node(a, place);
  if (graph_.is_rational(e)) workspace_.weigh(graph_.value(e), place);
  if (function == Op::sqrt && known_sign(e, place) == -1) {
    workspace_.fail(place, {"the square root of a negative number is undefined"});
  }
  if (unary(function) == Unary::log && known_sign(e, place) <= 0) {
    workspace_.fail(place, {"the logarithm of zero or a negative number is undefined"});
  }
  if (function == Op::exp && graph_.is_constant(e) &&
      enclosure(e, place).mignitude() > largest_logarithm) {
    workspace_.refuse_constant(place);
  }
  if (function != Op::log10) return result(graph_.apply(unary(function), e), place);
  if (const auto k = graph_.is_rational(e) ? power_of_ten(graph_.value(e)) : std::nullopt) {
    return Value::integer(*k);
  }
  const Expr natural = graph_.apply(Unary::log, e);
  return result(graph_.divide(natural, graph_.apply(Unary::log, graph_.rational(10))), place);
}

}  // namespace bicert::model::notation
