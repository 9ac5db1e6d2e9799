#include "solve/game/rational_game.hpp"

#include <algorithm>

#include "solve/refine/duals.hpp"
#include "verify/follower/box_program.hpp"
#include "verify/follower/convexity.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::solver {
namespace {

/// For values that are not rational: far more than any gap that a tree can close.
constexpr int value_bits = 256;

bool has_convex_lagrangian(const Draft& draft, const numeric::Deadline& deadline) {
  const model::Problem& problem = draft.catalogue->problem;
  verifier::ExactPoint point(problem, draft.witness, deadline);
  std::vector<model::Term> terms{{model::Graph::one, problem.f()}};
  for (std::size_t j = 0; j < problem.q(); ++j) {
    const Rational weight = draft.value(point.layout.omega + j);
    if (weight != 0) terms.push_back({point.graph.rational(weight), problem.g()[j].value});
  }
  const model::Expr lagrangian = point.graph.sum(std::move(terms));
  verifier::Variation everywhere(
      point, 0, verifier::as_reals(verifier::Box(problem.m(), numeric::Interval::whole())));
  return verifier::Convexity(point, everywhere.values, everywhere.depends).is_convex(lagrangian);
}

}  // namespace

RationalGame::RationalGame(const verifier::FixedIntegers& fixed, const numeric::Deadline& deadline)
    : fixed_(fixed), deadline_(deadline), catalogue_(fixed.problem, {}) {
  witness_.coordinates.resize(fixed.places.size());
  witness_.bits = value_bits;
}

void RationalGame::move_to(std::span<const Rational> point) {
  for (std::size_t i = 0; i < fixed_.places.size(); ++i) {
    witness_.coordinates[fixed_.places[i]].value = point[i];
  }
}

verifier::FollowerView RationalGame::view(std::size_t follower) {
  verifier::FollowerView view = verifier::view_of(fixed_.problem, follower, catalogue_, witness_);
  view.problem.uses_duals = false;
  return view;
}

RationalGame::Conditions RationalGame::conditions(std::size_t follower) {
  const model::Level& level = fixed_.problem.followers[follower];
  if (level.variables.empty()) return {std::vector<Rational>(level.rows.size()), true};
  const verifier::FollowerView own = view(follower);
  Draft draft(own.problem, {});
  draft.witness = own.witness;
  std::vector<Rational> multipliers = complete_multipliers(draft, deadline_);
  if (!draft.witness.shape.follower) return {};
  return {std::move(multipliers), has_convex_lagrangian(draft, deadline_)};
}

verifier::Values values_at(const model::Problem& problem, std::span<const Rational> point) {
  std::vector<numeric::Real> entries;
  entries.reserve(point.size());
  for (const Rational& entry : point) entries.emplace_back(entry, value_bits);
  return verifier::Values::at(problem.graph, value_bits, std::move(entries), {});
}

model::Point centre_of(const model::Problem& problem, const verifier::Witness& witness) {
  std::size_t next = 0;
  const auto take = [&](std::size_t count) {
    std::vector<Rational> block;
    block.reserve(count);
    while (block.size() < count) {
      const auto [low, high] = verifier::bounds_of(witness, next++);
      block.emplace_back((low + high) / 2);
    }
    return block;
  };
  const bool has_multipliers = witness.shape.follower && !witness.shape.lambda && !witness.of_game;
  return {take(problem.n()), take(problem.m()), std::nullopt,
          take(has_multipliers ? problem.q() : 0)};
}

bool rows_hold_at(const model::Level& level, verifier::Values& values) {
  return std::ranges::all_of(level.rows, [&](const model::Row& row) {
    return row.equality ? values(row.value).is_zero() : values(row.value).is_nonpositive();
  });
}

bool is_polynomial(const model::Graph& graph, const model::Level& level) {
  return std::ranges::all_of(verifier::functions_of(level), [&](model::Expr e) {
    return graph.degree(e) < model::Graph::high_degree;
  });
}

}  // namespace bicert::solver
