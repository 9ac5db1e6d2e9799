#include "solve/follower/replies.hpp"

#include <cmath>

#include "solve/bnb/exact_point.hpp"
#include "solve/follower/directions.hpp"
#include "solve/follower/follower_programs.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver {
namespace {

using namespace bnb;

/// The work for one reply. Without its end no point at that x is believed.
constexpr double max_reply_work = 4e9, max_curved_reply_work = 3e7;
/// So many of the latest replies are held against each solution.
constexpr std::size_t scanned_replies = 300;
/// Relative to the size of f: a reply that gains less is a tie.
constexpr double tie_accuracy = 4e-9;
constexpr double work_per_scanned_entry = 2;

/// Where the reply needs a binary at one end, its entry becomes that value times the binary's
/// distance from the other end. If the follower may drop what is forbidden, that holds everywhere.
std::optional<ReplyRule> dropping_what_is_forbidden(Context& at, const FollowerPart& part,
                                                    const ReplyRule& constant) {
  const tree::Node& root = *at.study.node;
  std::vector<tree::Reply::Entry> entries = constant.entries;
  for (const ReplyRule::Condition& condition : constant.conditions) {
    const int j = condition.column;
    if (j == no_column || !at.relaxation.is_integer[j] ||
        at.relaxation.upper[j] - at.relaxation.lower[j] != 1)
      return std::nullopt;
    std::vector<Unknown> own =
        variables_in(root, root.facts()[root.statement()->first_row + condition.row].value());
    std::erase_if(own, [&](Unknown v) { return !std::ranges::binary_search(part.entries, v); });
    if (own.size() != 1) return std::nullopt;
    Polynomial& z = std::ranges::find(entries, own[0], &tree::Reply::Entry::y)->z;
    const int sign = inward(condition.side);
    z = tree::product(z, tree::merged({{at.relaxation.monomials[j], sign},
                                       {Monomial(), 1 - condition.value * sign}}));
  }
  std::optional<ReplyRule> rule = make_rule(at, std::move(entries));
  return rule && rule->conditions.empty() ? rule : std::nullopt;
}

}  // namespace

std::shared_ptr<const KnownReply> Replies::find(int part, const std::vector<double>& key,
                                                bool is_direction) const {
  const auto known =
      std::find_if(at_.known.replies.rbegin(), at_.known.replies.rend(), [&](const auto& reply) {
        return reply->part == part && reply->is_direction == is_direction && reply->key == key;
      });
  at_.domain.work +=
      4 * work_per_scanned_entry * static_cast<double>(known - at_.known.replies.rbegin());
  return known == at_.known.replies.rend() ? nullptr : *known;
}

std::shared_ptr<const KnownReply> Replies::answer(int part, std::span<const double> values) {
  KnownReply reply{part, {}};
  for (const Unknown v : at_.study.parts[part].parameters) {
    const int j = at_.relaxation.column_of(v);
    reply.key.push_back(at_.relaxation.is_integer[j] ? std::round(values[j]) + 0.0 : values[j]);
  }
  if (std::shared_ptr<const KnownReply> known = find(part, reply.key, false)) return known;
  solve(reply, values);
  if (!reply.z.empty() && at_.study.parts[part].is_polynomial) add_rules(reply);
  return at_.known.replies.emplace_back(std::make_shared<const KnownReply>(std::move(reply)));
}

void Replies::solve(KnownReply& reply, std::span<const double> values) {
  const FollowerPrograms::Program* const program = at_.study.programs->of(reply.part);
  if (program == nullptr) return;
  const FollowerPart& part = at_.study.parts[reply.part];
  const Relaxation& own = program->relaxation;
  auto known = engines_.find(reply.part);
  if (known == engines_.end()) {
    known = engines_
                .try_emplace(
                    reply.part,
                    Setup{own, *program->study, choose_parts(*program->study, Role::subproblem)},
                    nullptr, 0)
                .first;
  }
  Engine& engine = known->second;
  std::vector<Domain::Change> path;
  std::vector<double> start(own.unknowns);
  for (std::size_t i = 0; i < part.parameters.size(); ++i) {
    const int j = own.column_of(part.parameters[i]);
    if (j != no_column) path.push_back({j, {start[j] = reply.key[i], reply.key[i]}, {}});
  }
  engine.restart(std::move(path), infinity);
  // The point itself, and the last reply, are often feasible and good.
  for (const bool takes_last : {false, true}) {
    if (takes_last && last_[reply.part].empty()) continue;
    for (std::size_t k = 0; k < part.entries.size(); ++k) {
      const int j = own.column_of(part.entries[k]);
      const double value =
          takes_last ? last_[reply.part][k] : values[at_.relaxation.column_of(part.entries[k])];
      start[j] = own.is_integer[j] ? std::round(value) + 0.0 : value;
    }
    if (own.complete(start); own.is_feasible(start)) engine.offer(start);
  }
  const double before = engine.work();
  reply.is_best =
      engine.run(part.shape == FollowerPart::Shape::other ? max_curved_reply_work : max_reply_work,
                 at_.deadline) != End::paused;
  at_.domain.work += engine.work() - before;
  if (!engine.goal.incumbent) return;
  for (const Unknown y : part.entries)
    reply.z.push_back(engine.goal.incumbent->values[own.column_of(y)]);
  last_[reply.part] = reply.z;
}

