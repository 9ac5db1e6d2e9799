#include "solve/global/position.hpp"

#include "model/input_error.hpp"
#include "verify/tree/lines.hpp"
#include "verify/tree/replay.hpp"
#include "verify/tree/sums.hpp"

namespace bicert::solver::global {
namespace {

/// The work of adding up a sum: for each character of its text, and for each monomial of its value.
constexpr double work_per_character = 40, work_per_monomial = 400;

}  // namespace

Position::Position(tree::Node root, const Relaxation& relaxation)
    : node(std::move(root)), relaxation(relaxation), box_(node.size()) {
  for (Unknown v = 0; v < node.size(); ++v) refresh(v);
}

void Position::refresh(Unknown v) {
  if (!node.is_empty()) box_[v] = tree::interval_of(node.range(v));
}

Interval Position::column_range(int column) const {
  if (column < relaxation.unknowns) return column == no_column ? Interval(1) : box_[column];
  const std::vector<Unknown>& factors = node.algebra.factors(relaxation.monomials[column]);
  Interval range = 1;
  for (auto first = factors.begin(); first != factors.end();) {
    const auto last = std::upper_bound(first, factors.end(), *first);
    const Interval& base = box_[*first];
    range =
        range * (last - first == 1 ? base : integer_power(base, static_cast<int>(last - first)));
    first = last;
  }
  return range;
}

Interval Position::range_of(const Form& form) const {
  Interval sum = form.constant;
  for (const auto& [column, value] : form.entries) sum = sum + value * column_range(column);
  return sum;
}

bool Position::is_fixed(int column) const {
  constexpr double few_roundings = 1e-14;
  const Interval range = column_range(column);
  if (!range.is_bounded() || range.radius() > few_roundings * range.magnitude()) return false;
  const tree::Range exact = node.range_of(relaxation.monomials[column]);
  return exact.low == exact.high;
}

void Position::undo(const Mark& mark) {
  node.undo(mark.node);
  box_ = mark.box;
}

void Position::enter(std::string_view branch, int child) {
  tree::enter(node, branch, child);
  tree::Words words(branch);
  if (words.next() != "either") return refresh(tree::read_unknown(node, words.next()));
  for (const std::size_t k : node.pairs()[tree::read_index(words.next(), node.pairs().size())]) {
    const std::vector<lp::Entry>& entries = relaxation.facts[k].form.entries;
    if (entries.size() == 1 && entries[0].column < relaxation.unknowns) refresh(entries[0].column);
  }
}

void Position::follow(std::span<const std::string> steps) {
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (tree::is_branch(steps[i])) {
      enter(steps[i], 1);
      while (steps[i] != "leaf") ++i;
      continue;
    }
    tree::derive(node, steps[i], false);
    tree::Words words(steps[i]);
    if (words.next() != "empty") refresh(tree::read_unknown(node, words.next()));
  }
}

bool Position::take(std::optional<std::string> step, Steps& steps) {
  if (!step) return false;
  follow({&*step, 1});
  steps.push_back(std::move(*step));
  return true;
}

std::optional<Polynomial> Position::sum_of(std::string_view terms) {
  if (terms.empty() || node.is_empty()) return std::nullopt;
  try {
    tree::Words words(terms.substr(1));
    Polynomial sum = tree::add_up(node, words).value;
    const double spent = work_per_character * static_cast<double>(terms.size()) +
                         work_per_monomial * static_cast<double>(sum.size());
    work.all += spent;
    work.exact += spent;
    return sum;
  } catch (const tree::Fault&) {
    return std::nullopt;
  } catch (const model::LimitError&) {
    return std::nullopt;
  }
}

std::optional<std::string> Position::best_bound(Unknown v, Side side, std::string_view terms,
                                                double grain) {
  std::optional<Polynomial> sum = sum_of(terms);
  if (!sum) return std::nullopt;
  const Monomial own = node.algebra.monomial_of(v);
  const Rational slope = tree::coefficient_of(*sum, own);
  if (sgn(slope) != (side == Side::lower ? 1 : -1)) return std::nullopt;
  std::erase_if(*sum, [&](const tree::Term& term) { return term.monomial == own; });
  const Bound rest = node.extreme(*sum, Side::upper);
  if (!rest.is_finite()) return std::nullopt;
  Rational value = -rest.value() / slope;
  if (grain > 0) value = loosened(value, side, grain);
  const tree::Range& range = node.range(v);
  if (side == Side::lower ? Bound(value) <= range.low : Bound(value) >= range.high) return {};
  if (numeric::bit_size(value) > tree::max_number_characters) return std::nullopt;
  return bound_step(v, side, value, terms);
}

std::optional<std::string> Position::given_bound(Unknown v, Side side, const Rational& value,
                                                 std::string_view terms) {
  const std::optional<Polynomial> sum = sum_of(terms);
  if (!sum || !tree::excludes(node, *sum, v, side, value)) return std::nullopt;
  return bound_step(v, side, value, terms);
}

std::optional<std::string> Position::emptiness(std::string_view terms) {
  const std::optional<Polynomial> sum = sum_of(terms);
  if (!sum || node.extreme(*sum, Side::upper) >= Bound(0)) return std::nullopt;
  return "empty" + std::string(terms);
}

}  // namespace bicert::solver::global
