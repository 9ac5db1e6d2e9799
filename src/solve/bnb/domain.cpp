#include "solve/bnb/domain.hpp"

#include <algorithm>
#include <cmath>

#include "model/input_error.hpp"

namespace bicert::solver::bnb {
namespace {

/// The work of the verifier for a step, for each term of its sum, and for each factor or entry.
constexpr double work_per_step = 1500, work_per_term = 30, work_per_factor = 500;
/// A bound on an integer that is not recorded is rounded with this much doubt.
constexpr double rounding_doubt = 1e-9;

double work_of(const tree::Node& node, const Summands& terms) {
  double work = work_per_step;
  for (const tree::Summand& term : terms) {
    work += term.factors
                ? work_per_factor * static_cast<double>(term.factors->size())
                : work_per_term * static_cast<double>(node.facts()[term.fact].value().size() + 2);
  }
  return work;
}

double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

}  // namespace

Domain::Domain(const Relaxation& relaxation)
    : relaxation_(relaxation), ends_(relaxation.columns()), open_(relaxation.columns()) {
  for (int column = 0; column < relaxation.columns(); ++column) {
    ends_[column] = column < relaxation.unknowns
                        ? std::array{relaxation.lower[column], relaxation.upper[column]}
                        : range_of_product(column);
    empty_ = empty_ || lower(column) > upper(column);
  }
  signs_.reserve(relaxation.facts.size());
  for (const Relaxation::Fact& fact : relaxation.facts) signs_.push_back(fact.sign);
}

std::array<double, 2> Domain::range_of_product(int column) const {
  const std::span<const int> factors = relaxation_.factors(column);
  std::array<double, 2> range{1, 1};
  for (std::size_t first = 0, last = 0; first < factors.size(); first = last) {
    auto [low, high] = ends_[factors[first]];
    while (last < factors.size() && factors[last] == factors[first]) ++last;
    if (const auto exponent = static_cast<double>(last - first); exponent > 1) {
      const bool holds_zero = low < 0 && high > 0 && (last - first) % 2 == 0;
      std::tie(low, high) = std::minmax({std::pow(low, exponent), std::pow(high, exponent)});
      if (holds_zero) low = 0;
    }
    std::tie(range[0], range[1]) = std::minmax(
        {times(range[0], low), times(range[0], high), times(range[1], low), times(range[1], high)});
  }
  return range;
}

double Domain::extreme(const Form& form, Side side) const {
  double sum = form.constant;
  for (const auto& [column, value] : form.entries) {
    sum += value * end(column, value > 0 ? side : opposite(side));
  }
  return sum;
}

void Domain::set(int column, Side side, double value, bool open) {
  const auto k = static_cast<int>(side);
  if (ends_[column][k] == value && open_[column][k] == open) return;
  trail_.push_back({column, ends_[column], open_[column]});
  ends_[column][k] = value;
  open_[column][k] = open;
  for (const int product : relaxation_.products_with[column]) {
    const std::array<double, 2> range = range_of_product(product);
    if (range != ends_[product])
      trail_.push_back({product, std::exchange(ends_[product], range), {}});
  }
  work += work_per_term * static_cast<double>(1 + relaxation_.products_with[column].size());
}

bool Domain::narrow(int column, Side side, double value, bool open) {
  const double sign = inward(side);
  if (relaxation_.is_integer[column]) {
    const double doubt = rounding_doubt * std::max(1.0, std::abs(value));
    value = sign * (open ? std::floor(sign * value + doubt) + 1 : std::ceil(sign * value - doubt));
    open = false;
  }
  const double gain = sign * (value - end(column, side));
  if (!(gain > 0 || (gain == 0 && open && !is_open(column, side)))) return false;
  const double other = end(column, opposite(side)), excess = sign * (value - other);
  const bool is_strict = open || is_open(column, opposite(side));
  if (excess > (is_strict ? -lp::simplex_tolerance : lp::simplex_tolerance) *
                   std::max(1.0, std::abs(value))) {
    empty_ = true;
  }
  set(column, side, excess > 0 ? other : value, open);
  return true;
}

void Domain::make_zero(int fact) {
  if (signs_[fact] == Sign::zero) return;
  trail_.push_back({~fact, {}, {}});
  signs_[fact] = Sign::zero;
}

void Domain::enter(const tree::Branch& branch, int child) {
  if (const auto* split = std::get_if<tree::Split>(&branch)) {
    const int column = relaxation_.column_of(split->v);
    if (column == no_column) return;
    const Side side = child == 0 ? split->side : opposite(split->side);
    narrow(column, side, split->value.approximate(),
           split->open ? child == 0 : side == Side::lower && relaxation_.is_integer[column]);
    return;
  }
  const auto& [index, member] = std::get<tree::Either>(branch);
  const Relaxation::Pair& pair =
      *std::ranges::lower_bound(relaxation_.pairs, index, {}, &Relaxation::Pair::index);
  const int k = pair.members[(member + child) % 2];
  make_zero(k);
  const Relaxation::Fact& fact = relaxation_.facts[k];
  if (fact.row >= 0) return;
  const auto [column, slope] = fact.form.entries[0];
  for (const Side side : both_sides) narrow(column, side, -fact.form.constant / slope);
}

void Domain::undo(const Mark& mark) {
  for (; trail_.size() > mark.changes; trail_.pop_back()) {
    const auto& [index, ends, open] = trail_.back();
    if (index < 0) {
      signs_[~index] = relaxation_.facts[~index].sign;
    } else {
      ends_[index] = ends;
      open_[index] = open;
    }
  }
  propagated = mark.propagated;
  empty_ = mark.empty;
}

std::vector<Domain::Change> Domain::path() const {
  std::vector<Change> changes;
  for (const Change& change : trail_) {
    if (change.index < 0) changes.push_back(change);
    if (change.index >= 0 && change.index < relaxation_.unknowns) {
      changes.push_back({change.index, ends_[change.index], open_[change.index]});
    }
  }
  return changes;
}

void Domain::follow(std::span<const Change> path) {
  for (const auto& [index, ends, open] : path) {
    if (index < 0) make_zero(~index);
    for (int k = 0; k < 2 && index >= 0; ++k) set(index, both_sides[k], ends[k], open[k]);
    empty_ = empty_ || ends[0] > ends[1];
  }
}

void Domain::attach(tree::Prover* prover) {
  undo({0, 0, false});
  prover_ = prover;
  if (prover == nullptr) return;
  const tree::Node& node = prover->node();
  for (int column = 0; column < relaxation_.unknowns; ++column) {
    for (const Side side : both_sides) {
      const tree::End& end = node.range(relaxation_.unknown_of(column))[side];
      set(column, side, end.approximate(), end.open);
    }
  }
  for (int k = 0; k < std::ssize(signs_); ++k) {
    if (node.facts()[relaxation_.facts[k].index].sign == Sign::zero) make_zero(k);
  }
  empty_ = node.is_empty();
}

void Domain::mirror(const tree::Node::Mark& since) {
  const tree::Node& node = prover_->node();
  for (const tree::Node::Moved& moved : node.moved_since(since)) {
    const int column = relaxation_.column_of(moved.v);
    const tree::End& end = node.range(moved.v)[moved.side];
    if (column != no_column) set(column, moved.side, end.approximate(), end.open);
  }
  for (const auto& zeroed : node.zeroed_since(since)) {
    if (const int k = relaxation_.find_fact(zeroed.first); k >= 0) make_zero(k);
  }
  empty_ = node.is_empty();
}

void Domain::descend(tree::Vertex& child) {
  const tree::Node::Mark before = prover_->node().mark();
  prover_->go_to(child);
  mirror(before);
}

void Domain::begin_group() { group_ = {mark(), prover_->node().mark()}; }

bool Domain::end_group(bool keep) {
  keep = keep && group_ && !group_->has_failed && prover_->depth() == 0;
  if (keep) {
    prover_->commit();
  } else if (group_) {
    prover_->roll_back();
    undo(group_->own);
  }
  group_.reset();
  return keep;
}

bool Domain::take(const tree::Step& step) {
  if (!group_) return all_or_none([&] { return take(step); });
  if (group_->has_failed) return false;
  const tree::Node::Mark before = prover_->node().mark();
  work += tree::match(
      step, [&](const tree::Tighten& bound) { return work_of(prover_->node(), bound.terms); },
      [&](const tree::Refute& refuted) { return work_of(prover_->node(), refuted.terms); },
      [&](const tree::AddFact& added) { return work_of(prover_->node(), added.terms); },
      [](const auto&) { return work_per_step; });
  try {
    prover_->take(step);
  } catch (const tree::Fault&) {
    group_->has_failed = true;
  } catch (const model::LimitError&) {
    group_->has_failed = true;
  }
  const bool goes_back = group_->has_failed || std::holds_alternative<tree::Leaf>(step);
  if (goes_back) undo(group_->own);
  if (!group_->has_failed) mirror(goes_back ? group_->exact : before);
  return !group_->has_failed;
}

bool Domain::tighten_by(int column, Side side, double value, double grain, Summands terms) {
  const Unknown v = relaxation_.unknown_of(column);
  if (!relaxation_.is_integer[column]) return tighten_exactly(v, side, grain, std::move(terms));
  // It is enough that the next whole number fails.
  const double sign = inward(side);
  const double doubt = integrality_tolerance * std::max(1.0, std::abs(value));
  const double whole = sign * std::ceil(sign * value - doubt);
  if (!(sign * (whole - end(column, side)) > 0) || !std::isfinite(whole)) return false;
  return take(tree::Tighten{v, side, Number::from_double(whole - sign / 2), std::move(terms)});
}

bool Domain::tighten_exactly(Unknown v, Side side, double grain, Summands terms) {
  const tree::Node& node = prover_->node();
  if (node.is_empty() || (group_ && group_->has_failed)) return false;
  std::vector<tree::Term> sum;
  try {
    sum = prover_->add_up(terms);
  } catch (const tree::Fault&) {
    return false;
  } catch (const model::LimitError&) {
    return false;
  }
  work += work_of(node, terms);
  const auto own = std::ranges::find(sum, Monomial(v), &tree::Term::monomial);
  if (own == sum.end() || own->coefficient.sign() != inward(side)) return false;
  const Number slope = own->coefficient;
  sum.erase(own);
  const tree::End rest = tree::extreme(sum, Side::upper, node.box());
  if (!rest.is_finite()) return false;
  const Number value = loosened(-rest.value / slope, side, node.is_integer(v) ? 0x1p-30 : grain);
  return tree::is_tighter(value, node.range(v)[side], side) &&
         take(tree::Tighten{v, side, value, std::move(terms)});
}

}  // namespace bicert::solver::bnb
