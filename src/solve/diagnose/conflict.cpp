#include "solve/diagnose/conflict.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "numeric/linear/simplex.hpp"
#include "solve/global/global.hpp"
#include "solve/refine/affine_system.hpp"
#include "solve/refine/exact_solution.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;
/// Numbers of rows: the leader's, and then the followers'.
using RowSet = std::vector<std::size_t>;

/// A conflict only explains a verdict, so it gets little time; and little of that for one subset.
constexpr double conflict_seconds = 8, subset_share = 0.25;
constexpr long farkas_work = 30'000'000;
constexpr int bound_digits = 15;

/// Drops ever shorter runs of rows while the rest still clash. `rows` clash.
RowSet filter_rows(RowSet rows, const std::function<bool(const RowSet&)>& clash,
                   const numeric::Deadline& deadline) {
  for (std::size_t run = rows.size(); run > 0; run = run > 1 ? (run + 1) / 2 : 0) {
    for (std::size_t first = 0; first < rows.size() && !deadline.expired();) {
      RowSet rest = rows;
      const auto from = rest.begin() + static_cast<std::ptrdiff_t>(first);
      rest.erase(from, from + static_cast<std::ptrdiff_t>(std::min(run, rows.size() - first)));
      if (clash(rest)) {
        rows = std::move(rest);
      } else {
        first += run;
      }
    }
  }
  return rows;
}

class ConflictSearch {
 public:
  ConflictSearch(const model::Problem& problem, const BilevelOptions& options)
      : problem_(problem),
        seed_(options.seed),
        deadline_(options.deadline.within(conflict_seconds)),
        primal_(problem.n() + problem.m()),
        size_(primal_ + problem.q()) {
    for (const model::Level* level : problem.levels()) {
      for (const model::Row& row : level->rows) {
        rows_.push_back(&row);
        affine_.push_back(as_affine(problem.graph, row.value, size_));
      }
    }
  }

  std::optional<Conflict> run() const {
    if (const auto pair = find_crossed_bounds()) return describe(*pair, false);
    RowSet plain = numbers_below(rows_.size());
    std::erase_if(plain, [&](std::size_t i) { return mentions_from(i, primal_); });
    const numeric::ConeSolution farkas = find_farkas_proof(plain);
    if (farkas.solved()) {
      std::erase_if(plain, [&](std::size_t i) { return farkas.weights[i].is_zero(); });
      return describe(plain, false);
    }
    const auto cannot_hold = [&](const RowSet& rows) {
      return !rows.empty() && is_infeasible(without_optimality(rows));
    };
    const bool is_linear =
        std::ranges::all_of(plain, [&](std::size_t i) { return affine_[i].has_value(); });
    if (!(is_linear && farkas.impossible() && !problem_.has_integers()) && cannot_hold(plain)) {
      return describe(filter_rows(plain, cannot_hold, deadline_), false);
    }
    // A row of the follower shapes its replies, so none may be dropped while its optimality counts.
    if (problem_.is_game() || problem_.has_integer_follower()) return std::nullopt;
    const auto no_reply_holds = [&](const RowSet& rows) {
      return is_infeasible(with_leader_rows(rows));
    };
    const RowSet leaders = numbers_below(problem_.p());
    if (!no_reply_holds(leaders)) return std::nullopt;
    const RowSet rows = filter_rows(leaders, no_reply_holds, deadline_);
    // Where no multiplier exists, any row on the duals fails. It is blamed only if some does exist.
    RowSet others = rows;
    if (std::erase_if(others, [&](std::size_t i) { return mentions_from(i, primal_); }) > 0 &&
        !is_feasible(with_leader_rows(others))) {
      return std::nullopt;
    }
    return describe(rows, true);
  }

 private:
  struct Bound {
    std::size_t variable;
    Rational value;
    bool is_lower, is_upper;
  };

  static RowSet numbers_below(std::size_t count) {
    RowSet rows(count);
    std::iota(rows.begin(), rows.end(), 0);
    return rows;
  }

  bool mentions_from(std::size_t row, std::size_t variable) const {
    const std::vector<std::size_t> variables = problem_.graph.variables(rows_[row]->value);
    return !variables.empty() && variables.back() >= variable;
  }

  std::optional<Bound> as_bound(std::size_t i) const {
    const std::optional<numeric::Row>& row = affine_[i];
    if (!row || row->empty() || row->front().column >= primal_ ||
        (row->size() > 1 && (*row)[1].column < size_))
      return std::nullopt;
    const Rational& slope = row->front().value.exact();
    const Rational value = row->size() > 1 ? Rational(-row->back().value.exact() / slope) : 0;
    return Bound{row->front().column, value, rows_[i]->equality || slope < 0,
                 rows_[i]->equality || slope > 0};
  }

