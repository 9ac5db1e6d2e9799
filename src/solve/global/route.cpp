#include "solve/global/route.hpp"

#include "solve/game/certify_discrete.hpp"

namespace bicert::solver::global {
namespace {

/// Work, in units of about a nanosecond. Where the constraints are linear the tree finds points as
/// well as any search, and its work pays off most; elsewhere it mostly closes soon or never.
constexpr double modest_linear_work = 2e9, modest_work = 2e8;
/// What the tree gets to find points when no bound is asked for.
constexpr double pointing_work = 3e8;
/// Each block gets at least this, and each line of a large linear model whose points it has to
/// find.
constexpr double least_block_work = 5e6, least_work_per_line = 4e5;
/// The tree's turn before the whole local search, which a tree that closes makes needless.
constexpr double first_turn_work = 4e9;
/// With this many pairs the tree finds points that no descent does, whatever the constraints.
constexpr std::size_t many_pairs = 30;
/// Up to this many variables the whole local search takes milliseconds, and goes first.
constexpr std::size_t few_variables = 24;
/// An LP of this many lines still takes only seconds.
constexpr std::size_t max_linear_lines = 60'000;

/// Whether the follower's conditions are linear once x is fixed, by the look of the graph.
bool is_quadratic_program(const model::Problem& problem, int degree_of_rows) {
  const auto is_low = [&](const model::Row& row) {
    return problem.graph.degree(row.value) <= degree_of_rows;
  };
  return std::ranges::all_of(problem.levels(), [&](const model::Level* level) {
    return (level == &problem.leader || problem.graph.degree(level->objective) <= 2) &&
           std::ranges::all_of(level->rows, is_low);
  });
}

}  // namespace

Route choose_route(const model::Problem& problem, const GlobalOptions& asked, bool proves_bound,
                   const std::function<const bnb::TreeSearch*()>& tree) {
  Route route;
  route.is_small = problem.n() + problem.m() <= few_variables;
  const bool finds_points =
      is_discrete(problem) || is_quadratic_program(problem, problem.has_integers() ? 2 : 1);
  const bnb::TreeSearch* const search = proves_bound || finds_points ? tree() : nullptr;
  route.opening = Breadth::whole;
  if (search == nullptr) return route;

  const bnb::Study& study = search->study();
  const bool is_complete = asked.effort == GlobalEffort::complete;
  // For linear followers the simplex method finds better points than any descent, and sooner.
  const bool is_linear = study.is_linear || study.integers_first;
  const bool fits =
      is_complete ||
      search->size() <= (is_linear || is_discrete(problem) ? max_linear_lines : max_modest_lines);
  route.grows_tree = proves_bound || fits;
  route.tree_settles_local = study.trusts_solutions;
  const double least =
      std::max(least_block_work * static_cast<double>(search->block_count()),
               is_linear ? least_work_per_line * static_cast<double>(search->size()) : 0);
  const bool pays = finds_points || search->weakest().setup().relaxation.pairs.size() >= many_pairs;
  route.work = !fits         ? 0
               : is_complete ? bnb::infinity
                             : std::max(least, !proves_bound ? pointing_work
                                               : pays        ? modest_linear_work
                                                             : modest_work);

  const bool tree_goes_first = fits && !is_discrete(problem) && study.trusts_solutions &&
                               (!route.is_small || asked.warm) &&
                               (is_linear || (proves_bound && finds_points));
  if (tree_goes_first || !asked.from.empty()) {
    route.opening.reset();
  } else if (proves_bound && !route.is_small && !is_discrete(problem)) {
    route.opening = Breadth::brief;
  }
  // A walk over pieces does not step from one whole number to the next, though.
  const bool is_enough = fits && is_linear && (study.integers_first || !problem.has_integers());
  route.searches_again = route.opening != Breadth::whole && !is_enough && asked.shards == 1;
  route.first_turn =
      route.searches_again ? std::min(route.work, std::max(least, first_turn_work)) : route.work;
  return route;
}

}  // namespace bicert::solver::global