void Replies::add_rules(KnownReply& reply) {
  const FollowerPart& part = at_.study.parts[reply.part];
  const tree::Node& root = *at_.study.node;
  std::vector<Number> constants;
  std::vector<std::size_t> tight;
  if (part.has_continuous) {
    std::map<Unknown, Approximation> point;
    for (std::size_t i = 0; i < reply.key.size(); ++i)
      point[part.parameters[i]] = {reply.key[i],
                                   simplest_near(reply.key[i], value_accuracy / 1024)};
    for (std::size_t k = 0; k < reply.z.size(); ++k) point[part.entries[k]] = {reply.z[k]};
    std::vector<std::size_t> facts;
    bool moves = false;
    for (const std::size_t j : part.rows) {
      const Polynomial& row = root.facts()[root.statement()->first_row + j].value();
      if (!is_tight(row, point)) continue;
      tight.push_back(j);
      facts.push_back(root.statement()->first_row + j);
      moves = moves || std::ranges::any_of(variables_in(root, row), [&](Unknown v) {
                return point[v].exact && !root.is_integer(v);
              });
    }
    std::map<Unknown, Number> exact = exact_point(root, facts, point, at_.deadline);
    for (const Unknown y : part.entries) constants.push_back(std::move(exact[y]));
    if (!moves) tight.clear();
  } else {
    for (const double entry : reply.z) constants.push_back(Number::from_double(entry));
  }
  std::optional<ReplyRule> rule = make_rule(at_, following(root, part, constants, tight));
  if (!rule && !tight.empty()) rule = make_rule(at_, following(root, part, constants, {}));
  if (rule && !rule->conditions.empty()) {
    if (std::optional<ReplyRule> everywhere = dropping_what_is_forbidden(at_, part, *rule)) {
      rule = std::move(everywhere);
      reply.drops_what_is_forbidden = true;
    }
  }
  if (rule) reply.rules.push_back(std::move(*rule));
}

std::vector<double> Replies::with_reply(const KnownReply& reply,
                                        std::span<const double> values) const {
  std::vector<double> point(values.begin(), values.begin() + at_.relaxation.unknowns);
  const std::vector<Unknown>& entries = at_.study.parts[reply.part].entries;
  for (std::size_t k = 0; k < reply.z.size(); ++k)
    point[at_.relaxation.column_of(entries[k])] = reply.z[k];
  return point;
}

bool Replies::is_best(int part, std::span<const double> values) {
  const std::shared_ptr<const KnownReply> reply = answer(part, values);
  if (!reply->is_best || reply->z.empty()) return false;
  std::vector<double> other = with_reply(*reply, values);
  at_.relaxation.complete(other);
  const Formula objective =
      at_.relaxation.formula_of(at_.study.parts[part].objective).value_or(Formula());
  const auto [own, size] = objective.with_size(values);
  return own <= objective.at(other) + tie_accuracy * size;
}

bool Replies::is_settled(int part) const {
  return std::ranges::all_of(at_.study.parts[part].parameters, [&](Unknown v) {
    const int j = at_.relaxation.column_of(v);
    return !at_.relaxation.is_integer[j] ||
           fractionality(at_.solution()[j]) <= integrality_tolerance;
  });
}

bool Replies::add_direction(int part, std::vector<double> step) {
  if (step.empty()) return false;
  if (std::shared_ptr<const KnownReply> known = find(part, step, true))
    return at_.known.replies.push_back(std::move(known)), true;
  std::vector<tree::Reply::Entry> entries;
  for (std::size_t k = 0; k < step.size(); ++k) {
    const Unknown y = at_.study.parts[part].entries[k];
    if (step[k] != 0)
      entries.push_back(
          {y, tree::sum(tree::constant(Number::from_double(step[k])), tree::unknown(y))});
  }
  std::optional<ReplyRule> rule =
      entries.empty() ? std::nullopt : make_rule(at_, std::move(entries));
  if (!rule) return false;
  at_.known.replies.push_back(std::make_shared<const KnownReply>(
      KnownReply{part, std::move(step), true, false, {}, {std::move(*rule)}}));
  return true;
}

