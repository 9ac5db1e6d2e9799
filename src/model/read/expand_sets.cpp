// The values of set expressions.
#include <algorithm>
#include <utility>

#include "model/read/expander.hpp"

namespace bicert::model::notation {

void Expander::check_size(double size, Place place) const {
  if (size > limits::set_size) {
    workspace_.refuse(
        place, {"this set has more than the limit of ", with_commas(limits::set_size), " members"});
  }
}

bool Expander::insert(Set& set, Tuple tuple, Place place) {
  if (tuple.size() > limits::subscripts) {
    workspace_.refuse(
        place, {"a member has more than the limit of ", with_commas(limits::subscripts), " parts"});
  }
  if (set.size() == 0) set = Set(tuple.size());
  if (tuple.size() != set.arity()) {
    workspace_.fail(place, {"a member with ", counted(tuple.size(), "part", "parts"),
                            " cannot join a set whose members have ", with_commas(set.arity())});
  }
  workspace_.spend(10 + 5 * tuple.size(), place);
  const bool fresh = set.insert(tuple);
  check_size(static_cast<double>(set.size()), place);
  return fresh;
}

void Expander::append_member(NodeId id, std::vector<Value>& tuple) {
  const Node& n = node(id);
  if (n.form == Form::tuple) {
    for (const Link& link : operands(n)) append_member(link.node, tuple);
    return;
  }
  const Value part = value(id);
  if (!part.is_text() && !workspace_.is_rational(part)) {
    workspace_.fail(n.place, {"a subscript or a member of a set ",
                              workspace_.is_constant(part) ? "must be a rational number or a string"
                                                           : "cannot depend on a variable"});
  }
  tuple.push_back(part);
}

bool Expander::is_set(NodeId id) {
  const Node& n = node(id);
  if (n.form == Form::name) {
    const Entity* entity = find(n.word());
    return entity != nullptr && entity->declaration->role == Role::set;
  }
  if (n.form == Form::choice) return n.link_count == 1 || is_set(operands(n)[1].node);
  return n.form == Form::range || n.form == Form::set_chain || n.form == Form::braces ||
         n.form == Form::binding ||
         (n.form == Form::iterated && (n.op == Op::setof || n.op == Op::set_union));
}

bool Expander::is_list(const Node& braces) {
  return braces.link_count == 0 || !is_set(operands(braces)[0].node);
}

SharedSet Expander::set(NodeId id) {
  const Node& n = node(id);
  const Step step(*this, n.place);
  if (!is_set(id) || n.form == Form::binding) {
    workspace_.fail(n.place, {"a set is needed here, such as 1..n or {1, 2, 3}"});
  }
  if (n.form == Form::name) {
    Entity& entity = *find(n.word());
    const SharedSet& members = entity.sets[locate(entity, n)];
    if (!members) {
      workspace_.fail(n.place, {"the set ", quote(name_of(entity)),
                                " has no members; give them "
                                "with ':=', 'default', a data section or --data"});
    }
    return members;
  }
  if (n.free_slot != none) return build_set(id);
  if (const auto known = known_sets_.find(id); known != known_sets_.end()) return known->second;
  const double outer_repeats = std::exchange(repeats_, 1);
  SharedSet built = build_set(id);
  repeats_ = outer_repeats;
  return known_sets_[id] = std::move(built);
}

SharedSet Expander::build_set(NodeId id) {
  const Node& n = node(id);
  const std::span<const Link> links = operands(n);
  workspace_.spend(limits::graph_steps, n.place);
  if (n.form == Form::range) return range_set(n);
  if (n.form == Form::braces) return braces_set(id);
  if (n.form == Form::choice) {
    if (links.size() == 1) return holds(links[0].node) ? scalar_domain_ : std::make_shared<Set>(0);
    const double outer_repeats = std::exchange(repeats_, 1);
    const NodeId taken = branch(n);
    SharedSet result = taken == none ? std::make_shared<Set>(1) : set(taken);
    repeats_ = outer_repeats;
    return result;
  }
  if (n.form == Form::set_chain) {
    SharedSet result = set(links[0].node);
    for (const Link& link : links.subspan(1)) {
      result = combine_sets(link.op, *result, *set(link.node), link.place);
    }
    return result;
  }
  const auto result = std::make_shared<Set>(1);
  std::vector<Value> tuple;
  for_each(links[0].node, [&](Tuple) {
    const SharedSet part = n.op == Op::setof ? nullptr : set(links[1].node);
    for (std::size_t i = 0; i < (part ? part->size() : 1); ++i, tuple.clear()) {
      part ? part->append_member(i, tuple) : append_member(links[1].node, tuple);
      insert(*result, tuple, n.place);
    }
  });
  return result;
}

SharedSet Expander::range_set(const Node& n) {
  std::array<Value, 3> parts{Value(), Value(), Value::integer(1)};
  for (std::size_t i = 0; i < n.link_count; ++i) {
    const Link& link = operands(n)[i];
    parts[i] = constant(link.node, "a range");
    if (!workspace_.is_rational(parts[i])) {
      workspace_.fail(link.place, {"a range needs rational numbers; 'floor' and 'ceil' round"});
    }
  }
  const auto [first, last, step] = parts;
  if (step == Value::integer(0)) workspace_.fail(n.place, {"the step of a range cannot be zero"});
  if (first.is_integer() && last.is_integer() && step.is_integer()) {
    const std::int64_t span = last.number() - first.number();
    const bool empty = span != 0 && (span < 0) != (step.number() < 0);
    const std::int64_t size = empty ? 0 : span / step.number() + 1;
    check_size(static_cast<double>(size), n.place);
    return std::make_shared<Set>(Set::range(first.number(), step.number(), size));
  }
  Rational member = workspace_.to_rational(first);
  const Rational stride = workspace_.to_rational(step);
  const Rational strides = (workspace_.to_rational(last) - member) / stride;
  for (const Value part : parts) workspace_.weigh(workspace_.to_rational(part), n.place);
  check_size(numeric::to_double(strides) + 1, n.place);
  const auto result = std::make_shared<Set>(1);
  for (; strides >= result->size(); member += stride) {
    workspace_.spend(3 * limits::graph_steps, n.place);
    workspace_.weigh(member, n.place);
    insert(*result, std::array{workspace_.from_rational(member)}, n.place);
  }
  return result;
}

SharedSet Expander::braces_set(NodeId id) {
  const Node& n = node(id);
  const std::span<const Link> items = operands(n);
  if (is_list(n)) {
    const auto result = std::make_shared<Set>(1);
    std::vector<Value> tuple;
    for (const Link& item : items) {
      if (item.op == Op::such_that) {
        workspace_.fail(item.place, {"a condition needs an index, as in {i in 1..n: i != 2}"});
      }
      append_member(item.node, tuple);
      if (!insert(*result, tuple, item.place)) {
        workspace_.fail(item.place, {"this member is listed twice"});
      }
      tuple.clear();
    }
    return result;
  }
  if (items.size() == 1) {
    const Node& item = node(items[0].node);
    if (item.form != Form::binding) return set(items[0].node);
    if (item.link_count == 2 && node(operands(item)[0].node).form == Form::new_dummy &&
        arity_of(operands(item)[1].node) == 1) {
      return set(operands(item)[1].node);
    }
  }
  const auto result = std::make_shared<Set>(1);
  for_each(id, [&](Tuple member) { insert(*result, member, n.place); });
  return result;
}

SharedSet Expander::combine_sets(Op op, const Set& a, const Set& b, Place place) {
  const auto result = std::make_shared<Set>(op == Op::cross ? a.arity() + b.arity() : a.arity());
  std::vector<Value> tuple;
  if (op == Op::cross) {
    check_size(static_cast<double>(a.size()) * static_cast<double>(b.size()), place);
    for (std::size_t i = 0; i < a.size() * b.size(); ++i, tuple.clear()) {
      a.append_member(i / b.size(), tuple);
      b.append_member(i % b.size(), tuple);
      insert(*result, tuple, place);
    }
    return result;
  }
  if (a.arity() != b.arity() && a.size() > 0 && b.size() > 0) {
    workspace_.fail(place, {"the members of these two sets have different numbers of parts"});
  }
  const auto take = [&](const Set& from, const Set& other, bool common, bool own) {
    workspace_.spend(5 * from.size(), place);
    for (std::size_t i = 0; i < from.size(); ++i, tuple.clear()) {
      from.append_member(i, tuple);
      if (other.find(tuple) ? common : own) insert(*result, tuple, place);
    }
  };
  take(a, b, op == Op::set_union || op == Op::inter, op != Op::inter);
  if (op == Op::set_union || op == Op::symdiff) take(b, a, false, true);
  return result;
}

namespace {

/// A cross product or "{I, J}", whose members need not be listed to test one.
bool is_product(const Syntax& syntax, const Node& n) {
  return (n.form == Form::set_chain && n.op == Op::cross) ||
         (n.form == Form::braces && std::ranges::none_of(syntax.operands(n), [&](const Link& item) {
            return item.op == Op::such_that || syntax.nodes[item.node].form == Form::binding;
          }));
}

}  // namespace

std::size_t Expander::arity_of(NodeId id) {
  const Node& n = node(id);
  if ((n.form == Form::braces && is_list(n)) || !is_product(syntax_, n)) return set(id)->arity();
  const Step step(*this, n.place);
  std::size_t arity = 0;
  for (const Link& link : operands(n)) arity += arity_of(link.node);
  return arity;
}

bool Expander::contains(NodeId id, Tuple tuple) {
  const Node& n = node(id);
  const Step step(*this, n.place);
  workspace_.spend(5, n.place);
  const bool listed = (n.form == Form::braces && is_list(n)) || !is_product(syntax_, n);
  const SharedSet members = listed ? set(id) : nullptr;
  if (members && members->size() == 0) return false;
  if (const std::size_t arity = members ? members->arity() : arity_of(id); arity != tuple.size()) {
    workspace_.fail(n.place, {"the members of this set have ", counted(arity, "part", "parts"),
                              ", not ", with_commas(tuple.size())});
  }
  if (members) return members->find(tuple).has_value();
  for (const Link& link : operands(n)) {
    const std::size_t arity = arity_of(link.node);
    if (!contains(link.node, tuple.first(arity))) return false;
    tuple = tuple.subspan(arity);
  }
  return true;
}

}  // namespace bicert::model::notation
