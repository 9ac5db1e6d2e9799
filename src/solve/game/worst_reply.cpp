#include "solve/game/worst_reply.hpp"

#include <algorithm>
#include <cmath>

#include "solve/follower/reply_proof.hpp"
#include "solve/game/certify_discrete.hpp"
#include "solve/refine/draft.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/judge.hpp"

namespace bicert::solver {
namespace {

using verifier::PessimisticGame;

/// An exact solve returns a better reply, which need not be the best.
constexpr int most_improvements = 20;
/// Any feasible reply is below this target.
constexpr double any_value = 1e15;
/// The copies of y are our own, found in double, so they may move this far whatever the radius.
constexpr double copies_radius = 1e-6;

/// Then its best replies include a rational one, which an exact solve finds.
bool has_rational_reply(const model::Problem& view) {
  return view.graph.degree(view.f()) <= 2 &&
         std::ranges::all_of(
             view.g(), [&](const model::Row& row) { return view.graph.degree(row.value) <= 1; });
}

}  // namespace

WorstReplies::WorstReplies(const model::Problem& problem, const Rational& slack,
                           CertifyOptions options)
    : problem_(problem),
      slack_(slack),
      options_([&] {
        options.feasibility_only = true;  // the game has no other verdict for the leader
        return std::move(options);
      }()),
      game_(problem, slack),
      fixed_(game_.problem),
      at_rationals_(fixed_, options_.deadline) {}

void WorstReplies::improve(std::size_t follower, std::vector<Rational>& point) {
  const model::Level& level = game().followers[follower];
  const auto own = point.begin() + static_cast<long>(game().first_variable(follower));
  at_rationals_.move_to(point);
  if (!level.has_integers() && at_rationals_.conditions(follower).suffice) return;
  verifier::FollowerView view = at_rationals_.view(follower);
  const bool is_rational = has_rational_reply(view.problem);
  bool is_solved = false;
  for (int round = 0; (level.has_integers() || is_rational) && round < most_improvements; ++round) {
    verifier::Values values = values_at(game(), point);
    const std::optional<Rational> value = values(level.objective).lower();
    const bool is_open = value && rows_hold_at(level, values);
    const ReplyProof proof = prove_reply(game(), follower, point, options_.deadline,
                                         is_open ? *value : Rational(any_value));
    is_solved = !proof.tree.empty();
    if (proof.better.empty()) break;
    std::ranges::copy(proof.better, own);
  }
  if (is_solved || view.problem.m() == 0) return;
  has_rounded_reply_ = true;
  at_rationals_.move_to(point);
  view = at_rationals_.view(follower);
  std::vector<double> start;
  for (const verifier::Coordinate& entry : view.witness.coordinates) {
    start.push_back(numeric::to_double(entry.value));
  }
  const auto replies = make_reply_finder(view.problem, 0, options_.deadline)({}, start);
  if (replies.empty() ||
      !std::ranges::all_of(replies[0], [](double t) { return std::isfinite(t); }))
    return;
  auto next = replies[0].begin();
  for (std::size_t k = 0; k < level.variables.size(); ++k) {
    if (!level.variables[k].integer) own[static_cast<long>(k)] = numeric::shortest_decimal(*next++);
  }
}

/// The real follower moves first, and each adversary then begins at its reply.
model::Point WorstReplies::replies_at(const model::Point& start, bool keeps_y) {
  const auto m = static_cast<long>(problem_.m());
  has_rounded_reply_ = false;
  std::vector<Rational> point = start.x;
  for (std::size_t i = 0; i < game().followers.size(); ++i) {
    point.insert(point.end(), start.y.begin(), start.y.end());
  }
  const auto copy = [&](std::size_t follower) {
    return point.begin() + static_cast<long>(game().first_variable(follower));
  };
  improve(PessimisticGame::real_follower, point);
  for (std::size_t i = 0; i < game().followers.size() && !options_.deadline.expired(); ++i) {
    if (i == PessimisticGame::real_follower) continue;
    if (i == PessimisticGame::against_objective && keeps_y) continue;
    std::copy_n(copy(PessimisticGame::real_follower), m, copy(i));
    improve(i, point);
  }
  return {start.x, {copy(0), point.end()}, std::nullopt};
}

Certified WorstReplies::judged(verifier::Witness witness) const {
  verifier::Request request{{}, options_.digits + 5, true, options_.deadline};
  request.slack = slack_;
  witness.ray.clear();  // it is the optimistic leader's
  Certified result;
  verifier::Judgement judgement = verifier::judge(problem_, witness, request);
  result.findings = std::move(judgement.findings);
  if (judgement.fault.empty()) result.point = centre_of(problem_, witness);
  witness.searches = result.findings.searches;
  result.witness = std::move(witness);
  return result;
}

Certified WorstReplies::from_game(Certified certified) const {
  certified.witness.of_game = true;
  Certified result = judged(std::move(certified.witness));
  result.point.x = std::move(certified.point.x);
  result.point.y = std::move(certified.point.y);
  result.doubts = std::move(certified.doubts);
  result.point.y.resize(problem_.m());
  return result;
}

Certified WorstReplies::at(const model::Point& start) {
  const model::Point point = replies_at(start, false);
  if (!has_rounded_reply_) {  // refinement could round a nudged x back onto its tie
    CertifyOptions unmoved = options_;
    unmoved.radius = 0;
    Certified result = from_game(certify_discrete_given(game(), point, unmoved));
    if (result.findings.verdicts.at("bilevel_feasible").proved()) return result;
  }
  return from_game(certify_discrete(game(), point, options_));
}

Certified WorstReplies::at_given(const model::Point& given) {
  const std::vector<Rational> from = coordinates_of({given.x, given.y, std::nullopt});
  const model::Point point = replies_at(given, true);
  const auto within = [&](double radius) {
    CertifyOptions options = options_;
    options.radius = radius;
    Certified result = from_game(certify_discrete_given(game(), point, options));
    result.moved = distance_to(from, result.witness);
    return result;
  };
  Certified result = within(std::max(options_.radius, copies_radius));
  return result.moved <= options_.radius ? result : within(0);
}

}  // namespace bicert::solver
