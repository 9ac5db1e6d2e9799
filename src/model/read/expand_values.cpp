// The values of numeric expressions and of conditions.
#include <algorithm>
#include <utility>

#include "model/read/expander.hpp"

namespace bicert::model::notation {

void Expander::refuse_depth(Place place) const {
  workspace_.refuse(place, {"expressions and the definitions that they need are nested deeper than "
                            "the limit of ",
                            with_commas(limits::depth), " levels"});
}

Value Expander::value(NodeId id) {
  const Node& n = node(id);
  const Step step(*this, n.place);
  const std::span<const Link> links = operands(n);
  switch (n.form) {
    case Form::literal:
      return n.value;
    case Form::dummy:
      return slots_[n.slot];
    case Form::name:
      return name_value(n);
    case Form::dual:
      return dual_value(n);
    case Form::choice: {
      if (links.size() == 1) refuse_as_value(n);
      const double outer_repeats = std::exchange(repeats_, 1);
      const NodeId taken = branch(n);
      const Value result = taken == none ? Value::integer(0) : value(taken);
      repeats_ = outer_repeats;
      return result;
    }
    case Form::call:
      return call_value(n);
    case Form::sum:
      return sum_value(id);
    case Form::product: {
      Value product = value(links[0].node);
      for (const Link& link : links.subspan(1)) {
        product = arithmetic_.combine(link.op, product, value(link.node), link.place);
      }
      return product;
    }
    case Form::power: {
      const Value base = value(links[0].node);
      return arithmetic_.power(base, value(links[1].node), links[0].place);
    }
    case Form::iterated:
      if (n.op == Op::plus || n.op == Op::times || n.op == Op::min || n.op == Op::max) {
        return iterated_value(id);
      }
      [[fallthrough]];
    default:
      refuse_as_value(n);
  }
}

NodeId Expander::branch(const Node& choice) {
  const std::span<const Link> links = operands(choice);
  const std::size_t taken = holds(links[0].node) ? 1 : 2;
  return taken < links.size() ? links[taken].node : none;
}

void Expander::refuse_as_value(const Node& n) {
  if (n.form == Form::tuple) {
    workspace_.fail(n.place, {"a number is needed here, not a list; if that is a decimal comma, "
                              "write a point"});
  }
  const bool condition =
      n.form == Form::relation || n.op == Op::all || n.op == Op::any || n.op == Op::negation;
  workspace_.fail(n.place, {"a number is needed here, not a ", condition ? "condition" : "set"});
}

Value Expander::constant(NodeId id, std::string_view what) {
  const Value result = value(id);
  if (!workspace_.is_constant(result)) {
    workspace_.fail(node(id).place, {what, " cannot depend on a variable"});
  }
  return result;
}

Value Expander::name_value(const Node& n) {
  Entity* entity = find(n.word());
  if (entity == nullptr) {
    return same_word(workspace_.spelling(n.word()), "infinity")
               ? Value::infinity(1)
               : Value::node(workspace_.graph.pi());
  }
  if (entity->declaration->role == Role::set) refuse_as_value(n);
  const std::size_t member = locate(*entity, n);
  if (!entity->values[member].exists()) {
    std::vector<Value> subscripts;
    entity->domain->append_member(member, subscripts);
    workspace_.fail(n.place,
                    {"the param ", quote(workspace_.show(name_of(*entity), subscripts)),
                     " has no value; give it one with ':=', 'default', a data section or --data"});
  }
  return entity->values[member];
}

int Expander::infinite_sign(NodeId id) {
  const Node& n = node(id);
  if (n.form == Form::sum && n.link_count == 1) return -infinite_sign(operands(n)[0].node);
  if (n.form == Form::choice && n.link_count > 1) {
    const NodeId taken = branch(n);
    return taken == none ? 0 : infinite_sign(taken);
  }
  const Value bound = n.form == Form::name ? value(id) : Value();
  return bound.is_infinite() ? static_cast<int>(bound.number()) : 0;
}

Value Expander::sum_value(NodeId id) {
  const Node& n = node(id);
  Terms sum;
  if (n.form == Form::sum && n.link_count == 1) {
    const Value operand = value(operands(n)[0].node);
    if (operand.is_infinite()) return Value::infinity(-operand.number());
    arithmetic_.add(sum, operand, true, n.place);
  } else {
    collect(id, false, sum);
  }
  return arithmetic_.total(std::move(sum), n.place);
}

void Expander::collect(NodeId id, bool negated, Terms& sum) {
  const Node& n = node(id);
  const std::span<const Link> links = operands(n);
  // A sum that is the same in every round of a loop stays one shared node.
  const bool shared = n.free_slot == none && open_loops_ > 0;
  if (n.form == Form::sum) {
    const Step step(*this, n.place);
    // a less b is max(a - b, 0), where a is all that stands before it.
    std::size_t clipped = links.size();
    while (clipped > 0 && links[clipped - 1].op != Op::excess) --clipped;
    if (clipped > 0) arithmetic_.add(sum, excess_value(links.first(clipped)), negated, n.place);
    for (const Link& link : links.subspan(clipped)) {
      collect(link.node, negated != (link.op == Op::minus), sum);
    }
  } else if (n.form == Form::iterated && n.op == Op::plus && !shared) {
    for_each(links[0].node, [&](Tuple) { collect(links[1].node, negated, sum); });
  } else {
    arithmetic_.add(sum, value(id), negated, n.place);
  }
}

Value Expander::excess_value(std::span<const Link> terms) {
  Terms sum;
  Value result;
  for (const Link& link : terms) {
    collect(link.node, link.op == Op::minus || link.op == Op::excess, sum);
    if (link.op != Op::excess) continue;
    const Value difference = arithmetic_.total(std::exchange(sum, {}), link.place);
    result = arithmetic_.combine(Op::max, difference, Value::integer(0), link.place);
    arithmetic_.add(sum, result, false, link.place);
  }
  return result;
}

Value Expander::iterated_value(NodeId id) {
  const Node& n = node(id);
  const bool fixed = n.free_slot == none;
  if (const auto known = fixed ? known_values_.find(id) : known_values_.end();
      known != known_values_.end()) {
    return known->second;
  }
  const double outer_repeats = std::exchange(repeats_, fixed ? 1 : repeats_);
  const NodeId operand = operands(n)[1].node;
  Terms sum;
  std::vector<Value> values;
  for_each(operands(n)[0].node, [&](Tuple) {
    if (n.op == Op::plus) return collect(operand, false, sum);
    workspace_.spend(limits::graph_steps / 2, n.place);
    values.push_back(value(operand));
  });
  repeats_ = outer_repeats;
  if (values.empty() && (n.op == Op::min || n.op == Op::max)) {
    workspace_.fail(n.place, {"'min' and 'max' over an empty set are undefined"});
  }
  const Value result = n.op == Op::plus ? arithmetic_.total(std::move(sum), n.place)
                       : values.empty() ? Value::integer(1)
                                        : arithmetic_.combine(n.op, values, n.place);
  if (fixed) known_values_[id] = result;
  return result;
}

bool Expander::holds(NodeId id) {
  const Node& n = node(id);
  const Step step(*this, n.place);
  const std::span<const Link> links = operands(n);
  const auto link_holds = [this](const Link& link) { return holds(link.node); };
  if (n.form == Form::relation) return relation_holds(n);
  if (n.form == Form::logic) {
    return n.op == Op::all ? std::ranges::all_of(links, link_holds)
                           : std::ranges::any_of(links, link_holds) == (n.op == Op::any);
  }
  if (n.form == Form::iterated && (n.op == Op::all || n.op == Op::any)) {
    const bool for_all = n.op == Op::all;
    bool verdict = for_all;
    for_each(links[0].node, [&](Tuple) {
      if (verdict == for_all) verdict = holds(links[1].node);
    });
    return verdict;
  }
  return arithmetic_.holds(Op::unequal, value(id), Value::integer(0), n.place);
}

bool Expander::relation_holds(const Node& n) {
  const NodeId left = operands(n)[0].node;
  const NodeId right = operands(n)[1].node;
  if (n.op <= Op::greater) {
    const Value first = value(left);
    return arithmetic_.holds(n.op, first, value(right), n.place);
  }
  std::vector<Value> tuple;
  if (n.op == Op::in || n.op == Op::not_in) {
    append_member(left, tuple);
    return contains(right, tuple) == (n.op == Op::in);
  }
  const SharedSet inner = set(left);
  for (std::size_t i = 0; i < inner->size(); ++i, tuple.clear()) {
    inner->append_member(i, tuple);
    if (!contains(right, tuple)) return n.op == Op::not_within;
  }
  return n.op == Op::within;
}

}  // namespace bicert::model::notation
