// The simplex method against one in rationals, on small programs with whole data, many of them
// degenerate. Each is changed and solved again from its last basis several times.
#include "solve/lp/linear_program.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <numeric>

#include "support/draw.hpp"
#include "verify/tree/bound.hpp"

namespace bicert::linear_program_test {
namespace {

using namespace draw;
using namespace solver::lp;
using numeric::Rational;
using verifier::Bound;

constexpr double accuracy = 1e-7;
constexpr int max_pivots = 10'000;

/// The least value of the last line, over nonnegative variables for which the other lines are
/// nonnegative. A line ends with its constant. This is the criss-cross method with least indices
/// (Terlaky, 1985). Minus infinity says only that the dual is infeasible.
Bound criss_cross(std::vector<std::vector<Rational>> lines) {
  const int m = static_cast<int>(lines.size()) - 1, n = static_cast<int>(lines[0].size()) - 1;
  std::vector<int> names(n + m);  // of the columns, and then of the lines
  std::iota(names.begin(), names.end(), 0);
  const auto first = [&](const auto& test) {
    int found = -1;
    for (int k = 0; k < n + m; ++k) {
      if (test(k) && (found < 0 || names[k] < names[found])) found = k;
    }
    return found;
  };
  for (;;) {
    const int wrong = first([&](int k) { return (k < n ? lines[m][k] : lines[k - n][n]) < 0; });
    if (wrong < 0) return lines[m][n];
    const int other = first([&](int k) {
      return wrong < n ? k >= n && lines[k - n][wrong] < 0 : k < n && lines[wrong - n][k] > 0;
    });
    if (other < 0) return wrong < n ? Bound() : Bound::infinite();
    const int j = std::min(wrong, other), i = std::max(wrong, other) - n;
    const Rational pivot = std::exchange(lines[i][j], -1);
    for (Rational& entry : lines[i]) entry /= -pivot;
    for (int r = 0; r <= m; ++r) {
      if (r == i || lines[r][j] == 0) continue;
      const Rational factor = std::exchange(lines[r][j], 0);
      for (int k = 0; k <= n; ++k) lines[r][k] += factor * lines[i][k];
    }
    std::swap(names[j], names[n + i]);
  }
}

/// A column is a row with one entry.
struct Data {
  std::vector<Row> columns, rows;
  std::vector<double> costs;

  /// Each column is the difference of two nonnegative variables.
  Bound optimum() const {
    const auto line = [&](const std::vector<Entry>& entries, double sign, double constant) {
      std::vector<Rational> all(2 * costs.size() + 1);
      for (const auto& [j, value] : entries) all[costs.size() + j] = -(all[j] = sign * value);
      all.back() = constant;
      return all;
    };
    std::vector<std::vector<Rational>> lines;
    for (const std::vector<Row>* list : {&columns, &rows}) {
      for (const Row& row : *list) {
        if (row.lower > -infinity) lines.push_back(line(row.entries, 1, -row.lower));
        if (row.upper < infinity) lines.push_back(line(row.entries, -1, row.upper));
      }
    }
    lines.push_back(line({}, 1, 0));
    if (criss_cross(lines) == Bound::infinite()) return Bound::infinite();
    std::vector<Entry> objective(costs.size());
    for (int j = 0; j < std::ssize(costs); ++j) objective[j] = {j, costs[j]};
    lines.back() = line(objective, 1, 0);
    return criss_cross(lines);
  }

