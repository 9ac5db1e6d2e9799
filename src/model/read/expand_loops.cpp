// Running through an indexing such as {i in I, (i,j) in ARCS: j != 2}.
#include <bit>
#include <utility>

#include "model/read/expander.hpp"

namespace bicert::model::notation {

namespace {

/// Watches the cost of a loop's rounds, so that one that is plainly heading past the limit on work
/// is refused after a small part of it.
class Forecast {
 public:
  /// Call before each round.
  bool hopeless(std::size_t round, std::size_t rounds, std::size_t steps, std::size_t limit) {
    if (!std::has_single_bit(round)) return false;
    const std::size_t recent = steps - std::exchange(steps_, steps);  // the later half so far
    const std::size_t earlier = std::exchange(recent_, recent);
    const bool steady = round >= 16 && recent >= earlier + earlier / 2 && earlier > limit / 200;
    if (!steady) return false;
    const auto done = static_cast<double>(round);
    const auto left = static_cast<double>(rounds - round);
    const double rate = static_cast<double>(recent) / (done / 2);
    // Rounds that get cheaper, as in a triangular sum, are taken to go on doing so.
    const double trend = std::min(0.0, rate - static_cast<double>(earlier) / (done / 4));
    const double mean_rate = rate + trend * (done / 4 + left / 2) / (3 * done / 8);
    return rate * left > 1.5 * static_cast<double>(limit) ||
           mean_rate * left > 1.02 * static_cast<double>(limit - steps);
  }

 private:
  std::size_t steps_ = 0;
  std::size_t recent_ = 0;
};

}  // namespace

struct Expander::Loop {
  std::span<const Link> items;
  NodeId condition;
  const Visitor& visit;
  std::vector<Value> member;
};

void Expander::for_each(NodeId indexing, const Visitor& visit) {
  if (indexing == none) return visit({});
  const Node& braces = node(indexing);
  if (braces.op == Op::cross) {
    std::vector<Value> member;
    return for_each(operands(braces)[0].node, [&](Tuple outer) {
      for_each(operands(braces)[1].node, [&](Tuple inner) {
        member.assign(outer.begin(), outer.end());
        member.insert(member.end(), inner.begin(), inner.end());
        visit(member);
      });
    });
  }
  Loop loop{operands(braces), none, visit, {}};
  const Link whole{indexing, Op::nothing, braces.place};
  if (is_list(braces)) {
    loop.items = {&whole, 1};
  } else if (loop.items.back().op == Op::such_that) {
    loop.condition = loop.items.back().node;
    loop.items = loop.items.first(loop.items.size() - 1);
  } else if (loop.items.size() > 1) {
    check_product(braces);
  }
  workspace_.spend(10, braces.place);
  ++open_loops_;
  run(loop, 0);
  --open_loops_;
}

/// Refuses a product of fixed sets that is too large, before any of it is built.
void Expander::check_product(const Node& braces) {
  double size = 1;
  for (const Link& item : operands(braces)) {
    const Node& n = node(item.node);
    if (n.free_slot != none || (n.form == Form::binding && n.link_count > 2)) return;
    size *=
        static_cast<double>(set(n.form == Form::binding ? operands(n)[1].node : item.node)->size());
  }
  check_size(size, braces.place);
}

void Expander::run(Loop& loop, std::size_t item) {
  if (item == loop.items.size()) {
    if (loop.condition == none) return loop.visit(loop.member);
    const double outer_repeats = std::exchange(repeats_, 1);
    if (holds(loop.condition)) loop.visit(loop.member);
    repeats_ = outer_repeats;
    return;
  }
  const Node& n = node(loop.items[item].node);
  const Step step(*this, n.place);
  const bool binds = n.form == Form::binding;
  const std::span<const Link> pattern = operands(n).first(binds ? n.link_count - 1 : 0);
  const NodeId source = binds ? operands(n).back().node : loop.items[item].node;
  const SharedSet members = set(source);
  if (members->size() == 0) return;
  if (binds && pattern.size() != members->arity()) {
    workspace_.fail(n.place,
                    {"the members of this set have ", counted(members->arity(), "part", "parts"),
                     ", not ", with_commas(pattern.size())});
  }

  // In a tuple, a value or the name of a param fixes that part.
  std::uint32_t fixed = 0;
  std::vector<Value> key;
  for (std::size_t part = 0; part < pattern.size(); ++part) {
    const Node& index = node(pattern[part].node);
    if (index.form != Form::new_dummy) {
      append_member(pattern[part].node, key);
    } else if (const Entity* named = pattern.size() > 1 ? find(index.word()) : nullptr;
               named != nullptr && named->declaration->role == Role::param &&
               named->declaration->indexing == none) {
      key.push_back(slots_[index.slot] = name_value(index));
    } else {
      continue;
    }
    fixed |= 1U << part;
  }
  if (key.size() != static_cast<std::size_t>(std::popcount(fixed))) {
    workspace_.fail(n.place, {"a tuple cannot hold another tuple here"});
  }
  if (fixed != 0 && !members->has_index(fixed)) workspace_.spend(40 * members->size(), n.place);
  const auto slice = fixed != 0 ? members->slice(fixed, key) : std::span<const std::uint32_t>();
  const std::size_t count = fixed != 0 ? slice.size() : members->size();

  const bool same_each_time = fixed == 0 && node(source).free_slot == none;
  const double outer_repeats = repeats_;
  repeats_ = (same_each_time ? repeats_ : 1) * static_cast<double>(count);
  if (2 * repeats_ > static_cast<double>(workspace_.step_limit())) workspace_.refuse_work(n.place);
  const std::size_t length = loop.member.size();
  Forecast forecast;
  for (std::size_t i = 0; i < count; ++i) {
    if (forecast.hopeless(i, count, workspace_.steps(), workspace_.step_limit()))
      workspace_.refuse_work(n.place);
    workspace_.spend(1 + members->arity(), n.place);
    for (std::size_t part = 0; part < members->arity(); ++part) {
      if (((fixed >> part) & 1U) != 0) continue;
      loop.member.push_back(members->at(fixed != 0 ? slice[i] : i, part));
      if (binds) slots_[node(pattern[part].node).slot] = loop.member.back();
    }
    run(loop, item + 1);
    loop.member.resize(length);
  }
  repeats_ = outer_repeats;
}

}  // namespace bicert::model::notation
