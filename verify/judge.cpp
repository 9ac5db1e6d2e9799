#include "verify/judge.hpp"

#include "numeric/environment.hpp"
#include "verify/game/judge_followers.hpp"
#include "verify/game/judge_pessimistic.hpp"
#include "verify/game/stored_replies.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/rewrite/followers.hpp"
#include "verify/rewrite/integers.hpp"
#include "verify/rewrite/lifted_point.hpp"
#include "verify/theorems.hpp"
#include "verify/unbounded/ray.hpp"
#include "verify/zero/residual.hpp"

namespace bicert::verifier {
namespace {

/// Branch and bound gets a little work in double precision, and the rest at the higher one.
constexpr long first_work = 3'000'000;
constexpr long second_work = 50'000'000;

bool follows_at_once(const std::string& key, const Verdicts& verdicts) {
  const auto feasible = verdicts.find("bilevel_feasible");
  return key.ends_with("local_minimum") && feasible != verdicts.end() && feasible->second.refuted();
}

/// Whether all the arithmetic of the local verdicts is exact, so that no digits can help them.
bool is_all_rational(ExactPoint& point) {
  if (!point.witness.equations.empty()) return false;
  for (std::uint32_t i = 0; i < point.problem.graph.size(); ++i) {
    const Expr e{i};
    if (point.graph.kind(e) == model::Kind::pi || point.graph.kind(e) == model::Kind::unary)
      return false;
    if (point.graph.kind(e) == model::Kind::binary && point.graph.binary(e) == model::Binary::power)
      return false;
  }
  return true;
}

/// Why the witness is of a kind that has no meaning for this problem, or nothing.
std::string find_misfit(const model::Problem& problem, const Witness& witness) {
  if (witness.of_game) return "it is a pessimistic leader's";
  if (problem.uses_duals && (!witness.shape.follower || witness.shape.lambda)) {
    return "the leader uses duals, so it needs the follower's multipliers and no lambda";
  }
  if (problem.has_integers() && witness.shape.lambda) {
    return "it has a lambda, but a model with integer variables has no penalized system";
  }
  return find_stray_follower(problem, witness);
}

/// Decides what is still undecided, at the point's present precision.
void decide_open_keys(ExactPoint& point, const Request& request, long work, Findings& findings) {
  SearchLog log{point.witness.searches, request.search, work, findings.searches};
  Theorems theorems(point, request, log, findings.verdicts);
  const auto feasible = findings.verdicts.find("bilevel_feasible");
  const bool tried_exactly =
      feasible != findings.verdicts.end() && feasible->second.proved() && is_all_rational(point);
  for (const std::string_view name : verdict_keys) {
    const std::string key(name);
    const auto entry = findings.verdicts.find(key);
    if (key == "residual" || entry == findings.verdicts.end() || !entry->second.undecided())
      continue;
    if (ran_out_of_pieces(entry->second)) continue;  // more digits would only make it slower
    if (key.ends_with("local_minimum") && tried_exactly) continue;
    if (point.deadline.expired() && !follows_at_once(key, findings.verdicts)) {
      if (entry->second.reason.empty()) entry->second.reason = "the time limit was reached";
    } else if (std::string why = theorems.why_meaningless(key); !why.empty()) {
      findings.omitted[key] = std::move(why);
      findings.verdicts.erase(entry);
    } else {
      entry->second = theorems.decide(key);
      if (entry->second.undecided() && point.deadline.expired()) {
        entry->second.reason = "the time limit was reached";
      }
    }
  }
}

Judgement judge_point(const model::Problem& source, const Witness& witness,
                      const Request& request) {
  if (const std::string misfit = find_misfit(source, witness); !misfit.empty()) {
    Judgement refused{misfit, {}};
    list_verdicts(source, witness.shape, request, "no exact point is established: " + misfit,
                  refused.findings);
    return refused;
  }
  if (source.is_game() || source.has_integer_follower() || !witness.followers.empty()) {
    return judge_followers(source, witness, request);
  }
  const std::optional<model::Problem> held = with_integers_held(source, witness);
  const model::Problem& problem = held ? *held : source;
  if (!witness.lifted.empty()) return judge_lifted(problem, witness, request);
  ExactPoint point(problem, witness, request.deadline);
  Judgement result{point.fault(), {}};
  Findings& findings = result.findings;
  const std::string obstacle =
      !result.fault.empty() ? "no exact point is established: " + result.fault : "";
  list_verdicts(problem, witness.shape, request, obstacle, findings);
  if (findings.verdicts.contains("residual") && find_malformation(point.layout, witness).empty()) {
    findings.verdicts["residual"] = decide_residual(point.equations, witness, request.deadline);
  }
  if (result.fault.empty()) add_enclosure(problem, witness, request.digits, findings);
  if (!obstacle.empty()) return result;
  decide_open_keys(point, request, first_work, findings);
  if (request.thorough) {
    point.set_bits(witness.bits);
    decide_open_keys(point, request, second_work, findings);
  }
  if (const Real& objective = point.value(problem.leader.objective); objective.is_defined()) {
    findings.objective = objective;
  }
  return result;
}

}  // namespace

std::map<std::string, std::pair<std::size_t, std::size_t>> enclosure_blocks(
    const model::Problem& problem, const Shape& shape) {
  const Layout at(problem, shape);
  if (problem.uses_duals) {
    return {{"x", {0, at.n}}, {"y", {at.y, at.m}}, {"multipliers", {at.omega, at.q}}};
  }
  if (!shape.lambda) return {{"x", {0, at.n}}, {"y", {at.y, at.m}}};
  return {{"x", {0, at.n}},    {"y", {at.y, at.m}}, {"z", {at.z, at.m}},
          {"u", {at.u, at.p}}, {"v", {at.v, at.q}}, {"w", {at.w, at.q}}};
}

void add_enclosure(const model::Problem& problem, const Witness& witness, int digits,
                   Findings& findings) {
  findings.rational = true;
  for (const auto& [name, block] : enclosure_blocks(problem, witness.shape)) {
    std::vector<Bounds>& bounds = findings.enclosure[name];
    for (std::size_t i = block.first; i < block.first + block.second; ++i) {
      const auto [low, high] = bounds_of(witness, i);
      bounds.push_back({numeric::to_decimal(low, digits, numeric::Rounding::down),
                        numeric::to_decimal(high, digits, numeric::Rounding::up)});
      const bool of_point = i < problem.n() + problem.m() || problem.uses_duals;
      if (of_point && low != high) findings.rational = false;
    }
  }
}

void list_verdicts(const model::Problem& problem, const Shape& shape, const Request& request,
                   const std::string& reason, Findings& findings) {
  const std::set<std::string> without_lambda = {"bilevel_feasible",
                                                "local_minimum",
                                                "strict_local_minimum",
                                                "unique_reply",
                                                "ulicq",
                                                "llicq",
                                                "lscc"};
  for (const std::string_view name : verdict_keys) {
    const std::string key(name);
    if (is_global_key(key) || key == "unbounded") continue;  // that is stated only if proved
    if (!request.keys.empty() && !request.keys.contains(key)) continue;
    if (key == "ulicq" && (problem.uses_duals || problem.has_integers())) {
      findings.omitted[key] = "it concerns a leader with neither integers nor duals";
    } else if (shape.lambda || without_lambda.contains(key)) {
      findings.verdicts[key] = undecided(reason);
    } else {
      findings.omitted[key] = "it concerns a zero of the penalized system, and there is no lambda";
    }
  }
}

Judgement judge(const model::Problem& problem, const Witness& witness, const Request& request) {
  const numeric::DefaultEnvironment environment;
  if (request.slack) return judge_pessimistic(problem, *request.slack, witness, request);
  Judgement result = judge_point(problem, witness, request);
  result.findings.verdicts.erase("unbounded");  // it would be that of a rewritten problem
  if (witness.ray.empty()) return result;
  const std::optional<model::Problem> sum = problem.is_game() ? added_up(problem) : std::nullopt;
  Verdict unbounded = decide_unbounded(sum ? *sum : problem, witness.ray, request.deadline);
  if (unbounded.proved()) result.findings.verdicts["unbounded"] = std::move(unbounded);
  return result;
}

}  // namespace bicert::verifier
