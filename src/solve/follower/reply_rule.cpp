#include "solve/follower/reply_rule.hpp"

#include <cmath>

#include "model/input_error.hpp"
#include "verify/tree/replies.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver {
namespace {

using namespace bnb;

constexpr double work_per_rule_term = 80;

/// The branch that has made the polynomial nonnegative on this node, or null.
const Cut* assumption_of(const Context& at, const Polynomial& slack) {
  for (const CutPool::Aged& aged : at.lp.pool().active()) {
    if (aged.cut->life == Cut::Life::always && aged.cut->assumed == slack) return aged.cut.get();
  }
  return nullptr;
}

bool has_one_unknown(const Polynomial& p) {
  return !p.empty() && p.back().monomial.degree() == 1 &&
         (p.size() == 1 || (p.size() == 2 && p[0].monomial.degree() == 0));
}

/// Writes the slack in terms of one of the row's unknowns, if it can be.
void use_row_unknown(const Study& study, std::size_t j, Polynomial& slack, ReplyRule& rule) {
  if (has_one_unknown(slack) || slack.back().monomial.degree() != 1) return;
  for (const Study::RowUnknown& named : study.row_unknowns[j]) {
    const Polynomial& definition = study.node->facts()[named.fact].value();
    const Number own = tree::coefficient_of(definition, slack.back().monomial);
    if (own.sign() == 0 || slack.size() > definition.size() || slack.size() + 1 < definition.size())
      continue;
    const Number weight = slack.back().coefficient / own;
    Polynomial rest = tree::sum(slack, definition, -weight);
    if (!has_one_unknown(rest)) continue;
    slack = std::move(rest);
    return rule.supports.push_back({j, named.fact, weight});
  }
}

bool add_condition(const Context& at, std::size_t j, Polynomial slack, bool is_equation,
                   ReplyRule& rule) {
  const tree::Node& root = *at.study.node;
  if (tree::extreme(slack, Side::lower, root.box()).sign() >= 0) return true;
  std::optional<Form> form = at.relaxation.form_of(slack);
  if (!form || tree::extreme(slack, Side::upper, root.box()).sign() < 0) return false;
  form->normalize();
  ReplyRule::Condition& condition =
      rule.conditions.emplace_back(ReplyRule::Condition{j, std::move(*form)});
  if (!has_one_unknown(slack)) {
    condition.general = std::move(slack);
    condition.can_branch = !is_equation;
    return true;
  }
  const auto& [monomial, slope] = slack.back();
  condition.column = at.relaxation.column_of(monomial);
  condition.side = slope > 0 ? Side::lower : Side::upper;
  condition.value = -tree::coefficient_of(slack, Monomial()) / slope;
  if (root.is_integer(monomial[0]))
    condition.value = slope > 0 ? condition.value.ceil() : condition.value.floor();
  const double sign = inward(condition.side);
  condition.slack = {{{condition.column, sign}}, -sign * condition.value.approximate()};
  return true;
}

/// With `value` for the linear term in y.
Polynomial replaced(const Polynomial& p, Unknown y, const Polynomial& value) {
  const Number coefficient = tree::coefficient_of(p, Monomial(y));
  return coefficient.sign() == 0
             ? p
             : tree::sum(p, tree::sum(value, tree::unknown(y), -1), coefficient);
}

}  // namespace

std::optional<ReplyRule> make_rule(Context& at, std::vector<tree::Reply::Entry> entries) {
  const tree::Node& root = *at.study.node;
  ReplyRule rule{std::move(entries)};
  try {
    tree::AtReply at_z = tree::evaluate_at(root, rule.entries);
    std::optional<Form> loss = at.relaxation.form_of(at_z.loss);
    if (!loss) return std::nullopt;
    rule.loss = std::move(*loss);
    rule.loss.normalize();
    for (auto& [j, slack] : at_z.slacks) {
      const tree::Fact& row = root.facts()[root.statement()->first_row + j];
      at.domain.work += work_per_rule_term * static_cast<double>(row.value().size() + 4);
      if (slack.empty() || slack == row.value()) continue;
      use_row_unknown(at.study, j, slack, rule);
      const bool is_equation = row.sign == Sign::zero;
      if (is_equation && !add_condition(at, j, tree::scaled(slack, -1), true, rule))
        return std::nullopt;
      if (!add_condition(at, j, std::move(slack), is_equation, rule)) return std::nullopt;
    }
  } catch (const tree::Fault&) {
    return std::nullopt;
  } catch (const model::LimitError&) {
    return std::nullopt;
  }
  return rule;
}

