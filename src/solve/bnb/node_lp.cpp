#include "solve/bnb/node_lp.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bicert::solver::bnb {
namespace {

/// Pivots for an estimate of a child's bound. Most children need fewer.
constexpr int probing_pivots = 30;
/// A solve that takes this many pivots for each row and column is cycling.
constexpr double pivots_per_line = 10;
/// The work of a solve besides its pivots, and about that of a pivot, for each row and column.
constexpr double work_per_line = 25, work_per_pivot_and_line = 12;
/// The simplex method loses the digits that matter next to a bound past this size.
constexpr double largest_bound = 1e12;

lp::Row row_of(const Form& form, Sign sign, double margin = 0) {
  return {form.entries, sign == Sign::any ? -infinity : margin - form.constant,
          sign == Sign::zero ? -form.constant : infinity};
}

}  // namespace

lp::LinearProgram program_of(const Relaxation& relaxation) {
  std::vector<lp::Row> rows;
  rows.reserve(relaxation.rows.size());
  for (const int k : relaxation.rows) {
    rows.push_back(row_of(relaxation.facts[k].form, relaxation.facts[k].sign));
  }
  lp::LinearProgram program(relaxation.columns());
  program.add_rows(rows);
  return program;
}

lp::Outcome solve_counted(lp::LinearProgram& program, bool primal, double& work,
                          const numeric::Deadline& deadline, double max_work, double max_value) {
  const double lines = program.rows() + program.columns();
  const auto pivots = static_cast<int>(std::min(pivots_per_line * (lines + probing_pivots),
                                                max_work / work_per_pivot_and_line / lines));
  const lp::Outcome outcome =
      primal ? program.solve_primal(pivots, deadline) : program.solve(pivots, deadline, max_value);
  work += work_per_line * lines + program.take_work();
  return outcome;
}

NodeLp::NodeLp(const Relaxation& relaxation, Domain& domain)
    : relaxation_(relaxation), domain_(domain), program_(program_of(relaxation)) {
  program_.set_cost(relaxation.target, 1);
}

// Each defined unknown starts in the basis, in the place of a row that defines it. The costs of
// the others are then those of the objective.
void NodeLp::reset() {
  WarmStart start{{},
                  {std::vector(relaxation_.columns(), lp::Place::lower),
                   std::vector(relaxation_.rows.size(), lp::Place::basic)}};
  for (int column = 0; column < relaxation_.unknowns; ++column) {
    if (!relaxation_.is_defined[column] && column != relaxation_.target) continue;
    for (const int k : relaxation_.facts_with[column]) {
      const Relaxation::Fact& fact = relaxation_.facts[k];
      if (fact.row < 0 || fact.sign != Sign::zero || start.basis.rows[fact.row] != lp::Place::basic)
        continue;
      start.basis.rows[fact.row] = lp::Place::lower;
      start.basis.columns[column] = lp::Place::basic;
      break;
    }
  }
  load(start);
}

void NodeLp::load(const WarmStart& start) {
  const std::vector<CutPool::Aged>& wanted = start.cuts.active();
  const auto common =
      std::ranges::mismatch(pool_.active(), wanted, {}, &CutPool::Aged::cut, &CutPool::Aged::cut)
          .in2 -
      wanted.begin();
  std::vector<int> stale(pool_.active().size() - common);
  std::iota(stale.begin(), stale.end(), relaxation_.rows.size() + common);
  program_.remove_rows(stale);
  add_rows(std::span(wanted).subspan(common));
  program_.take_work();  // it depends on the node that this worker had before
  domain_.work += work_per_line * (program_.rows() + program_.columns());
  pool_ = start.cuts;
  program_.set_basis(start.basis);
}

void NodeLp::carry_over() {
  std::vector<int> leaving = pool_.carry_over(domain_);
  for (int& row : leaving) row += static_cast<int>(relaxation_.rows.size());
  program_.remove_rows(leaving);
}

WarmStart NodeLp::save() {
  const auto first = static_cast<int>(relaxation_.rows.size());
  std::vector<bool> is_slack(pool_.active().size());
  for (int i = 0; i < std::ssize(is_slack); ++i) {
    is_slack[i] = program_.row_place(first + i) == lp::Place::basic;
  }
  std::vector<int> leaving = pool_.age(is_slack);
  for (int& row : leaving) row += first;
  program_.remove_rows(leaving);
  return {pool_, program_.basis()};
}

void NodeLp::add_rows(std::span<const CutPool::Aged> cuts) {
  std::vector<lp::Row> rows;
  rows.reserve(cuts.size());
  for (const auto& [cut, age] : cuts) {
    const double margin =
        cut->is_strict ? open_margin * std::max(1.0, std::abs(cut->form.constant)) : 0;
    rows.push_back(row_of(cut->form, cut->is_zero ? Sign::zero : Sign::nonnegative, margin));
  }
  program_.add_rows(rows);
}

