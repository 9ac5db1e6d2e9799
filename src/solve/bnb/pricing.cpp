#include "solve/bnb/pricing.hpp"

#include <chrono>

#include "solve/search/parallel.hpp"

namespace bicert::solver::bnb {
namespace {

constexpr int max_pricing_rounds = 40;
/// The master and the Lagrangian bound meet to this share of F, far inside the usual duality gap.
constexpr double pricing_accuracy = 1e-7;
/// The prices are held in a box, which grows by this factor while one is at its edge.
constexpr double reach_growth = 4;
/// A price is rounded to the simplest fraction this near, which often is the exact one.
constexpr double price_accuracy = 1e-9;
constexpr double priced_block_work = 5e7;

}  // namespace

Pricing::Pricing(const Formulation& model, const std::vector<Scope>& blocks)
    : model_(model),
      blocks_(blocks),
      shares_(blocks.size(), std::vector<Polynomial>(model.coupling.size())),
      prices_(model.coupling.size()) {
  for (std::size_t r = 0; r < model.coupling.size(); ++r) {
    for (const tree::Term& term : model.node().facts()[model.coupling[r]].value()) {
      if (term.monomial.degree() > 0) shares_[model.block_of(term.monomial[0])][r].push_back(term);
    }
  }
}

void Pricing::add_point(std::span<const double> point, std::span<const double> block_values) {
  const std::size_t first = columns_.size();
  for (std::size_t b = 0; b < blocks_.size(); ++b) columns_.push_back({b, block_values[b], {}});
  for (Unknown v = 0; v < point.size(); ++v)
    columns_[first + model_.block_of(v)].point.emplace_back(v, point[v]);
}

double Pricing::activity(const Column& column, std::size_t row) const {
  double sum = 0;
  for (const auto& [monomial, coefficient] : shares_[column.block][row]) {
    const auto entry =
        std::ranges::lower_bound(column.point, monomial[0], {}, &std::pair<Unknown, double>::first);
    if (entry != column.point.end()) sum += coefficient.approximate() * entry->second;
  }
  return sum;
}

double Pricing::solve_master(double reach, const numeric::Deadline& deadline) {
  const auto count = static_cast<int>(columns_.size()), coupling = static_cast<int>(prices_.size());
  lp::LinearProgram master(count + 2 * coupling);
  std::vector<lp::Row> rows(coupling + blocks_.size(), {{}, 1, 1});
  for (int j = 0; j < master.columns(); ++j) {
    master.set_bounds(j, 0, infinity);
    master.set_cost(j, j < count ? columns_[j].value : reach);
    if (j < count) rows[coupling + columns_[j].block].entries.push_back({j, 1});
  }
  for (int r = 0; r < coupling; ++r) {
    const tree::Fact& fact = model_.node().facts()[model_.coupling[r]];
    const double side = -tree::coefficient_of(fact.value(), Monomial()).approximate();
    rows[r] = {{{count + 2 * r, 1}, {count + 2 * r + 1, -1}},
               side,
               fact.sign == Sign::zero ? side : infinity};
    for (int j = 0; j < count; ++j) rows[r].entries.push_back({j, activity(columns_[j], r)});
  }
  master.add_rows(rows);
  if (solve_counted(master, false, statistics_.work, deadline) != lp::Outcome::optimal) return NAN;
  for (int j = 0; j < count; ++j) columns_[j].weight = master.solution()[j];
  for (int r = 0; r < coupling; ++r) {
    prices_[r] = simplest_near(
        rows[r].upper < infinity ? master.dual(r) : std::max(0.0, master.dual(r)), price_accuracy);
  }
  return master.value();
}

Scope Pricing::priced_scope(tree::Prover& prover, std::size_t block) const {
  Scope scope = blocks_[block];
  Polynomial charge;
  for (std::size_t r = 0; r < prices_.size(); ++r)
    charge = tree::sum(charge, shares_[block][r], -prices_[r]);
  scope.objective = tree::sum(scope.objective, charge);
  scope.whole.reset();
  scope.facts.push_back(prover.node().facts().size());
  prover.take(
      tree::Definition{tree::Function::sum, tree::sum(charge, tree::unknown(scope.target))});
  scope.target = prover.node().size() - 1;
  return scope;
}

double Pricing::solve_blocks(tree::Prover& prover, const numeric::Deadline& deadline) {
  std::vector<Scope> scopes;
  scopes.reserve(blocks_.size());
  for (std::size_t b = 0; b < blocks_.size(); ++b) scopes.push_back(priced_scope(prover, b));
  struct Solved {
    double bound = 0, work = 0;
    std::optional<Column> column;
  };
  std::vector<Solved> solved(blocks_.size());
  search::in_parallel(blocks_.size(), [&](std::size_t b) {
    const Relaxation relaxation(prover.node(), scopes[b]);
    Engine engine({relaxation, model_.study, choose_parts(model_.study, Role::window)}, nullptr, b);
    engine.restart({}, infinity);
    engine.run(priced_block_work, deadline);
    solved[b] = {std::min(engine.bound(), engine.goal.best), engine.work(), std::nullopt};
    if (!engine.goal.incumbent) return;
    const std::vector<double>& values = engine.goal.incumbent->values;
    Column& column =
        solved[b].column.emplace(Column{b, values[relaxation.column_of(blocks_[b].target)], {}});
    for (int j = 0; j < relaxation.unknowns && relaxation.unknown_of(j) < prover.node().objective();
         ++j) {
      column.point.emplace_back(relaxation.unknown_of(j), values[j]);
    }
  });
  prover.roll_back();
  double bound = 0;
  for (Solved& block : solved) {
    bound += block.bound;
    statistics_.work += block.work;
    if (block.column) columns_.push_back(std::move(*block.column));
  }
  for (std::size_t r = 0; r < prices_.size(); ++r) {
    bound -= (prices_[r] *
              tree::coefficient_of(model_.node().facts()[model_.coupling[r]].value(), Monomial()))
                 .approximate();
  }
  return bound;
}

bool Pricing::search(tree::Prover& prover, double unpriced, double work,
                     const numeric::Deadline& deadline) {
  const auto began = std::chrono::steady_clock::now();
  double values = 1, activities = 1;
  for (const Column& column : columns_) {
    values += std::abs(column.value);
    for (std::size_t r = 0; r < prices_.size(); ++r) activities += std::abs(activity(column, r));
  }
  double reach = values / activities, best = unpriced;
  std::vector<Number> best_prices = prices_;
  for (int round = 0; round < max_pricing_rounds && statistics_.work < work && !deadline.expired();
       ++round) {
    const double mixed = solve_master(reach, deadline);
    const auto is_at_edge = [&](const Number& price) {
      return std::abs(price.approximate()) * (1 + pricing_accuracy) >= reach;
    };
    const bool is_held = std::ranges::any_of(prices_, is_at_edge);
    const bool has_met = !(mixed > best + pricing_accuracy * std::max(1.0, std::abs(best)));
    if (has_met && !is_held) break;
    if (has_met) {
      reach *= reach_growth;
      continue;
    }
    ++statistics_.calls;
    if (const double bound = solve_blocks(prover, deadline); bound > best) {
      best = bound;
      best_prices = prices_;
      ++statistics_.successes;
    }
  }
  prices_ = std::move(best_prices);
  statistics_.seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return best > unpriced;
}

std::vector<bool> Pricing::pure_blocks(std::vector<double>& point) const {
  std::vector<bool> is_pure(blocks_.size());
  for (const Column& column : columns_) {
    if (column.weight < 1 - integrality_tolerance) continue;
    is_pure[column.block] = true;
    for (const auto& [v, value] : column.point) point[v] = value;
  }
  return is_pure;
}

}  // namespace bicert::solver::bnb
