#include "solve/global/program.hpp"

#include <cmath>
#include <numeric>

namespace bicert::solver::global {
namespace {

/// A cut that is slack at this many nodes in a row costs more than finding it again.
constexpr int max_idle_nodes = 3;
/// Pivots for an estimate of a child's bound. Most children need fewer.
constexpr int probing_pivots = 30;
/// A solve that takes this many pivots for each row and column is cycling.
constexpr int pivots_per_line = 10;
/// The work of a solve: a fixed part, and for each row and column a part to set up and one a pivot.
constexpr double work_per_solve = 30'000, work_per_line = 400, work_per_pivot_and_line = 25;
/// The simplex method loses the digits that matter next to a bound past this size.
constexpr double largest_bound = 1e12;

lp::Row row_of(const Form& form, bool is_zero) {
  return {form.entries, -form.constant, is_zero ? -form.constant : infinity};
}

}  // namespace

lp::LinearProgram program_of(const tree::Node& node, const Relaxation& relaxation) {
  std::vector<lp::Row> rows;
  rows.reserve(relaxation.rows.size());
  for (const std::size_t k : relaxation.rows) {
    rows.push_back(row_of(relaxation.facts[k].form, node.facts()[k].sign == Sign::zero));
  }
  lp::LinearProgram program(relaxation.columns());
  program.add_rows(rows);
  return program;
}

lp::Outcome solve_counted(lp::LinearProgram& program, bool primal, double max_work, Work& work,
                          const numeric::Deadline& deadline, int max_pivots) {
  const double lines = program.rows() + program.columns();
  const auto pivots =
      static_cast<int>(std::min({1.0 * max_pivots, pivots_per_line * (lines + probing_pivots),
                                 max_work / work_per_pivot_and_line / lines}));
  const lp::Outcome outcome =
      primal ? program.solve_primal(pivots, deadline) : program.solve(pivots, deadline);
  work.all +=
      work_per_solve + lines * (work_per_line + work_per_pivot_and_line * program.iterations());
  return outcome;
}

NodeProgram::NodeProgram(Position& position, double floor, double max_work,
                         const numeric::Deadline& deadline)
    : at_(position),
      relaxation_(position.relaxation),
      objective_(static_cast<int>(position.node.objective())),
      floor_(floor),
      max_work_(max_work),
      deadline_(deadline),
      program_(program_of(position.node, relaxation_)) {
  program_.set_cost(objective_, 1);
}

void NodeProgram::load(const WarmStart& start) {
  const auto common = std::ranges::mismatch(cuts_, start.cuts).in1 - cuts_.begin();
  std::vector<int> stale(cuts_.size() - common);
  std::iota(stale.begin(), stale.end(), relaxation_.rows.size() + common);
  program_.remove_rows(stale);
  cuts_.resize(common);
  idle_.resize(common);
  add({start.cuts.begin() + common, start.cuts.end()});
  update();
  program_.set_basis(start.basis);
}

WarmStart NodeProgram::save() {
  const lp::Basis basis = program_.basis();
  std::vector<int> stale;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < cuts_.size() && !basis.rows.empty(); ++i) {
    const std::size_t row = relaxation_.rows.size() + i;
    const int idle = basis.rows[row] == lp::Place::basic ? idle_[i] + 1 : 0;
    if (idle >= max_idle_nodes) {
      stale.push_back(static_cast<int>(row));
      continue;
    }
    idle_[kept] = idle;
    cuts_[kept++] = cuts_[i];
  }
  if (stale.empty()) return {cuts_, basis};
  cuts_.resize(kept);
  idle_.resize(kept);
  program_.remove_rows(stale);
  return {cuts_, program_.basis()};
}

void NodeProgram::add(Cuts cuts) {
  std::vector<lp::Row> rows;
  rows.reserve(cuts.size());
  for (const auto& cut : cuts) rows.push_back(row_of(cut->form, cut->is_zero));
  program_.add_rows(rows);
  std::ranges::move(cuts, std::back_inserter(cuts_));
  idle_.resize(cuts_.size());
}

