// The functions of sets, and those that are written in terms of others.
#include <algorithm>

#include "model/read/expander.hpp"

namespace bicert::model::notation {
namespace {

/// The most digits that `round`, `trunc` and `precision` take.
constexpr std::int64_t max_rounding_digits = 1000;

/// Arithmetic at one place.
class Formula {
 public:
  Formula(Arithmetic& arithmetic, Place place) : arithmetic_(arithmetic), place_(place) {}

  Value add(Value a, Value b, bool negated = false) {
    Terms sum;
    arithmetic_.add(sum, a, false, place_);
    arithmetic_.add(sum, b, negated, place_);
    return arithmetic_.total(std::move(sum), place_);
  }
  Value subtract(Value a, Value b) { return add(a, b, true); }
  Value times(Value a, Value b) { return arithmetic_.combine(Op::times, a, b, place_); }
  Value over(Value a, Value b) { return arithmetic_.combine(Op::over, a, b, place_); }
  Value power(Value a, Value b) { return arithmetic_.power(a, b, place_); }
  Value apply(Op function, Value a) { return arithmetic_.apply(function, a, place_); }

  /// Each formula has the domain of the function that it stands for.
  Value derived(Op function, Value a, Value pi) {
    const Value one = Value::integer(1);
    const Value two = Value::integer(2);
    if (function == Op::sinh || function == Op::cosh) {
      const Value mirrored = apply(Op::exp, subtract(Value::integer(0), a));
      return over(add(apply(Op::exp, a), mirrored, function == Op::sinh), two);
    }
    if (function == Op::atanh) {
      return over(apply(Op::log, over(add(one, a), subtract(one, a))), two);
    }
    if (function == Op::asinh || function == Op::acosh) {
      return apply(Op::log,
                   add(a, apply(Op::sqrt, add(power(a, two), one, function == Op::acosh))));
    }
    const Value cosine = apply(Op::sqrt, subtract(one, power(a, two)));
    const Value angle = times(two, apply(Op::atan, over(a, add(one, cosine))));
    return function == Op::asin ? angle : subtract(over(pi, two), angle);
  }

  /// To `digits` places after the point: toward zero, or to the nearest with halves away from zero.
  Value rounded(Value a, Value digits, bool nearest) {
    const Value scale = power(Value::integer(10), digits);
    const bool negative = arithmetic_.holds(Op::less, a, Value::integer(0), place_);
    Value size = times(add(Value::integer(0), a, negative), scale);
    if (nearest) size = add(size, over(Value::integer(1), Value::integer(2)));
    return add(Value::integer(0), over(apply(Op::floor, size), scale), negative);
  }

 private:
  Arithmetic& arithmetic_;
  Place place_;
};

}  // namespace

Value Expander::call_value(const Node& n) {
  const std::span<const Link> links = operands(n);
  if (n.op == Op::min || n.op == Op::max) {
    std::vector<Value> values;
    for (const Link& link : links) values.push_back(value(link.node));
    return arithmetic_.combine(n.op, values, n.place);
  }
  if (n.op <= Op::ceil) return arithmetic_.apply(n.op, value(links[0].node), n.place);
  if (n.op <= Op::atanh) {
    return Formula(arithmetic_, n.place)
        .derived(n.op, value(links[0].node), Value::node(workspace_.graph.pi()));
  }
  if (n.op <= Op::precision) return rounded_value(n);
  if (n.op >= Op::member) return ordered_value(n);
  const SharedSet members = set(links[0].node);
  if (n.op == Op::card) return Value::integer(static_cast<std::int64_t>(members->size()));
  if (members->size() == 0 || members->arity() != 1) {
    workspace_.fail(n.place, {"'first' and 'last' need a set of one or more single values"});
  }
  return members->at(n.op == Op::first ? 0 : members->size() - 1, 0);
}

std::int64_t Expander::whole_number(const Link& argument, std::int64_t limit) {
  const Value given = constant(argument.node, "this argument");
  if (!given.is_integer() || std::abs(given.number()) > limit) {
    workspace_.fail(argument.place, {"an integer of size at most ", with_commas(limit),
                                     " is needed here, not ", quote(workspace_.show(given))});
  }
  return given.number();
}

Value Expander::rounded_value(const Node& n) {
  const std::span<const Link> links = operands(n);
  const Value a = constant(links[0].node, "a number that is rounded");
  Value digits = Value::integer(links.size() > 1 ? whole_number(links[1], max_rounding_digits) : 0);
  Formula formula(arithmetic_, n.place);
  if (n.op == Op::precision) {
    if (digits.number() < 1) workspace_.fail(n.place, {"'precision' needs at least one digit"});
    if (a == Value::integer(0)) return a;
    const Value exponent =
        formula.apply(Op::floor, formula.apply(Op::log10, formula.apply(Op::abs, a)));
    digits = formula.subtract(digits, formula.add(exponent, Value::integer(1)));
  }
  return formula.rounded(a, digits, n.op != Op::trunc);
}

Value Expander::ordered_value(const Node& n) {
  const std::span<const Link> links = operands(n);
  const SharedSet members = set(links[1].node);
  if (members->size() > 0 && members->arity() != 1) {
    workspace_.fail(n.place, {"only a set of single values has an order"});
  }
  const auto size = static_cast<std::int64_t>(members->size());
  if (n.op == Op::member) {
    const std::int64_t position = whole_number(links[0], limits::set_size);
    if (position >= 1 && position <= size) return members->at(position - 1, 0);
    workspace_.fail(n.place, {"there is no member ", std::to_string(position), " in a set of ",
                              with_commas(members->size())});
  }
  std::vector<Value> given;
  append_member(links[0].node, given);
  const std::optional<std::size_t> found = members->find(given);
  if (!found && n.op == Op::ord0) return Value::integer(0);
  const auto shown = [&] { return quote(workspace_.show(given[0])); };
  if (!found) workspace_.fail(n.place, {shown(), " is not a member of this set"});
  auto position = static_cast<std::int64_t>(*found);
  if (n.op == Op::ord || n.op == Op::ord0) return Value::integer(position + 1);

  const std::int64_t steps = links.size() > 2 ? whole_number(links[2], limits::set_size) : 1;
  position += n.op == Op::next || n.op == Op::nextw ? steps : -steps;
  const Node& source = node(links[1].node);
  const bool wraps = n.op == Op::nextw || n.op == Op::prevw ||
                     (source.form == Form::name && find(source.word())->declaration->circular);
  if (!wraps && (position < 0 || position >= size)) {
    workspace_.fail(n.place, {"this step from ", shown(),
                              " passes the end of the set; leave it out "
                              "with a condition, or wrap around with 'nextw' or 'prevw'"});
  }
  return members->at((position % size + size) % size, 0);
}

}  // namespace bicert::model::notation