bool Replies::add_packing(int part) {
  const FollowerPart& own = at_.study.parts[part];
  KnownReply reply{part, directions_.try_emplace(part, at_, own).first->second.pack(), true};
  if (reply.key.empty()) return false;
  reply.z = reply.key;
  reply.key.push_back(0);  // so that it is no direction's
  if (std::shared_ptr<const KnownReply> known = find(part, reply.key, true)) {
    at_.known.replies.push_back(std::move(known));
    return true;
  }
  add_rules(reply);
  at_.known.replies.push_back(std::make_shared<const KnownReply>(std::move(reply)));
  return true;
}

bool Replies::learn(int part) {
  const FollowerPart& own = at_.study.parts[part];
  if (!own.is_polynomial) return false;  // no reply gives a cut
  const std::size_t given = at_.known.replies.size();
  const auto shows_it = [&](const auto& reply) {
    return reply->part == part && reply->drops_what_is_forbidden;
  };
  const bool is_monotone = std::ranges::any_of(
      std::span(at_.known.replies).last(std::min(given, scanned_replies)), shows_it);
  const bool has_directions = !own.has_continuous && own.has_linear_rows && !is_monotone;
  const bool is_whole = std::ranges::all_of(own.entries, [&](Unknown y) {
    const int j = at_.relaxation.column_of(y);
    return !at_.relaxation.is_integer[j] ||
           fractionality(at_.solution()[j]) <= integrality_tolerance;
  });
  const bool is_fixed = std::ranges::all_of(
      own.parameters, [&](Unknown v) { return at_.domain.is_fixed(at_.relaxation.column_of(v)); });
  if (has_directions) {
    add_direction(part, directions_.try_emplace(part, at_, own).first->second.find());
  }
  const bool is_due = is_settled(part) && (is_whole || is_fixed || is_monotone || at_.depth == 0);
  if (is_monotone && !own.has_continuous && own.has_linear_rows && add_packing(part) &&
      !is_settled(part))
    return true;
  if (is_due || (is_monotone && at_.round == 0 && own.has_continuous)) {
    const std::shared_ptr<const KnownReply> reply = answer(part, at_.solution());
    if (at_.known.replies.back() != reply) at_.known.replies.push_back(reply);
    if (is_settled(part) && !reply->z.empty() && at_.relaxation.pairs.empty())
      at_.offer(with_reply(*reply, at_.solution()));
    if (has_directions && is_whole && is_due && !reply->z.empty()) {
      std::vector<double> step = reply->z;
      for (std::size_t k = 0; k < step.size(); ++k)
        step[k] -= std::round(at_.solution()[at_.relaxation.column_of(own.entries[k])]);
      add_direction(part, std::move(step));
    }
  }
  return at_.known.replies.size() > given;
}

std::vector<Replies::Violated> Replies::violated(int part) {
  std::vector<Violated> found;
  const auto& pool = at_.known.replies;
  for (const auto& reply : std::span(pool).last(std::min(pool.size(), scanned_replies))) {
    for (const ReplyRule& rule :
         reply->part == part ? std::span(reply->rules) : std::span<const ReplyRule>()) {
      at_.domain.work +=
          work_per_scanned_entry *
          static_cast<double>(rule.loss.entries.size() + 3 * rule.conditions.size() + 8);
      const auto fails = [&](const ReplyRule::Condition& condition) {
        return condition.slack.at(at_.solution()) <
               -least_violation * std::max(1.0, std::abs(condition.slack.constant));
      };
      if (std::ranges::any_of(rule.conditions, fails)) continue;
      Violated entry{nullptr, &rule, 0, rule.loss.at(at_.solution()), true};
      if (!(entry.loss < -least_violation) ||
          std::ranges::find(found, &rule, &Violated::rule) != found.end())
        continue;
      for (const ReplyRule::Condition& condition : rule.conditions) {
        if (holds(at_, condition)) continue;
        ++entry.open_conditions;
        entry.can_branch = entry.can_branch && condition.can_branch;
      }
      entry.reply = reply;
      found.push_back(std::move(entry));
    }
  }
  std::ranges::stable_sort(found, {}, [](const Violated& entry) {
    return std::pair(entry.open_conditions, entry.loss);
  });
  return found;
}

}  // namespace bicert::solver
