#include "solve/game/nudge.hpp"

#include <algorithm>
#include <cmath>

#include "solve/lp/linear_program.hpp"
#include "solve/refine/draft.hpp"
#include "solve/refine/recover.hpp"
#include "verify/rewrite/followers.hpp"

namespace bicert::solver {
namespace {

using verifier::Role;

/// The point is exact, so only rounding to double separates an active row from zero.
constexpr double active_level = 1e-11;
/// No entry of the direction is larger, where each margin that it gains is at most 1.
constexpr double longest_entry = 1e3;
/// The cost of moving x, against a margin of 1: it keeps the direction short and sparse.
constexpr double move_cost = 1e-5;
/// The direction is a vertex with small entries, so it is rational to about this.
constexpr double direction_accuracy = 1e-9;
constexpr int max_nudge_pivots = 100'000;

/// Its columns are the changes of x, y and the multipliers, and then the margins.
class DirectionProgram {
 public:
  explicit DirectionProgram(std::size_t size) : program_(static_cast<int>(size)) {
    for (int j = 0; j < program_.columns(); ++j) {
      program_.set_bounds(j, -longest_entry, longest_entry);
    }
  }

  void hold(std::size_t column) { program_.set_bounds(static_cast<int>(column), 0, 0); }

  void add(const std::vector<numeric::Coefficient>& slopes, bool is_equality) {
    lp::Row row{{}, is_equality ? 0 : -numeric::infinity, 0};
    for (const auto& [column, value] : slopes) {
      if (value != 0 && std::isfinite(value))
        row.entries.push_back({static_cast<int>(column), value});
    }
    if (!row.entries.empty()) rows_.push_back(std::move(row));
  }

  /// The function may not rise, and should fall.
  void add_with_margin(std::vector<numeric::Coefficient> slopes) {
    slopes.push_back({new_column(-1, 1), 1});
    add(slopes, false);
  }

  void penalize(std::size_t column) {
    const std::size_t size = new_column(move_cost, longest_entry);
    add({{column, 1}, {size, -1}}, false);
    add({{column, -1}, {size, -1}}, false);
  }

  std::optional<std::vector<double>> solve(const numeric::Deadline& deadline) {
    program_.add_rows(rows_);
    if (program_.solve(max_nudge_pivots, deadline) != lp::Outcome::optimal) return std::nullopt;
    return std::vector<double>(program_.solution().begin(), program_.solution().end());
  }

 private:
  std::size_t new_column(double cost, double upper) {
    const int column = program_.columns();
    program_.add_columns(1);
    program_.set_cost(column, cost);
    program_.set_bounds(column, 0, upper);
    return static_cast<std::size_t>(column);
  }

  lp::LinearProgram program_;
  std::vector<lp::Row> rows_;
};

}  // namespace

std::optional<model::Point> nudged_off_ties(const model::Problem& problem,
                                            const model::Point& point,
                                            const std::vector<std::vector<double>>& rivals,
                                            double loss, const numeric::Deadline& deadline) {
  const verifier::FixedIntegers fixed(verifier::sum_of_followers(problem));
  const model::Problem& held = fixed.problem;
  Draft draft(held, {std::nullopt, true});
  const verifier::Layout& layout = draft.layout();
  draft.set(0, Draft::Kind::unknown, std::vector<Rational>(layout.size()));
  for (std::size_t i = 0; i < fixed.places.size(); ++i) {
    draft.set(fixed.places[i], Draft::Kind::unknown,
              i < problem.n() ? point.x[i] : point.y[i - problem.n()]);
  }
  draft.set(layout.omega, Draft::Kind::unknown, point.multipliers);
  const std::vector<double> at = draft.doubles();
  const auto linear = [&](const std::vector<model::Expr>& functions) {
    return Linearization(draft, functions, draft.unknowns()).at(at);
  };

  DirectionProgram program(layout.size());
  for (std::size_t i = 0; i < layout.n; ++i) {
    held.leader.variables[i].integer ? program.hold(i) : program.penalize(i);
  }
  for (const auto& slopes : linear(draft.catalogue->family("follower")).slopes) {
    program.add(slopes, true);
  }
  const Linearization::Result own_rows = linear(draft.catalogue->family("G"));
  for (std::size_t i = 0; i < layout.p; ++i) {
    if (own_rows.values[i] > -active_level) {
      program.add(own_rows.slopes[i], held.leader.rows[i].equality);
    }
  }
  const Linearization::Result rows = linear(draft.catalogue->family("g"));
  for (std::size_t j = 0; j < layout.q; ++j) {
    const Role role = draft.catalogue->follower_roles[j];
    if (rows.values[j] <= -active_level) {
      program.hold(layout.omega + j);
      continue;
    }
    const bool is_weak = role == Role::inequality && at[layout.omega + j] <= active_level;
    const bool has_y = std::ranges::any_of(
        rows.slopes[j], [&](const numeric::Coefficient& c) { return c.column >= layout.y; });
    program.add(rows.slopes[j], has_y || role != Role::inequality);
    if (role == Role::repeated) program.hold(layout.omega + j);
    if (is_weak && has_y) program.add_with_margin({{layout.omega + j, -1}});
  }
  const Linearization objective(draft, {held.f()}, draft.unknowns());
  for (const std::vector<double>& rival : rivals) {
    std::vector<double> there = at;
    for (std::size_t k = 0; k < rival.size(); ++k) there[fixed.places[problem.n() + k]] = rival[k];
    std::vector<numeric::Coefficient> slopes = objective.at(at).slopes[0];
    const std::vector<numeric::Coefficient> other = objective.at(there).slopes[0];
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      if (slopes[k].column < layout.n) slopes[k].value -= other[k].value;
    }
    program.add_with_margin(std::move(slopes));
  }

  const std::optional<std::vector<double>> direction = program.solve(deadline);
  if (!direction) return std::nullopt;
  double change = 0;
  const Linearization::Result leader = linear({held.leader.objective});
  for (const auto& [column, slope] : leader.slopes[0]) {
    change += std::abs(slope * (*direction)[column]);
  }
  if (!std::isfinite(change)) return std::nullopt;
  const Rational length =
      numeric::power(10, std::lround(std::floor(std::log10(loss / std::max(1.0, change)))));
  model::Point nudged{point.x, point.y, std::nullopt};
  for (std::size_t i = 0; i < fixed.places.size(); ++i) {
    Rational& entry = i < problem.n() ? nudged.x[i] : nudged.y[i - problem.n()];
    entry += length * simplest_near((*direction)[fixed.places[i]], direction_accuracy);
  }
  return nudged.x == point.x ? std::nullopt : std::optional(nudged);
}

}  // namespace bicert::solver