bool holds(const Context& at, const ReplyRule::Condition& condition) {
  const double lowest = at.domain.extreme(condition.slack, Side::lower);
  if (lowest > least_violation) return true;
  if (condition.column != no_column && at.relaxation.is_integer[condition.column])
    return lowest >= 0;
  const bool is_near = lowest > -least_violation;
  if (is_near && !at.records()) return true;
  const tree::Box box = is_near ? at.domain.prover()->node().box() : tree::Box();
  if (condition.column == no_column) {
    return (is_near && tree::extreme(condition.general, Side::lower, box).sign() >= 0) ||
           assumption_of(at, condition.general) != nullptr;
  }
  return is_near &&
         !tree::is_tighter(condition.value,
                           box[at.relaxation.unknown_of(condition.column)][condition.side],
                           condition.side);
}

std::optional<tree::Reply> factor_of(const Context& at, const ReplyRule& rule) {
  tree::Reply reply{rule.entries, rule.supports};
  for (const ReplyRule::Condition& condition : rule.conditions) {
    if (!holds(at, condition)) return std::nullopt;
    const Cut* const branch =
        condition.column == no_column ? assumption_of(at, condition.general) : nullptr;
    if (branch != nullptr)
      reply.supports.push_back({condition.row, branch->proof.fact, branch->proof.weight});
  }
  return reply;
}

Branching branching_on(const Context& at, const ReplyRule::Condition& condition) {
  if (condition.column == no_column)
    return {.step = tree::Split{0, Side::upper, 0, true}, .first = 1, .on = condition.general};
  return {tree::Split{at.relaxation.unknown_of(condition.column), opposite(condition.side),
                      condition.value, true},
          1};
}

std::vector<tree::Reply::Entry> following(const tree::Node& node, const FollowerPart& part,
                                          std::span<const Number> constants,
                                          std::vector<std::size_t> rows) {
  const tree::Statement& stated = *node.statement();
  const auto fact = [&](std::size_t j) -> const tree::Fact& {
    return node.facts()[stated.first_row + j];
  };
  const auto is_own = [&](Unknown y) { return std::ranges::binary_search(part.entries, y); };
  const auto is_moved = [&](Unknown v) { return std::ranges::any_of(stated.entries[v], is_own); };
  const auto pivot_in = [&](const Polynomial& row) -> const tree::Term* {
    const tree::Term* pivot = nullptr;
    for (const tree::Term& term : row) {
      if (std::ranges::none_of(term.monomial, is_moved)) continue;
      if (term.monomial.degree() > 1 || !is_own(term.monomial[0])) return nullptr;
      const bool is_larger = pivot == nullptr || std::abs(term.coefficient.approximate()) >
                                                     std::abs(pivot->coefficient.approximate());
      if (is_larger && !node.is_integer(term.monomial[0])) pivot = &term;
    }
    return pivot;
  };
  // Equations have to be followed; then the shortest rows, since bounds keep an entry constant.
  std::ranges::stable_sort(rows, {}, [&](std::size_t j) {
    return std::pair(fact(j).sign != Sign::zero, fact(j).value().size());
  });
  std::vector<tree::Reply::Entry> solved;
  for (const std::size_t j : rows) {
    Polynomial row = fact(j).value();
    for (const auto& [y, value] : solved) row = replaced(row, y, value);
    if (const tree::Term* pivot = pivot_in(row)) {
      solved.push_back({pivot->monomial[0],
                        tree::scaled(tree::sum(row, {*pivot}, -1), -1 / pivot->coefficient)});
    }
  }
  std::vector<tree::Reply::Entry> reply;
  reply.reserve(constants.size());
  for (std::size_t k = 0; k < constants.size(); ++k)
    reply.push_back({part.entries[k], tree::constant(constants[k])});
  for (auto entry = solved.rbegin(); entry != solved.rend(); ++entry) {
    for (const auto& [y, value] : reply) entry->z = replaced(entry->z, y, value);
    std::ranges::find(reply, entry->y, &tree::Reply::Entry::y)->z = entry->z;
  }
  return reply;
}

}  // namespace bicert::solver