void NodeLp::add(const Cuts& cuts) {
  pool_.activate(cuts);
  add_rows(std::span(pool_.active()).last(cuts.size()));
}

void NodeLp::set_bounds(int column) {
  double low = domain_.lower(column), high = domain_.upper(column);
  if (column == relaxation_.target) {
    // Well below a proved bound, since at it the duals would say nothing.
    const double known = low - std::max(1.0, std::abs(low));
    return program_.set_bounds(column, known > -largest_bound ? known : floor, infinity);
  }
  if (relaxation_.whole && relaxation_.monomials[column] == Monomial(relaxation_.whole->unknown)) {
    return program_.set_bounds(column, -infinity, infinity);
  }
  if (domain_.is_open(column, Side::lower) || domain_.is_open(column, Side::upper)) {
    const auto margin = [&](Side side) {
      const double full = open_margin * std::max(1.0, std::abs(domain_.end(column, side)));
      return domain_.is_open(column, side) ? std::min(full, (high - low) / 2) : 0;
    };
    std::tie(low, high) = std::pair(low + margin(Side::lower), high - margin(Side::upper));
  }
  program_.set_bounds(column, low > -largest_bound ? low : -infinity,
                      high < largest_bound ? high : infinity);
}

void NodeLp::set_sign(int k) {
  const Relaxation::Fact& fact = relaxation_.facts[k];
  if (fact.row < 0) return;
  const Sign sign = domain_.sign(k);
  program_.set_row_bounds(fact.row, sign == Sign::any ? -infinity : -fact.form.constant,
                          sign == Sign::zero ? -fact.form.constant : infinity);
}

void NodeLp::update() {
  for (int column = 0; column < relaxation_.columns(); ++column) set_bounds(column);
  for (const Relaxation::Pair& pair : relaxation_.pairs) {
    for (const int k : pair.members) set_sign(k);
  }
}

lp::Outcome NodeLp::solve(double max_value) {
  update();
  return solve_counted(program_, false, domain_.work, deadline, max_work, max_value);
}

lp::Outcome NodeLp::push(int column, Side side) {
  const int target = relaxation_.target;
  update();
  program_.set_bounds(target, -infinity, domain_.upper(target));
  program_.set_cost(target, 0);
  program_.set_cost(column, inward(side));
  const lp::Outcome outcome = solve_counted(program_, true, domain_.work, deadline, max_work);
  program_.set_cost(column, 0);
  program_.set_cost(target, 1);
  return outcome;
}

double NodeLp::probe(const tree::Branch& branch, int child, double max_value) {
  std::vector<int> changed;
  const auto apply = [&] {
    for (const int index : changed) index < 0 ? set_sign(~index) : set_bounds(index);
  };
  double least = infinity;
  const std::size_t first = domain_.trail().size();
  domain_.speculate([&] {
    domain_.enter(branch, child);
    if (domain_.is_empty()) return;
    for (const Domain::Change& change : domain_.trail().subspan(first))
      changed.push_back(change.index);
    apply();
    least = program_.probe(probing_pivots, max_value);
  });
  apply();
  domain_.work += program_.take_work();
  return least;
}

Weights NodeLp::weights(lp::Outcome outcome) const {
  return weights_from(outcome == lp::Outcome::infeasible ? program_.farkas_proof()
                                                         : program_.duals());
}

Weights NodeLp::weights_from(std::span<const double> by_row) const {
  const std::size_t facts = relaxation_.rows.size();
  Weights weights;
  for (std::size_t i = 0; i < by_row.size(); ++i) {
    if (by_row[i] == 0 || !std::isfinite(by_row[i])) continue;
    weights.push_back(i < facts ? WeightedRow{nullptr, relaxation_.rows[i], by_row[i]}
                                : WeightedRow{pool_.active()[i - facts].cut.get(), 0, by_row[i]});
  }
  return weights;
}

const Form& NodeLp::form(int row) const {
  const auto facts = static_cast<int>(relaxation_.rows.size());
  return row < facts ? relaxation_.facts[relaxation_.rows[row]].form
                     : pool_.active()[row - facts].cut->form;
}

bool NodeLp::is_equation(int row) const {
  const auto facts = static_cast<int>(relaxation_.rows.size());
  return row < facts ? domain_.sign(relaxation_.rows[row]) == Sign::zero
                     : pool_.active()[row - facts].cut->is_zero;
}

}  // namespace bicert::solver::bnb
