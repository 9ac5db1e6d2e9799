#include "solve/follower/reply_proof.hpp"

#include <numeric>

#include "model/input_error.hpp"
#include "solve/bnb/exact_point.hpp"
#include "solve/bnb/tree_search.hpp"

namespace bicert::solver {
namespace {

using namespace bnb;

/// A problem in integers alone, or a linear one, ends by itself; its limit is only for a run
/// without a deadline. Any other may have an irrational optimum, which no tree reaches.
constexpr double max_finite_work = 1e11, max_curved_work = 3e8;
/// A target past this size says only that any reply is wanted.
constexpr double largest_target = 1e15;

bool ends_by_itself(const Formulation& model) {
  const tree::Node& node = model.node();
  const auto is_free = [&](Unknown v) { return !model.is_held(v) && !node.is_integer(v); };
  for (std::size_t k = 0; k < model.first_derived; ++k) {
    for (const tree::Term& term : node.facts()[k].value()) {
      if (std::ranges::count_if(term.monomial, is_free) > 1) return false;
    }
  }
  return true;
}

/// x and y, with the follower's entries from the search's best point.
std::vector<std::optional<Number>> exact_best(const Formulation& model, const TreeSearch& search,
                                              std::span<const Rational> point) {
  std::map<Unknown, Approximation> best;
  const std::vector<double> values = search.best_point();
  for (Unknown v = 0; v < point.size(); ++v) {
    best[v] =
        model.is_held(v) ? Approximation{point[v].get_d(), point[v]} : Approximation{values[v]};
  }
  std::vector<std::size_t> facts(model.first_derived);
  std::iota(facts.begin(), facts.end(), 0);
  std::vector<std::optional<Number>> exact;
  for (auto& [v, value] : exact_point(model.node(), facts, best, model.deadline))
    exact.emplace_back(std::move(value));
  return with_sums(model.node(), std::move(exact));
}

ReplyProof prove_on(Formulation& model, std::span<const Rational> point,
                    const std::optional<Rational>& asked) {
  const tree::Node& node = model.node();
  const Polynomial objective = tree::sum(tree::unknown(node.objective()),
                                         node.facts()[node.statement()->objective].value(), -1);
  std::vector<std::optional<Number>> at = with_sums(node, {point.begin(), point.end()});
  const std::optional<Number> target = asked ? Number(*asked) : value_at(objective, at);
  if (!target) return {};
  TreeSearch search(model, model.ledger, nullptr, 0, 0, model.deadline);
  std::vector<double> start;
  start.reserve(point.size());
  for (const Rational& entry : point) start.push_back(entry.get_d());
  search.offer(start, TreeSearch::Trust::if_feasible);
  if (std::abs(target->approximate()) < largest_target) search.want_below(target->approximate());
  const double work = ends_by_itself(model) ? max_finite_work : max_curved_work;
  search.run(work, work, model.deadline);

  ReplyProof proof;
  if (search.has_point()) {
    std::vector<std::optional<Number>> best = exact_best(model, search, point);
    const std::optional<Number> value = value_at(objective, best);
    if (value ? *value < *target : search.best() < target->approximate()) {
      for (Unknown v = 0; v < point.size(); ++v) {
        if (!model.is_held(v)) proof.better.push_back(best[v].value_or(0).rational());
      }
      return proof;
    }
    if (asked) at = std::move(best);
  }
  search.close_exactly(*target, at, work, model.deadline);
  search.conclude();
  if (model.ledger.bound() >= verifier::Bound(target->rational()))
    proof.tree = model.ledger.write(true);
  return proof;
}

}  // namespace

ReplyProof prove_reply(const model::Problem& problem, std::size_t follower,
                       std::span<const Rational> point, const numeric::Deadline& deadline,
                       const std::optional<Rational>& target) {
  try {
    Formulation model({&problem, follower, {point.begin(), point.end()}}, {}, true, deadline);
    return prove_on(model, point, target);
  } catch (const tree::Fault&) {
    return {};
  } catch (const model::LimitError&) {
    return {};
  }
}

}  // namespace bicert::solver