  /// The least value of the costs by these weights of the rows, and the bounds of the columns.
  double dual_value(std::vector<double> rest, const std::vector<double>& weights) const {
    const auto least = [](double weight, const Row& row) {
      return std::abs(weight) < accuracy / 100 ? 0 : weight * (weight > 0 ? row.lower : row.upper);
    };
    RC_ASSERT(weights.size() == rows.size());
    double value = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      value += least(weights[i], rows[i]);
      for (const auto& [j, entry] : rows[i].entries) rest[j] -= weights[i] * entry;
    }
    for (std::size_t j = 0; j < rest.size(); ++j) value += least(rest[j], columns[j]);
    return value;
  }
};

Row bounded(std::vector<Entry> entries) {
  const double low = pick(-6, 1), high = low + pick(0, 12);
  return {std::move(entries), one_in(4) ? -infinity : low, one_in(4) ? infinity : high};
}

/// A program and its data, changed together.
struct Twin {
  explicit Twin(int columns, int rows) : program(0) {
    for (int j = 0; j < columns; ++j) add_column();
    add_rows(rows);
  }
  Data data;
  LinearProgram program;

  void add_column() {
    program.add_columns(1);
    data.columns.emplace_back();
    data.costs.emplace_back();
    change_bounds(program.columns() - 1);
    change_cost(program.columns() - 1);
  }
  void add_rows(int count) {
    for (int i = 0; i < count; ++i) {
      std::vector<Entry> entries;
      for (int j = 0; j < program.columns(); ++j) {
        if (pick(0, program.columns()) < 5) entries.push_back({j, 1.0 * pick(-3, 3)});
      }
      data.rows.push_back(bounded(std::move(entries)));
    }
    program.add_rows(std::span(data.rows).last(count));
  }
  void change_bounds(int j) {
    data.columns[j] = bounded({{j, 1}});
    program.set_bounds(j, data.columns[j].lower, data.columns[j].upper);
  }
  void change_cost(int j) { program.set_cost(j, data.costs[j] = pick(-3, 3)); }

  void change() {
    const int kind = pick(0, 6), j = pick(0, program.columns() - 1);
    if (kind == 0) return change_bounds(j);
    if (kind == 1) return change_cost(j);
    if (kind == 2 || data.rows.empty()) return add_rows(pick(1, 2));
    if (kind == 3) return add_column();
    const int i = pick(0, program.rows() - 1);
    if (kind == 4) {
      data.rows[i] = bounded(data.rows[i].entries);
      return program.set_row_bounds(i, data.rows[i].lower, data.rows[i].upper);
    }
    if (kind == 5) {
      data.rows.erase(data.rows.begin() + i);
      return program.remove_rows(std::array{i});
    }
    Basis basis = program.basis();  // perhaps singular, or of the wrong size
    basis.columns[j] = one_of({Place::basic, Place::lower, Place::upper, Place::free});
    basis.rows[i] = one_of({Place::basic, Place::lower, Place::upper});
    program.set_basis(basis);
  }