void NodeProgram::set_bounds(int column) {
  const Interval range = at_.column_range(column);
  if (column == objective_) {
    // Just below a proved bound, since at it the duals would say nothing.
    const double known = range.lower() - std::max(1.0, std::abs(range.lower()));
    return program_.set_bounds(column, known > -largest_bound ? known : floor_, infinity);
  }
  program_.set_bounds(column, range.lower() > -largest_bound ? range.lower() : -infinity,
                      range.upper() < largest_bound ? range.upper() : infinity);
}

void NodeProgram::set_sign(std::size_t k, Sign sign) {
  const Relaxation::Fact& fact = relaxation_.facts[k];
  if (fact.row < 0) return;
  program_.set_row_bounds(fact.row, sign == Sign::any ? -infinity : -fact.form.constant,
                          sign == Sign::zero ? -fact.form.constant : infinity);
}

void NodeProgram::update() {
  for (int column = 0; column < relaxation_.columns(); ++column) set_bounds(column);
  for (const tree::Pair& pair : at_.node.pairs()) {
    for (const std::size_t k : pair) set_sign(k, at_.node.facts()[k].sign);
  }
}

lp::Outcome NodeProgram::solve() {
  return solve_counted(program_, false, max_work_, at_.work, deadline_);
}

lp::Outcome NodeProgram::push(Unknown v, Side side) {
  const int column = static_cast<int>(v);
  program_.set_bounds(objective_, -infinity, at_.range(objective_).upper());
  program_.set_cost(objective_, 0);
  program_.set_cost(column, side == Side::lower ? 1 : -1);
  const lp::Outcome outcome = solve_counted(program_, true, max_work_, at_.work, deadline_);
  program_.set_cost(column, 0);
  program_.set_cost(objective_, 1);
  set_bounds(objective_);
  return outcome;
}

double NodeProgram::probe(const lp::Basis& basis) {
  program_.set_basis(basis);
  const lp::Outcome outcome =
      solve_counted(program_, false, max_work_, at_.work, deadline_, probing_pivots);
  return outcome == lp::Outcome::infeasible ? infinity : solution()[objective_];
}

double NodeProgram::probe_fact(std::size_t k, const lp::Basis& basis) {
  const Relaxation::Fact& fact = relaxation_.facts[k];
  if (fact.row < 0) {
    const auto [column, slope] = fact.form.entries[0];
    return probe_bound(column, slope > 0 ? Side::upper : Side::lower, -fact.form.constant / slope,
                       basis);
  }
  set_sign(k, Sign::zero);
  const double value = probe(basis);
  set_sign(k, at_.node.facts()[k].sign);
  return value;
}

double NodeProgram::probe_bound(Unknown v, Side side, double value, const lp::Basis& basis) {
  const int column = static_cast<int>(v);
  const double lower = side == Side::lower ? value : at_.range(v).lower();
  const double upper = side == Side::upper ? value : at_.range(v).upper();
  if (lower > upper) return infinity;
  program_.set_bounds(column, lower, upper);
  const double least = probe(basis);
  set_bounds(column);
  return least;
}

bool NodeProgram::is_on_floor() const {
  constexpr double near = 1e-6;
  return at_.range(objective_).lower() < floor_ &&
         !(at_.range(objective_).lower() > -largest_bound / 2) &&
         solution()[objective_] <= floor_ + near * std::abs(floor_);
}

Weights NodeProgram::weights(lp::Outcome outcome) const {
  return weights_from(outcome == lp::Outcome::infeasible
                          ? program_.infeasibility_ray()
                          : std::vector<double>(program_.duals().begin(), program_.duals().end()));
}

Weights NodeProgram::violation_weights() const {
  constexpr int pivots_per_line = 10;
  return weights_from(program_.violation_weights(
      pivots_per_line * (program_.rows() + program_.columns()), deadline_));
}

Weights NodeProgram::weights_from(const std::vector<double>& values) const {
  const std::size_t facts = relaxation_.rows.size();
  Weights weights;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] == 0 || !std::isfinite(values[i])) continue;
    weights.push_back(i < facts ? WeightedRow{nullptr, relaxation_.rows[i], values[i]}
                                : WeightedRow{cuts_[i - facts], 0, values[i]});
  }
  return weights;
}

}  // namespace bicert::solver::global