  std::optional<RowSet> find_crossed_bounds() const {
    using End = std::optional<std::pair<Rational, std::size_t>>;
    std::vector<End> lowest(primal_), highest(primal_);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const std::optional<Bound> bound = as_bound(i);
      if (!bound) continue;
      End& low = lowest[bound->variable];
      End& high = highest[bound->variable];
      if (bound->is_lower && (!low || bound->value > low->first)) low = {bound->value, i};
      if (bound->is_upper && (!high || bound->value < high->first)) high = {bound->value, i};
      if (low && high && low->first > high->first) return RowSet{low->second, high->second};
    }
    return std::nullopt;
  }

  /// Weights, one for each row, that add the affine ones among `rows` up to 1 <= 0.
  numeric::ConeSolution find_farkas_proof(const RowSet& rows) const {
    numeric::ConeProblem cone{{size_ + 1, std::vector<numeric::Row>(rows_.size())},
                              {{size_, -1}},
                              std::vector<bool>(rows_.size())};
    for (const std::size_t i : rows) {
      cone.vectors.rows[i] = affine_[i].value_or(numeric::Row());
      cone.free[i] = rows_[i]->equality;
    }
    numeric::Budget budget(farkas_work, deadline_.share(subset_share));
    return solve_in_cone(cone, budget);
  }

  /// Those rows alone, with every variable the leader's, and a follower who has nothing to say.
  model::Problem without_optimality(const RowSet& rows) const {
    model::Problem single{problem_.graph, {}};
    for (const model::Level* level : problem_.levels()) {
      single.leader.variables.insert(single.leader.variables.end(), level->variables.begin(),
                                     level->variables.end());
    }
    for (const std::size_t i : rows) single.leader.rows.push_back(*rows_[i]);
    single.follower().variables.push_back({"idle"});
    single.follower().objective = single.graph.integer_power(single.graph.variable(primal_), 2);
    return single;
  }

  model::Problem with_leader_rows(const RowSet& rows) const {
    model::Problem part = problem_;
    part.leader.objective = model::Graph::zero;
    part.leader.rows.clear();
    for (const std::size_t i : rows) part.leader.rows.push_back(*rows_[i]);
    return part;
  }

  GlobalResult solve(const model::Problem& part) const {
    if (deadline_.expired()) return {};
    BilevelOptions options;
    options.seed = seed_;
    options.deadline = deadline_.share(subset_share);
    options.certify.feasibility_only = true;
    return solve_globally(part, options, {});
  }

  bool is_infeasible(const model::Problem& part) const {
    const verifier::Verdicts verdicts = solve(part).verdicts;
    return verdicts.contains("infeasible") && verdicts.at("infeasible").proved();
  }

  bool is_feasible(const model::Problem& part) const {
    const std::optional<Candidate> point = solve(part).found.solution;
    return point && point->certified && merit_of(*point->certified) >= Merit::feasible;
  }

  Conflict describe(const RowSet& rows, bool at_best_reply) const {
    Conflict conflict{{}, at_best_reply};
    for (const std::size_t i : rows) conflict.rows.push_back(rows_[i]->name);
    const auto is_leaders = [&](std::size_t i) { return i < problem_.p(); };
    // Followers who each have a reply may yet have none together.
    conflict.no_reply =
        !problem_.is_game() && (at_best_reply || !std::ranges::all_of(rows, is_leaders)) &&
        std::ranges::none_of(
            rows, [&](std::size_t i) { return is_leaders(i) && mentions_from(i, problem_.n()); });
    for (const std::size_t i : rows)
      if (conflict.no_reply && is_leaders(i)) conflict.leaders_rows.push_back(rows_[i]->name);
    if (at_best_reply || rows.size() != 2) return conflict;
    const std::optional<Bound> first = as_bound(rows[0]);
    const std::optional<Bound> second = as_bound(rows[1]);
    const auto is_above = [](const Bound& a, const Bound& b) {
      return a.is_lower && b.is_upper && a.value > b.value;
    };
    if (first && second && first->variable == second->variable &&
        (is_above(*first, *second) || is_above(*second, *first)))
      conflict.crossed = text_of(*first) + " and " + text_of(*second);
    return conflict;
  }

  std::string text_of(const Bound& bound) const {
    std::string name;
    std::size_t i = 0;
    for (const model::Level* level : problem_.levels()) {
      if (bound.variable >= i && bound.variable < i + level->variables.size())
        name = level->variables[bound.variable - i].name;
      i += level->variables.size();
    }
    const std::string decimal = numeric::to_decimal(bound.value, bound_digits);
    return name +
           (!bound.is_upper   ? " >= "
            : !bound.is_lower ? " <= "
                              : " = ") +
           (numeric::parse_rational(decimal) == bound.value ? decimal
                                                            : numeric::to_fraction(bound.value));
  }

  const model::Problem& problem_;
  std::uint64_t seed_;
  numeric::Deadline deadline_;
  std::size_t primal_, size_;
  std::vector<const model::Row*> rows_;
  std::vector<std::optional<numeric::Row>> affine_;
};

}  // namespace

std::optional<Conflict> find_conflict(const model::Problem& problem,
                                      const BilevelOptions& options) {
  return ConflictSearch(problem, options).run();
}

}  // namespace bicert::solver