  /// An optimum and a Farkas proof are checked by themselves.
  Outcome solve() {
    const Outcome outcome =
        one_in(3) ? program.solve_primal(max_pivots) : program.solve(max_pivots);
    RC_ASSERT(outcome != Outcome::unfinished && outcome != Outcome::past_limit);
    if (outcome == Outcome::infeasible)
      RC_ASSERT(data.dual_value(std::vector(data.costs.size(), 0.0), program.farkas_proof()) > 0);
    if (outcome != Outcome::optimal) return outcome;
    const std::span<const double> x = program.solution();
    for (const std::vector<Row>* list : {&data.columns, &data.rows}) {
      for (const Row& row : *list) {
        double value = 0;
        for (const auto& [j, entry] : row.entries) value += entry * x[j];
        RC_ASSERT(row.lower - accuracy <= value && value <= row.upper + accuracy);
      }
    }
    expect_value(std::inner_product(x.begin(), x.end(), data.costs.begin(), 0.0));
    expect_value(data.dual_value(data.costs, program.duals()));
    return outcome;
  }
  void expect_value(double value) const {
    RC_ASSERT(std::abs(program.value() - value) <= accuracy * (1 + std::abs(program.value())));
  }
};

RC_GTEST_PROP(LinearProgram, AgreesWithAnExactMethodAfterEachChange, ()) {
  Twin twin(pick(1, 4), pick(0, 4));
  for (int round = 0; round < 6; ++round, twin.change()) {
    const Outcome outcome = twin.solve();
    const Bound exact = twin.data.optimum();
    if (round == 0) RC_TAG(exact.is_finite() ? "finite" : exact.text());
    RC_ASSERT((outcome == Outcome::infeasible) == (exact == Bound::infinite()));
    RC_ASSERT((outcome == Outcome::unbounded) == (exact == Bound()));
    if (exact.is_finite()) twin.expect_value(exact.value().get_d());
  }
}

RC_GTEST_PROP(LinearProgram, ProvesItsAnswerOnLargerPrograms, ()) {
  const int columns = pick(10, 30);
  Twin twin(columns, pick(columns / 3, columns));
  for (int round = 0; round < 10; ++round, twin.change()) twin.solve();
}

RC_GTEST_PROP(LinearProgram, AProbeLeavesNoTrace, ()) {
  Twin twin(pick(2, 8), pick(1, 5));
  RC_PRE(twin.solve() == Outcome::optimal);
  LinearProgram untouched = twin.program;
  LinearProgram& probed = twin.program;

  const int j = pick(0, probed.columns() - 1);
  const Row old = twin.data.columns[j];
  Data child = twin.data;
  child.columns[j].upper = std::max(old.lower, std::ceil(probed.solution()[j]) - pick(1, 3));
  probed.set_bounds(j, old.lower, child.columns[j].upper);
  const double early = probed.probe(1, infinity), full = probed.probe(max_pivots, infinity);
  probed.set_bounds(j, old.lower, old.upper);
  const double exact = child.optimum().to_double(numeric::Rounding::down);
  RC_ASSERT(full == exact || std::abs(full - exact) < 1e-4 * (1 + std::abs(exact)));
  RC_ASSERT(early <= exact + 1e-4 * (1 + std::abs(exact)));

  const auto expect_alike = [&] {
    RC_ASSERT(probed.value() == untouched.value());
    RC_ASSERT(std::ranges::equal(probed.solution(), untouched.solution()));
    RC_ASSERT(probed.duals() == untouched.duals());
    RC_ASSERT(probed.basis().columns == untouched.basis().columns);
    RC_ASSERT(probed.basis().rows == untouched.basis().rows);
  };
  expect_alike();
  for (LinearProgram* program : {&probed, &untouched}) {
    program->set_bounds(j, old.lower, child.columns[j].upper);
    program->solve(max_pivots);
  }
  expect_alike();
}

RC_GTEST_PROP(LinearProgram, TakesAnyNumbers, ()) {
  const auto wild = [] {
    const double size = one_of<double>(
        {0, 1, 1, 2, 3, 1e-9, 1e12, 1e19, 1e24, 1e308, 1e-308, 5e-324, infinity, NAN});
    return size * one_of({1, -1});
  };
  const int columns = pick(1, 5);
  LinearProgram program(columns);
  for (int round = 0; round < 6; ++round) {
    std::vector<Row> rows(pick(0, 2));
    for (Row& row : rows) {
      row = {{}, -std::abs(wild()), one_in(6) ? wild() : std::abs(wild())};
      for (int j = 0; j < columns; ++j) row.entries.push_back({j, wild()});
    }
    program.add_rows(rows);
    program.set_cost(pick(0, columns - 1), wild());
    program.set_bounds(pick(0, columns - 1), -std::abs(wild()),
                       one_in(6) ? wild() : std::abs(wild()));
    one_in(2) ? program.solve(max_pivots) : program.solve_primal(max_pivots);
    RC_ASSERT(program.iterations() <= max_pivots);
    for (const double x : program.solution()) RC_ASSERT(std::isfinite(x));
    program.probe(5, wild());
    RC_ASSERT(std::ssize(program.represent(std::array{Entry{0, wild()}})) == program.rows());
  }
}

}  // namespace
}  // namespace bicert::linear_program_test
