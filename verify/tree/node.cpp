#include "verify/tree/node.hpp"

#include <algorithm>
#include <utility>

#include "model/input_error.hpp"

namespace bicert::verifier::tree {

Node::Node(const Subject& subject)
    : problem_(subject.problem),
      follower_(subject.follower),
      objective_(problem_->n() + problem_->m() + problem_->q()),
      box_(objective_ + std::size_t{1}) {
  for (const model::Level* level : problem_->levels()) {
    for (const model::Variable& variable : level->variables)
      is_integer_.push_back(variable.integer);
  }
  const std::size_t variables = is_integer_.size();
  is_integer_.resize(size());
  if (!follower_ || subject.point.empty()) return;
  if (subject.point.size() != variables) throw Fault("the point does not fit the model");
  const std::size_t first = problem_->first_variable(*follower_);
  const std::size_t last = problem_->first_variable(*follower_ + 1);
  for (Unknown v = 0; v < variables; ++v) {
    if (first <= v && v < last) continue;
    const Number value = subject.point[v];
    if (is_integer(v) && !value.is_whole())
      throw Fault("an integer variable is held at a fraction");
    box_[v] = {value, value};
  }
}

void Node::mind_deadline() const {
  if (deadline.expired()) throw model::TimeLimitError("the time limit was reached");
}

const Definition& Node::definition(Unknown v) const {
  static const Definition none;
  return v <= objective_ ? none : *definitions_[v - objective_ - 1];
}

bool Node::is_whole(const Polynomial& p) const {
  return std::ranges::all_of(p, [&](const Term& term) {
    return term.coefficient.is_whole() &&
           std::ranges::all_of(term.monomial, [&](Unknown v) { return is_integer(v); });
  });
}

void Node::push(std::shared_ptr<const Definition> definition) {
  is_integer_.push_back(definition->function == Function::whole);
  box_.emplace_back();
  definitions_.push_back(std::move(definition));
}

void Node::push(Fact fact) {
  within(terms_in_facts_ + fact.value().size(), max_terms_in_facts, "the size of a node's facts");
  terms_in_facts_ += fact.value().size();
  facts_.push_back(std::move(fact));
}

Unknown Node::define(Definition definition) {
  if (definition.function == Function::whole && !is_whole(definition.sum)) {
    throw Fault("its polynomial need not be a whole number");
  }
  const auto v = static_cast<Unknown>(size());
  push(std::make_shared<const Definition>(std::move(definition)));
  const Definition& d = *definitions_.back();
  const Polynomial s = unknown(v);
  const Polynomial u = unknown(d.argument);
  if (d.is_sum()) {
    add_fact(sum(s, d.sum, -1), Sign::zero);
  } else if (d.function == Function::pi) {
    narrow(v, Side::lower, Number(numeric::fraction(3'141'592'653'589'793, 1'000'000'000'000'000)));
    narrow(v, Side::upper, Number(numeric::fraction(3'141'592'653'589'794, 1'000'000'000'000'000)));
  } else if (d.function == Function::inverse) {
    add_fact(sum(product(s, u), constant(-1)), Sign::zero);
  } else if (d.function == Function::abs) {
    const std::size_t first = add_fact(sum(s, u, -1), Sign::nonnegative);
    add_pair(first, add_fact(sum(s, u), Sign::nonnegative));
    narrow(v, Side::lower, End(0));
  } else if (d.function == Function::log || d.function == Function::power) {
    narrow(d.argument, Side::lower, End(0));
    if (d.function == Function::power) narrow(v, Side::lower, End(0));
    if (d.exponent * 2 == 1) add_fact(sum(product(s, s), u, -1), Sign::zero);
  }
  return v;
}

std::size_t Node::add_fact(Polynomial value, Sign sign) {
  push({std::make_shared<const Polynomial>(std::move(value)), sign});
  narrow_by(facts_.back());
  return facts_.size() - 1;
}

void Node::make_zero(std::size_t fact) {
  old_signs_.emplace_back(fact, std::exchange(facts_[fact].sign, Sign::zero));
  narrow_by(facts_[fact]);
}

/// A fact that is affine in one unknown is a bound.
void Node::narrow_by(const Fact& fact) {
  const Polynomial& p = fact.value();
  if (fact.sign == Sign::any || p.empty() || p.back().monomial.degree() != 1) return;
  const bool has_constant = p[0].monomial.degree() == 0;
  if (p.size() > (has_constant ? 2U : 1U)) return;
  const auto& [monomial, slope] = p.back();
  const Number root = has_constant ? -p[0].coefficient / slope : Number();
  if (fact.sign == Sign::zero || slope > 0) narrow(monomial[0], Side::lower, root);
  if (fact.sign == Sign::zero || slope < 0) narrow(monomial[0], Side::upper, root);
}

void Node::narrow(Unknown v, Side side, End end) {
  if (is_integer(v) && end.is_finite()) {
    const Number& t = end.value;
    end = side == Side::lower ? (end.open ? t.floor() + 1 : t.ceil())
                              : (end.open ? t.ceil() - 1 : t.floor());
  }
  if (!is_tighter(end, box_[v][side], side)) return;
  old_ends_.push_back({v, side, std::exchange(box_[v][side], std::move(end))});
  if (box_[v].is_empty()) empty_ = true;
}

Node::Mark Node::mark() const {
  return {size(),      facts_.size(), pairs_.size(), old_ends_.size(), old_signs_.size(),
          statement(), empty_};
}

void Node::undo(const Mark& mark) {
  for (; old_ends_.size() > mark.ends; old_ends_.pop_back()) {
    auto& [v, side, end] = old_ends_.back();
    box_[v][side] = std::move(end);
  }
  for (; old_signs_.size() > mark.signs; old_signs_.pop_back()) {
    facts_[old_signs_.back().first].sign = old_signs_.back().second;
  }
  for (; facts_.size() > mark.facts; facts_.pop_back()) {
    terms_in_facts_ -= facts_.back().value().size();
  }
  for (; size() > mark.unknowns; box_.pop_back()) {
    definitions_.pop_back();
    is_integer_.pop_back();
  }
  pairs_.resize(mark.pairs);
  if (mark.statement == nullptr) statement_.reset();
  empty_ = mark.empty;
}

void Node::append_changes(const Mark& since, std::vector<Change>& changes) const {
  for (std::size_t v = since.unknowns; v < size(); ++v) {
    changes.emplace_back(definitions_[v - objective_ - 1]);
  }
  for (const Fact& fact : std::span(facts_).subspan(since.facts)) changes.emplace_back(fact);
  for (const Pair& pair : std::span(pairs_).subspan(since.pairs)) changes.emplace_back(pair);
  for (const Moved& old : moved_since(since)) {
    changes.emplace_back(Moved{old.v, old.side, box_[old.v][old.side]});
  }
  for (const auto& old : zeroed_since(since)) changes.emplace_back(OfFact{old.first});
  if (since.statement != statement()) changes.emplace_back(statement_);
  if (empty_ && !since.empty) changes.emplace_back(Emptied());
}

void Node::redo(const Change& change) {
  match(
      change, [&](const std::shared_ptr<const Definition>& definition) { push(definition); },
      [&](const Fact& fact) { push(fact); }, [&](const Pair& pair) { pairs_.push_back(pair); },
      [&](const Moved& moved) { narrow(moved.v, moved.side, moved.end); },
      [&](const OfFact& zero) { make_zero(zero.fact); },
      [&](const std::shared_ptr<const Statement>& stated) { statement_ = stated; },
      [&](const Emptied&) { make_empty(); });
}

}  // namespace bicert::verifier::tree
