#include "verify/game/stored_replies.hpp"

#include <algorithm>

#include "model/input_error.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/rewrite/followers.hpp"
#include "verify/rewrite/side_conditions.hpp"
#include "verify/tree/replay.hpp"

namespace bicert::verifier {
namespace {

std::vector<Real> enclose_primal(const model::Problem& problem, const Witness& witness) {
  std::vector<Real> point = enclose(witness, witness.bits);
  point.resize(problem.n() + problem.m());
  return point;
}

std::string subject_of(const model::Problem& problem, std::size_t follower) {
  return problem.is_game() ? "the follower " + problem.followers[follower].name : "the follower";
}

}  // namespace

std::string find_stray_follower(const model::Problem& problem, const Witness& witness) {
  for (const auto& [follower, part] : witness.followers) {
    if (follower >= problem.followers.size()) return "it speaks of a follower that the model lacks";
    if (!part.rival.empty() && part.rival.size() != problem.followers[follower].variables.size()) {
      return "a rival reply does not fit its follower";
    }
  }
  return {};
}

StoredReplies::StoredReplies(const model::Problem& problem, const Witness& witness,
                             const numeric::Deadline& deadline)
    : problem_(problem),
      witness_(witness),
      deadline_(deadline),
      point_(enclose_primal(problem, witness)),
      values_(Values::at(problem.graph, witness.bits, point_, deadline)) {}

const FollowerWitness& StoredReplies::stored(std::size_t follower) const {
  static const FollowerWitness nothing;
  const auto entry = witness_.followers.find(follower);
  return entry == witness_.followers.end() ? nothing : entry->second;
}

std::vector<Real> StoredReplies::with_rival(std::size_t follower) const {
  std::vector<Real> point = point_;
  std::size_t i = problem_.first_variable(follower);
  for (const Rational& value : stored(follower).rival) point[i++] = Real(value, witness_.bits);
  return point;
}

/// Nothing unless there is a rival and it is proved feasible.
std::optional<Real> StoredReplies::gain_of_rival(std::size_t follower) {
  const model::Level& level = problem_.followers[follower];
  const std::vector<Rational>& rival = stored(follower).rival;
  if (rival.empty()) return std::nullopt;
  for (std::size_t k = 0; k < rival.size(); ++k) {
    if (level.variables[k].integer && !numeric::is_integer(rival[k])) return std::nullopt;
  }
  Values at_rival = Values::at(problem_.graph, witness_.bits, with_rival(follower), deadline_);
  for (const model::Row& row : level.rows) {
    const Real& value = at_rival(row.value);
    if (!(row.equality ? value.is_zero() : value.is_nonpositive())) return std::nullopt;
  }
  return values_(level.objective) - at_rival(level.objective);
}

Verdict StoredReplies::deviation(std::size_t follower, const std::vector<Real>& point,
                                 const Real& gain) const {
  Verdict verdict = refuted(subject_of(problem_, follower) +
                            " has a feasible reply that is better by at least " + lower_text(gain));
  const model::Level& level = problem_.followers[follower];
  verdict.evidence.gain = gain;
  if (problem_.is_game()) verdict.evidence.follower = level.name;
  std::size_t i = problem_.first_variable(follower);
  for (const model::Variable& variable : level.variables) {
    verdict.evidence.reply.push_back({variable.name, point[i++]});
  }
  return verdict;
}

std::optional<Verdict> StoredReplies::by_rival(std::size_t follower) {
  const std::optional<Real> gain = gain_of_rival(follower);
  if (!gain || !gain->is_positive()) return std::nullopt;
  return deviation(follower, with_rival(follower), *gain);
}

std::optional<Verdict> StoredReplies::by_tie(std::size_t follower) {
  const std::optional<Real> gain = gain_of_rival(follower);
  if (!gain || !gain->is_zero()) return std::nullopt;
  const std::vector<Real> point = with_rival(follower);
  Verdict verdict = refuted("another feasible reply is exactly as good");
  Evidence& evidence = verdict.evidence;
  for (const model::Level& level : problem_.followers) {
    for (const model::Variable& variable : level.variables) {
      const std::size_t k = evidence.reply.size();
      const Real& entry = point[problem_.n() + k];
      if (!evidence.first_difference && (entry - point_[problem_.n() + k]).is_nonzero()) {
        evidence.first_difference = k;
      }
      evidence.reply.push_back({variable.name, entry});
    }
  }
  return evidence.first_difference ? std::optional(verdict) : std::nullopt;
}

/// x and y, if all are rational. Without `own_too` the follower's continuous entries need not be,
/// and stand as 0.
std::optional<std::vector<Rational>> StoredReplies::rationals(std::size_t follower,
                                                              bool own_too) const {
  const std::size_t first = problem_.first_variable(follower);
  const std::vector<model::Variable>& own = problem_.followers[follower].variables;
  std::vector<Rational> point(point_.size());
  for (std::size_t i = 0; i < point.size(); ++i) {
    const bool is_own = i >= first && i - first < own.size() && !own[i - first].integer;
    if (is_own && !own_too) continue;
    if (witness_.coordinates[i].kind != Coordinate::Kind::rational) return std::nullopt;
    point[i] = witness_.coordinates[i].value;
  }
  return point;
}

Bound StoredReplies::replay_minimizers(std::span<const Rational> point) const {
  if (problem_.is_game()) throw tree::Fault("a tree over best replies needs an only follower");
  const model::Problem minimizers = over_minimizers(problem_, point);
  if (!best_reply_exists(minimizers, deadline_)) {
    throw tree::Fault("a best reply is not proved to exist");
  }
  return tree::replay(minimizers, stored(0).minimizers_tree, deadline_);
}

Verdict StoredReplies::replayed(std::size_t follower, const std::function<Bound()>& replay,
                                Bound& bound) const {
  try {
    bound = replay();
    return proved("");
  } catch (const tree::Fault& fault) {
    return undecided("for " + subject_of(problem_, follower) + ", " + fault.what());
  } catch (const model::TimeLimitError&) {
    return undecided("the time limit was reached");
  }
}

Verdict StoredReplies::by_tree(std::size_t follower) {
  if (const auto known = by_tree_.find(follower); known != by_tree_.end()) return known->second;
  const std::vector<std::string>& steps = stored(follower).tree;
  const std::string subject = subject_of(problem_, follower);
  const bool has_tree = !steps.empty() || !stored(follower).minimizers_tree.empty();
  const auto point = has_tree ? rationals(follower, true) : std::nullopt;
  if (!point) return undecided("no tree shows that " + subject + " has no better reply");
  Bound bound;
  const std::span<const Rational> at = *point;
  const auto replay = [&] {
    return steps.empty() ? replay_minimizers(at)
                         : tree::replay_reply(problem_, follower, at, steps, deadline_);
  };
  Verdict verdict = replayed(follower, replay, bound);
  if (verdict.proved()) {
    const Real& value = values_(problem_.followers[follower].objective);
    const std::optional<Rational> highest = value.is_defined() ? value.upper() : std::nullopt;
    verdict = highest && bound >= Bound(*highest)
                  ? proved("a tree shows that " + subject + " has no better reply")
                  : undecided("the tree of " + subject + " gives only the bound " + bound.text());
  }
  return by_tree_[follower] = verdict;
}

Verdict StoredReplies::by_other_tree(std::size_t follower, bool strict) {
  const std::vector<std::string>& steps = stored(follower).other_tree;
  const std::string subject = subject_of(problem_, follower);
  Verdict open = undecided("no tree shows that " + subject + " has no " +
                           (strict ? "reply as good" : "better reply") + " with other integers");
  if (!other_bounds_.contains(follower)) {
    const auto point = steps.empty() ? std::nullopt : rationals(follower, false);
    if (!point) return open;
    Bound bound;
    const std::span<const Rational> at = *point;
    const model::Problem others = with_other_integers(problem_, follower, at);
    Verdict verdict = replayed(
        follower, [&] { return tree::replay_reply(others, follower, at, steps, deadline_); },
        bound);
    if (!verdict.proved()) return verdict;
    other_bounds_[follower] = bound;
  }
  const Bound& bound = other_bounds_.at(follower);
  const Real& value = values_(problem_.followers[follower].objective);
  const std::optional<Rational> highest = value.is_defined() ? value.upper() : std::nullopt;
  if (!highest || bound < Bound(*highest) || (strict && bound == Bound(*highest))) return open;
  return proved("a tree shows that other integers give " + subject + " nothing better");
}

std::vector<NamedValue> StoredReplies::whole_reply(
    const std::vector<NamedValue>& continuous) const {
  std::vector<NamedValue> reply;
  std::size_t next = 0;
  for (const model::Level& level : problem_.followers) {
    for (const model::Variable& variable : level.variables) {
      const Real& held = point_[problem_.n() + reply.size()];
      reply.push_back({variable.name, variable.integer ? held : continuous.at(next++).value});
    }
  }
  return reply;
}

Verdict StoredReplies::with_deviator(Verdict verdict, std::optional<std::size_t> follower) {
  Evidence& evidence = verdict.evidence;
  if (!verdict.refuted() || evidence.reply.empty() || !evidence.gain) return verdict;
  if (!problem_.is_game()) follower = 0;
  std::vector<Real> point = point_;
  if (follower) {
    std::size_t i = problem_.first_variable(*follower);
    std::size_t next = 0;
    for (const model::Variable& variable : problem_.followers[*follower].variables) {
      if (!variable.integer) point[i] = evidence.reply.at(next++).value;
      ++i;
    }
    return deviation(*follower, point, *evidence.gain);
  }
  // The followers were added up, so each one's part of the reply is feasible by itself.
  evidence.reply = whole_reply(evidence.reply);
  for (std::size_t k = 0; k < evidence.reply.size(); ++k) {
    point[problem_.n() + k] = evidence.reply[k].value;
  }
  Values at_reply = Values::at(problem_.graph, witness_.bits, point, deadline_);
  std::optional<Verdict> named;
  for (std::size_t i = 0; i < problem_.followers.size(); ++i) {
    const model::Expr objective = problem_.followers[i].objective;
    const Real gain = values_(objective) - at_reply(objective);
    if (!gain.is_positive()) continue;
    const Verdict own = deviation(i, point, gain);
    named = named ? worse_of(*named, own) : own;
  }
  return named.value_or(verdict);
}

}  // namespace bicert::verifier
